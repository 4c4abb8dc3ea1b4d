"""Every figure of Kabaso et al. (2009) for the user's own groups, as rows of panels."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from neurosculpt.anatomy import EXPONENT_SYMBOLS, EXPONENTS, ZONES
from neurosculpt.arbor import DENDRITIC
from neurosculpt.drawing import draw_arbor, style
from neurosculpt.electrotonic import plot_spectrum
from neurosculpt.studies.catalogue import label_of
from neurosculpt.studies.comparison._cell_study import TRUNK_RESISTANCE, TypicalCell
from neurosculpt.studies.comparison._panels import plot_bars
from neurosculpt.studies.comparison._plot import draw_panel, main_measures
from neurosculpt.studies.comparison._results import (
    STATES,
    GroupResults,
    axes_of,
    states,
    usual_state,
)

_TYPICAL = "each group's cell with the median L_out"
_MOST_INTERACTIONS = 6
Draw = Callable[[Axes], object]


@dataclass(frozen=True)
class Sheet:
    """A figure: `rows` of panels, each `size` inches.

    It is `keyed` if it needs a legend of the groups, and `marked` if it has marks of significance.
    If it has `scales`, the panels of each row share their limits, and get a scale bar with that
    label unless it is blank. Panels with long labels must be `fitted` to them, which is slow.
    """

    name: str
    caption: str
    rows: list[list[Draw]]
    size: tuple[float, float] = (3.9, 3.1)
    keyed: bool = True
    marked: bool = True
    scales: tuple[str, ...] = ()
    fitted: bool = False


def effect_sheet(result: GroupResults, region: str | None = None) -> Sheet:
    """The effect sizes of all regions, or of one in a panel that is narrow enough for a phone."""
    rows = main_measures(result.summary, usual_state(result.values))
    lines = len(rows if region is None else rows[rows["region"] == region])
    size = 4.2 if region else 7.5, 1.1 + 0.22 * lines / (len(result.groups) - 1) ** 0.5
    caption = "Effect sizes of the main measures, with unadjusted 95% intervals."
    draw = partial(draw_panel, result, kind="effects", region=region)
    return Sheet("effects", caption, [[draw]], size, marked=False, fitted=True)


def factor_sheet(result: GroupResults) -> Sheet:
    """The main measures that come nearest to an interaction."""
    corrected = usual_state(result.values)
    rows = main_measures(result.factors[result.factors["term"] == "interaction"], corrected)
    chosen = rows.sort_values("p")[["measure", "region"]].drop_duplicates()[:_MOST_INTERACTIONS]
    panels = [_panel(result, "factors", *pair, corrected) for pair in chosen.to_numpy()]
    caption = (
        "Both factors, for the main measures with the least P of an interaction. Parallel lines "
        "mean that the groups differ alike at each level. Means ± SEM."
    )
    return Sheet("factors", caption, [panels[:3], panels[3:]], marked=False)


def sheets(result: GroupResults, brief: bool) -> Iterator[Sheet]:
    """The figures of all the cells, or of one level's. Their rows may be empty.

    The `brief` ones leave out the panels that only repeat others without spines, and the fits of
    all exponents but d_N, which sets the zones.
    """
    shown, regions = states(result.values), _regions(result)
    if brief and usual_state(result.values):
        shown = [True]

    def panels(table: pd.DataFrame, kind: str, measure: str, *more: Any) -> list[Draw]:
        """One for each region that has the measure."""
        own = table.loc[table["measure"] == measure, "region"].unique()
        return [_panel(result, kind, measure, region, *more) for region in own]

    measures = ("crossings", "cross_section_um2", "mean_diameter_um", "spines")
    rows = [panels(result.sholl_summary, "sholl", measure) for measure in measures]
    yield Sheet("sholl", "Sholl analysis by path distance (Figs. 1 and 2).", rows)
    summary = result.summary
    have = set(summary["measure"])
    rows = [
        [partial(_exponents, result, zone, *tree) for tree in product(regions, shown)]
        for zone in ZONES
        if f"{zone}_d_a" in have
    ]
    yield Sheet("scaling-exponents", "Scaling of area, branching and taper (Fig. 4).", rows)
    rows = [panels(summary, "measure", measure) for measure in ("l_out", "l_in")]
    yield Sheet("attenuation", "Mean attenuation (Figs. 6 and 7).", rows)
    for axis in axes_of(summary):
        along = summary.dropna(subset=axis)
        pairs = product(shown[::-1], along["measure"].unique())
        rows = [panels(along, "curve", measure, state) for state, measure in pairs]
        if axis == "frequency_hz":
            yield Sheet("attenuation-frequency", "Attenuation against frequency (Fig. 8).", rows)
        else:
            caption = f"Against {label_of(axis).replace('_', ' ')}."
            yield Sheet(f"against-{axis.replace('_', '-')}", caption, rows)
    somatic, trunk, spike = (
        panels(summary, "measure", measure)
        for measure in ("input_resistance_mohm", TRUNK_RESISTANCE, "nbp_area_mv")
    )
    yield Sheet(
        "resistance-and-nbp-area", "Input resistance and NBParea.", [somatic + trunk, spike]
    )
    fits = result.correlations
    fits = fits[(fits["region"] == fits["region"].min()) & (fits["predictor"] != "length_um")]
    rows = [
        [
            _panel(result, "correlation", name, own["region"].iloc[0], state)
            for name in own["predictor"].unique()
        ]
        for state, own in fits.groupby("spine_corrected")
        if state in shown
    ]
    caption = "Predictors of NBParea, over all cells (Fig. 10)."
    yield Sheet("correlations", caption, rows[::-1], marked=False)
    yield from _of_typical_cells(result, ["d_n"] if brief else list(EXPONENTS))


def _panel(result: GroupResults, kind: str, *options: Any) -> Draw:
    return lambda ax: draw_panel(result, ax, kind, *options)


def _exponents(result: GroupResults, zone: str, region: str, state: bool, ax: Axes) -> None:
    zones = result.scaling.set_index(["region", "zone", "spine_corrected"])
    fitted = zones.loc[zones.index == (region, zone, state), "fitted"]
    ax.set_title(f"{region}, {zone}, {STATES[state]}\n{fitted.sum()} of {len(fitted)} cells fitted")
    if fitted.any():
        names = ("d_a", "d_n", "d_t")
        clusters = {EXPONENT_SYMBOLS[name]: (f"{zone}_{name}", region, state) for name in names}
        plot_bars(result, ax, clusters).set_ylabel("Exponent")
        ax.axhline(0, color=style.MUTED, linewidth=0.8, zorder=0)
    else:
        style.say(ax, "Not fitted")


def _of_typical_cells(result: GroupResults, exponents: list[str]) -> Iterator[Sheet]:
    """A column for each group's cell."""
    groups = result.cells.set_index("cell")["group"]
    cells = [cell for name, cell in result._typical.items() if name in groups]
    cells.sort(key=lambda cell: result.groups.index(groups[cell.name]))
    if not cells:
        return

    def titled(draw: Callable[[TypicalCell, Axes], object], cell: TypicalCell, ax: Axes) -> None:
        draw(cell, ax)
        title = style.plain(f"{groups[cell.name]}: {cell.name}, {STATES[cell.spine_corrected]}")
        ax.set_title(f"{title}\n{ax.get_title()}".strip())

    def sheet(name: str, caption: str, *rows: Callable[..., object], **look: Any) -> Sheet:
        panels: Any = [[partial(titled, draw, cell) for cell in cells] for draw in rows]
        return Sheet(name, caption, panels, keyed=False, marked=False, **look)

    for region in _regions(result):
        yield sheet(
            f"scaling-fits-{region}",
            f"The {region} scaling zones of {_TYPICAL} (Fig. 3). Hatched zones were not fitted.",
            *(partial(_zones, region=region, exponent=name) for name in exponents),
            partial(_zones, region=region, kind="dendrogram"),
        )
    yield sheet(
        "transforms",
        f"Anatomy and morphoelectrotonic transforms of {_TYPICAL} (Fig. 5).",
        lambda cell, ax: draw_arbor(cell.scaling.arbor, ax, view="upright"),
        lambda cell, ax: cell.outward.plot(ax, view="upright"),
        lambda cell, ax: cell.inward.plot(ax, view="upright"),
        size=(3.9, 3.9),
        scales=("{:g} µm", "L = {:g}", "L = {:g}"),
    )
    limits = 0, max(cell.backpropagation.segments["amplitude_mv"].max() for cell in cells)
    yield sheet(
        "backpropagation",
        f"The backpropagating spike in {_TYPICAL} (Fig. 9).",
        lambda cell, ax: cell.backpropagation.plot(ax, kind="map", view="upright", limits=limits),
        lambda cell, ax: cell.backpropagation.plot(ax),
        size=(3.9, 3.9),
        scales=("{:g} µm", ""),
    )
    spike = cells[0].backpropagation
    row: list[Draw] = [partial(spike.plot, kind="waveform"), partial(plot_spectrum, spike.waveform)]
    yield Sheet(
        "waveform", "The somatic spike, and its spectrum.", [row], keyed=False, marked=False
    )


def _zones(cell: TypicalCell, ax: Axes, region: str, **options: str) -> None:
    if region not in cell.scaling.arbor.regions:
        style.say(ax, f"No {region} dendrites")
    elif cell.scaling.plot(ax, region=region, **options).get_xscale() == "linear":
        # The dendrogram's legend would lie on the title, and the panels above it have one.
        ax.legend([], [], frameon=False)


def _regions(result: GroupResults) -> list[str]:
    return [region for region in DENDRITIC if (result.sholl["region"] == region).any()]
