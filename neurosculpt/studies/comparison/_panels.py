"""Groups of cells side by side, panel by panel (Kabaso et al. 2009, Figs. 1, 2, 4, 6-8, 10)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt.anatomy import SHOLL_LABELS, sholl_distance
from neurosculpt.drawing import style
from neurosculpt.studies.catalogue import label_of
from neurosculpt.studies.comparison._group_statistics import ALPHA
from neurosculpt.studies.comparison._group_tables import GroupResults, paired, select

MARKS = "* P < 0.05, ** P < 0.01, unadjusted; † adjusted P < 0.05"
STATES = {False: "without spines", True: "with spines"}
_DEFAULT_MEASURES = {
    "effects": "",
    "measure": "l_out",
    "frequency": "l_out",
    "sholl": "crossings",
    "correlation": "l_out",
}


def plot_comparison(
    result: GroupResults,
    ax: Axes | None = None,
    *,
    kind: str = "effects",
    measure: str | None = None,
    region: str | None = None,
    spine_corrected: bool | None = None,
    frequency: float | None = None,
) -> Axes:
    """Draw one panel of a comparison. Means come with their standard errors.

    `kind` is "effects": the main measures' effect sizes with their intervals; "measure": one
    `measure` as bars, with each cell as a dot; "frequency": "l_out" or "l_in" against frequency;
    "sholl": a column of the Sholl table against path distance; or "correlation": NBParea against
    `measure`. The defaults are the first `region` that has the measure, the lowest `frequency`, and
    `spine_corrected` if every cell has spines; bars show both states unless one is named.
    """
    default = _DEFAULT_MEASURES[choice("kind", kind, _DEFAULT_MEASURES)]
    measure = default if measure is None else measure
    corrected = usual_state(result) if spine_corrected is None else spine_corrected
    if corrected not in states(result):
        raise InputError(
            f"spine_corrected={corrected!r} was not measured; it needs cells with spines, and is "
            "True, False or None."
        )
    if kind == "effects":
        return _plot_effects(result, ax, region, corrected)
    table = _offered(result, kind)
    rows = table[table["measure"] == choice("measure", measure, list(table["measure"].unique()))]
    regions = list(rows["region"].unique())
    region = regions[0] if region is None else choice("region", region, regions)
    if kind == "sholl":
        return _plot_sholl(result, rows[rows["region"] == region], style.axis(ax), measure)
    if kind == "frequency":
        rows = rows[(rows["region"] == region) & (rows["spine_corrected"] == corrected)]
        ax = _plot_curves(result, rows, rows["frequency_hz"], style.axis(ax))
        ax.set(xlabel="Frequency (Hz)", ylabel=f"Mean {typeset(measure)}")
        ax.set_title(f"{region}, {STATES[corrected]}")
        return ax
    if kind == "correlation":
        return plot_correlation(result, style.axis(ax), measure, region, corrected)
    shown = states(result) if spine_corrected is None else [corrected]
    return _plot_measure(result, ax, measure, region, shown, frequency)


def states(result: GroupResults) -> list[bool]:
    """Whether the cells were measured without spine correction only, or also with it."""
    return sorted(set(result.summary["spine_corrected"]))


def usual_state(result: GroupResults) -> bool:
    """With spine correction, as in the paper's figures, unless that would leave cells out."""
    return bool(result.cells["has_spines"].all())


def typeset(measure: str, frequency_hz: float = np.nan) -> str:
    """A measure's label, with subscripts."""
    words = label_of(measure, frequency_hz).split()
    return " ".join(rf"${w[0]}_\mathrm{{{w[2:]}}}$" if w[1:2] == "_" else w for w in words)


def plot_bars(
    result: GroupResults,
    ax: Axes,
    clusters: dict[str, tuple[str, str, bool]],
    frequency: float | None = None,
) -> Axes:
    """For each label, the groups' bars for one (measure, region, spine correction)."""
    width = 0.8 / len(result.groups)
    for slot, key in enumerate(clusters.values()):
        values = select(result.values, *key, frequency).dropna(subset="value")
        tests = select(result.summary, *key, frequency)
        for index, group in enumerate(result.groups):
            own, x = (
                values.loc[values["group"] == group, "value"],
                slot - 0.4 + (index + 0.5) * width,
            )
            ax.bar(x, own.mean(), 0.9 * width, color=_colour(index), alpha=0.35)
            ax.errorbar(x, own.mean(), own.sem(), color=style.INK, capsize=3, linewidth=1)
            spread = width * np.linspace(-0.35, 0.35, len(own) + 2)[1:-1]
            ax.plot(x + spread, own, "o", color=_colour(index), markersize=3, zorder=1.5)
            _mark(ax, tests[tests["group"] == group], [x], index, row=0)
    ax.set_xticks(range(len(clusters)), list(clusters))
    ax.set_xlim(-0.6, len(clusters) - 0.4)
    ax.margins(y=0.15)
    return ax


def group_patches(result: GroupResults) -> list[Patch]:
    """The entries of a legend of the groups."""
    return [
        Patch(color=_colour(index), label=style.plain(group))
        for index, group in enumerate(result.groups)
    ]


def plot_correlation(
    result: GroupResults, ax: Axes, predictor: str, region: str, corrected: bool
) -> Axes:
    """NBParea against a predictor, with its line; on log-log axes for L_out, as in Fig. 10."""
    points = paired(result.values, predictor, region, corrected)
    if points.empty:
        return style.say(ax, f"No cell has this {STATES[corrected]}")
    fits = result.correlations.set_index(["predictor", "region", "spine_corrected"])
    fit = fits[fits.index == (predictor, region, corrected)].iloc[0]
    for index, group in enumerate(result.groups):
        own = points[points["group"] == group]
        ax.plot(own["x"], own["y"], "o", color=_colour(index), label=style.plain(group))
    x = np.array([points["x"].min(), points["x"].max()])
    if fit["log_log"]:
        ax.loglog(x, np.exp(fit["intercept"]) * x ** fit["slope"], color=style.INK, linewidth=1)
        for scale in (ax.xaxis, ax.yaxis):
            scale.set_major_locator(LogLocator(subs=(1, 2, 5)))
            scale.set_major_formatter("{x:g}")
            scale.set_minor_formatter(NullFormatter())
    else:
        ax.plot(x, fit["intercept"] + fit["slope"] * x, color=style.INK, linewidth=1)
    text = "r = {r:.2f}, 95% CI [{r_lower:.2f}, {r_upper:.2f}]".format(**fit).replace("-", "−")
    text = "too few cells, or no spread" if np.isnan(fit["r"]) else text
    scales = ", log-log" if fit["log_log"] else ""
    ax.set_title(f"{region}, {STATES[corrected]}{scales}\n{text}", fontsize="medium")
    ax.set(xlabel=typeset(predictor, fit["frequency_hz"]), ylabel="NBParea (mV)")
    style.legend(ax)
    return ax


def _offered(result: GroupResults, kind: str) -> pd.DataFrame:
    """The table whose `measure` and `region` say what a kind of plot can show."""
    if kind == "correlation":
        return result.correlations.assign(measure=result.correlations["predictor"])
    if kind == "frequency":
        return result.summary.dropna(subset="frequency_hz")
    return result.sholl_summary if kind == "sholl" else result.summary


def _plot_measure(
    result: GroupResults,
    ax: Axes | None,
    measure: str,
    region: str,
    shown: list[bool],
    frequency: float | None,
) -> Axes:
    rows = select(result.summary, measure, region, False, frequency)
    if rows.empty:
        raise InputError(f"frequency={frequency!r} was not computed; give it to compare() first.")
    clusters = {STATES[state]: (measure, region, state) for state in shown}
    if rows["analysis"].iloc[0] == "morphometry":
        clusters = {"": (measure, region, False)}
    ax = plot_bars(result, style.axis(ax), clusters, frequency)
    ax.set(ylabel=typeset(measure, rows["frequency_hz"].iloc[0]), title=region)
    style.legend(ax, handles=group_patches(result), loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _plot_sholl(result: GroupResults, rows: pd.DataFrame, ax: Axes, measure: str) -> Axes:
    _plot_curves(result, rows, sholl_distance(rows, measure), ax)
    ax.set(xlabel="Path distance (µm)", ylabel=SHOLL_LABELS[measure], title=rows["region"].iloc[0])
    return ax


def _plot_curves(result: GroupResults, rows: pd.DataFrame, x: pd.Series, ax: Axes) -> Axes:
    """Each group's means in these rows of a summary, against `x`."""
    rows = rows.assign(x=x).sort_values("x")
    for index, group in enumerate(result.groups):
        own = rows[rows["group"] == result.groups[max(index, 1)]]
        n, mean, sd = (
            own[f"{name}_{'group' if index else 'reference'}"] for name in ("n", "mean", "sd")
        )
        look: dict[str, Any] = {"color": _colour(index), "markersize": 3, "elinewidth": 0.8}
        ax.errorbar(own["x"], mean, sd / n**0.5, fmt="o-", label=style.plain(group), **look)
        if index:
            _mark(ax, own, own["x"], index, row=index - 1)
    ax.margins(y=0.12)
    style.include_origin(ax)
    style.legend(ax, loc="best", bbox_to_anchor=(0, 0, 1, 0.9))
    return ax


def _plot_effects(
    result: GroupResults, ax: Axes | None, region: str | None, corrected: bool
) -> Axes:
    rows = result.summary
    if region is not None:
        rows = rows[rows["region"] == choice("region", region, list(rows["region"].unique()))]
    signals = (rows["analysis"] != "scaling") & (rows["spine_corrected"] == corrected)
    main = (rows["analysis"] == "morphometry") | signals
    rows = rows[main & ~(rows["frequency_hz"] > rows["frequency_hz"].min())]
    labels = [
        f"{row.region}: {typeset(row.measure, row.frequency_hz)}" for row in rows.itertuples()
    ]
    line, names = pd.factorize(pd.Series(labels))
    ax = style.axis(ax, (7, 1.5 + 0.22 * len(names)))
    for index, group in enumerate(result.groups[1:], 1):
        chosen = (rows["group"] == group).to_numpy()
        own, y = rows[chosen], line[chosen] + 0.8 * (index / len(result.groups) - 0.5)
        ax.hlines(y, own["effect_lower"], own["effect_upper"], color=_colour(index), linewidth=1)
        ax.plot(own["effect_size"], y, "o", color=_colour(index), ms=4, label=style.plain(group))
    ax.axvline(0, color=style.MUTED, linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(names)), names, fontsize="small")
    ax.set_ylim(len(names), -1)
    ax.set_xlabel(f"Hedges' g against {style.plain(result.groups[0])}, with 95% CI")
    ax.set_title(f"Anatomy, and electrotonic structure {STATES[corrected]}", fontsize="medium")
    style.legend(ax, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _mark(ax: Axes, tests: pd.DataFrame, places: Sequence[float], index: int, row: int) -> None:
    """The `MARKS` of a group's tests, along the top of the axes."""
    for x, p, p_adjusted in zip(places, tests["p"], tests["p_adjusted"], strict=False):
        if p < ALPHA:
            mark = ("**" if p < 0.01 else "*") + "†" * (p_adjusted < ALPHA)
            ax.text(
                x,
                1 - 0.07 * row,
                mark,
                transform=ax.get_xaxis_transform(),
                color=_colour(index),
                fontweight="bold",
                rotation=90 * (len(tests) > 12),
                ha="center",
                va="top",
            )


def _colour(index: int) -> str:
    """Ink for the reference, and for the others colours that no region has."""
    return style.INK if index == 0 else style.PALETTE[2:6][(index - 1) % 4]
