"""Every figure of Kabaso et al. (2009), for the user's own groups."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from neurosculpt._progress import track
from neurosculpt.anatomy import EXPONENT_SYMBOLS, EXPONENTS, ZONES
from neurosculpt.arbor import DENDRITIC
from neurosculpt.drawing import draw_arbor, frame, style
from neurosculpt.electrotonic import plot_spectrum
from neurosculpt.io import save_figure
from neurosculpt.studies.comparison._cell_study import TRUNK_RESISTANCE, TypicalCell
from neurosculpt.studies.comparison._group_tables import GroupResults
from neurosculpt.studies.comparison._panels import (
    MARKS,
    STATES,
    group_patches,
    plot_bars,
    plot_comparison,
    plot_correlation,
    states,
)

_MEANS = f"Means ± SEM. {MARKS}."
# The measures without which a figure is left out.
_NEEDS = {
    "scaling-exponents": ("proximal_d_a",),
    "attenuation": ("l_out", "l_in"),
    "attenuation-frequency": ("l_out", "l_in"),
    "resistance-and-nbp-area": ("input_resistance_mohm", "nbp_area_mv"),
    "correlations": ("nbp_area_mv",),
}
_TYPICAL = "each group's cell with the median L_out"


def comparison_figures(result: GroupResults) -> Iterator[tuple[str, str, Figure]]:
    """Each figure's name, caption and drawing, made when it is asked for."""
    for name, caption, draw in _pages(result):
        yield name, caption, draw(result)


def save_figures(result: GroupResults, folder: Path, suffix: str) -> None:
    """Write each figure into `folder` under its name."""
    for name, _, draw in track(_pages(result), "Drawing"):
        save_figure(draw(result), folder / f"{name}.{suffix}", result._inputs)


def _pages(result: GroupResults) -> list[tuple[str, str, Callable[[GroupResults], Figure]]]:
    pages: list[tuple[str, str, Callable[[GroupResults], Figure]]] = [
        ("effects", "Effect sizes of the main measures, with unadjusted 95% intervals.", _effects),
        ("sholl", f"Sholl analysis by path distance (Figs. 1 and 2). {_MEANS}", _sholl),
        (
            "scaling-exponents",
            f"Scaling of area, branching and taper (Fig. 4). {_MEANS}",
            _exponents,
        ),
        ("attenuation", f"Mean attenuation (Figs. 6 and 7). {_MEANS}", _attenuation),
        ("attenuation-frequency", f"Attenuation against frequency (Fig. 8). {_MEANS}", _frequency),
        ("resistance-and-nbp-area", f"Input resistance and NBParea. {_MEANS}", _efficacy),
        ("correlations", "Predictors of NBParea, over all cells (Fig. 10).", _correlations),
    ]
    have = set(result.summary["measure"])
    pages = [page for page in pages if have.issuperset(_NEEDS.get(page[0], ()))]
    if not result._typical:
        return pages
    pages += [
        (
            f"scaling-fits-{region}",
            f"The {region} scaling zones of {_TYPICAL} (Fig. 3). Hatched zones were not fitted.",
            partial(_fits, region=region),
        )
        for region in _regions(result)
    ]
    return [
        *pages,
        (
            "transforms",
            f"Anatomy and morphoelectrotonic transforms of {_TYPICAL} (Fig. 5).",
            _transforms,
        ),
        ("backpropagation", f"The backpropagating spike in {_TYPICAL} (Fig. 9).", _backpropagation),
        ("waveform", "The somatic spike, and its spectrum.", _waveform),
    ]


def _effects(result: GroupResults) -> Figure:
    figure, axes = style.panels(size=(7.5, 2 + 3 * len(_regions(result))))
    plot_comparison(result, axes[0, 0])
    return figure


def _sholl(result: GroupResults) -> Figure:
    measures = ["crossings", "cross_section_um2", "mean_diameter_um"]
    measures += ["spines"] * (True in states(result))
    figure, axes = style.panels(len(measures), len(_regions(result)), (5, 2.9))
    for (row, column), ax in np.ndenumerate(axes):
        measure, region = measures[row], _regions(result)[column]
        curves = result.sholl_summary
        if ((curves["measure"] == measure) & (curves["region"] == region)).any():
            plot_comparison(result, ax, kind="sholl", measure=measure, region=region)
        else:
            style.say(style.axis(ax), "Not measured")
    return _with_key(figure, result)


def _exponents(result: GroupResults) -> Figure:
    trees = [(region, state) for region in _regions(result) for state in states(result)]
    figure, axes = style.panels(len(ZONES), len(trees), (3.2, 3))
    for (row, column), ax in np.ndenumerate(axes):
        zone, (region, state) = ZONES[row], trees[column]
        clusters = {
            EXPONENT_SYMBOLS[name]: (f"{zone}_{name}", region, state)
            for name in ("d_a", "d_n", "d_t")
        }
        zones = result.scaling.set_index(["region", "zone", "spine_corrected"])
        fitted = zones.loc[zones.index == (region, zone, state), "fitted"]
        title = f"{region}, {zone}, {STATES[state]}\n{fitted.sum()} of {len(fitted)} cells fitted"
        style.axis(ax).set_title(title, fontsize="medium")
        if fitted.any():
            plot_bars(result, ax, clusters).set_ylabel("Exponent")
            ax.axhline(0, color=style.MUTED, linewidth=0.8, zorder=0)
        else:
            style.say(ax, "Not fitted")
    return _with_key(figure, result)


def _attenuation(result: GroupResults) -> Figure:
    return _bars(
        result, [[(name, region) for region in _regions(result)] for name in ("l_out", "l_in")]
    )


def _efficacy(result: GroupResults) -> Figure:
    resistances = [("input_resistance_mohm", "soma")]
    resistances += [(TRUNK_RESISTANCE, "apical")] * (
        TRUNK_RESISTANCE in set(result.summary["measure"])
    )
    return _bars(result, [resistances, [("nbp_area_mv", region) for region in _regions(result)]])


def _bars(result: GroupResults, rows: list[list[tuple[str, str]]]) -> Figure:
    figure, axes = style.panels(len(rows), max(map(len, rows)))
    for (row, column), ax in np.ndenumerate(axes):
        if column < len(rows[row]):
            measure, region = rows[row][column]
            plot_comparison(result, ax, kind="measure", measure=measure, region=region)
        else:
            ax.remove()
    return _with_key(figure, result)


def _frequency(result: GroupResults) -> Figure:
    rows = [(state, name) for state in states(result)[::-1] for name in ("l_out", "l_in")]
    figure, axes = style.panels(len(rows), len(_regions(result)), (4.4, 2.8))
    for (row, column), ax in np.ndenumerate(axes):
        (state, name), region = rows[row], _regions(result)[column]
        plot_comparison(
            result, ax, kind="frequency", measure=name, region=region, spine_corrected=state
        )
    return _with_key(figure, result)


def _correlations(result: GroupResults) -> Figure:
    region = _regions(result)[0]
    predictors = ["l_out", *[TRUNK_RESISTANCE] * (region == "apical"), "area_um2", "volume_um3"]
    figure, axes = style.panels(len(states(result)), len(predictors), (3.5, 3.3))
    for (row, column), ax in np.ndenumerate(axes):
        state = states(result)[::-1][row]
        plot_correlation(result, style.axis(ax), predictors[column], region, state)
    return _with_key(figure, result, marks=False)


def _fits(result: GroupResults, region: str) -> Figure:
    figure, axes = style.panels(len(EXPONENTS) + 1, len(result._typical), (5, 2.6))
    for column, (group, cell) in zip(axes.T, result._typical.items(), strict=True):
        if region in cell.scaling.arbor.regions:
            for ax, exponent in zip(column, EXPONENTS, strict=False):
                cell.scaling.plot(ax, exponent=exponent, region=region)
            cell.scaling.plot(column[-1], kind="dendrogram", region=region)
        else:
            for ax in column:
                style.say(style.axis(ax), f"No {region} dendrites")
        column[0].set_title(_title(group, cell))
    return figure


def _transforms(result: GroupResults) -> Figure:
    figure, axes = style.panels(3, len(result._typical), (4.2, 3.9), sharex="row", sharey="row")
    for column, (group, cell) in zip(axes.T, result._typical.items(), strict=True):
        draw_arbor(cell.scaling.arbor, column[0], view="upright").set_title(_title(group, cell))
        cell.outward.plot(column[1], view="upright")
        cell.inward.plot(column[2], view="upright")
    # The limits of a row are known only now, and its bars must be of one length.
    for (row, _), ax in np.ndenumerate(axes):
        frame(ax, "L = {:g}" if row else "{:g} µm")
    return figure


def _backpropagation(result: GroupResults) -> Figure:
    figure, axes = style.panels(2, len(result._typical), (5, 4), sharex="row", sharey="row")
    spikes = [cell.backpropagation for cell in result._typical.values()]
    limits = 0, max(spike.segments["amplitude_mv"].max() for spike in spikes)
    for column, (group, cell) in zip(axes.T, result._typical.items(), strict=True):
        cell.backpropagation.plot(column[0], kind="map", view="upright", limits=limits)
        cell.backpropagation.plot(column[1])
        column[0].set_title(_title(group, cell))
    for ax in axes[0]:
        frame(ax)
    return figure


def _waveform(result: GroupResults) -> Figure:
    figure, axes = style.panels(1, 2)
    spike = next(iter(result._typical.values())).backpropagation
    spike.plot(axes[0, 0], kind="waveform")
    plot_spectrum(spike.waveform, axes[0, 1])
    return figure


def _regions(result: GroupResults) -> list[str]:
    return [region for region in DENDRITIC if (result.sholl["region"] == region).any()]


def _title(group: str, cell: TypicalCell) -> str:
    return style.plain(f"{group}: {cell.name}, {STATES[cell.spine_corrected]}")


def _with_key(figure: Figure, result: GroupResults, marks: bool = True) -> Figure:
    """One legend of the groups for all panels, and what the marks mean."""
    for ax in figure.axes:
        if own := ax.get_legend():
            own.remove()
    figure.legend(handles=group_patches(result), loc="outside upper center", ncols=4, frameon=False)
    if marks:
        figure.supxlabel(_MEANS, fontsize="x-small")
    return figure
