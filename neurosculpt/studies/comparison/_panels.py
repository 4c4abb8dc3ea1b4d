"""Groups of cells side by side, in one panel (Kabaso et al. 2009, Figs. 1, 2, 4, 6-8, 10)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from neurosculpt.anatomy import log_log
from neurosculpt.drawing import style
from neurosculpt.studies.comparison._group_statistics import ALPHA
from neurosculpt.studies.comparison._group_tables import paired
from neurosculpt.studies.comparison._results import (
    STATES,
    GroupResults,
    labels_of,
    leads_with_robust,
    select,
    with_leading_p,
)


def typeset(label: str) -> str:
    """A measure's label, with subscripts."""
    words = style.plain(label).split()
    return " ".join(re.sub(r"^(\w)_([A-Za-z]+)", r"$\1_\\mathrm{\2}$", word) for word in words)


def plot_bars(
    result: GroupResults,
    ax: Axes,
    clusters: dict[str, tuple[str, str, bool]],
    at: float | None = None,
) -> Axes:
    """For each label, the groups' bars for one (measure, region, spine correction)."""
    width = 0.8 / len(result.groups)
    for slot, key in enumerate(clusters.values()):
        values = select(result.values, *key, at).dropna(subset="value")
        tests = select(result.summary, *key, at)
        for index, group in enumerate(result.groups):
            own, x = (
                values.loc[values["group"] == group, "value"],
                slot - 0.4 + (index + 0.5) * width,
            )
            ax.bar(x, own.mean(), 0.9 * width, color=_colour(index), alpha=0.35)
            ax.plot([x, x], own.mean() + own.sem() * np.array([-1, 1]), "_-", color=style.INK, lw=1)
            spread = width * np.linspace(-0.35, 0.35, len(own) + 2)[1:-1]
            ax.plot(x + spread, own, "o", color=_colour(index), markersize=3, zorder=1.5)
            _mark(result, ax, tests[tests["group"] == group], [x], index, row=0)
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
        ax.plot(x, np.exp(fit["intercept"]) * x ** fit["slope"], color=style.INK, linewidth=1)
        log_log(ax)
    else:
        ax.plot(x, fit["intercept"] + fit["slope"] * x, color=style.INK, linewidth=1)
    text = "r = {r:.2f}, 95% CI [{r_lower:.2f}, {r_upper:.2f}]".format(**fit).replace("-", "−")
    text = "too few cells, or no spread" if np.isnan(fit["r"]) else text
    scales = ", log-log" if fit["log_log"] else ""
    ax.set_title(f"{region}, {STATES[corrected]}{scales}\n{text}", fontsize="medium")
    ax.set(xlabel=typeset(labels_of(points)[0]), ylabel="NBParea (mV)")
    return ax


def plot_curves(result: GroupResults, rows: pd.DataFrame, x: pd.Series, ax: Axes) -> Axes:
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
            _mark(result, ax, own, own["x"], index, row=index - 1)
    ax.margins(y=0.12)
    style.include_origin(ax)
    return ax


def plot_effects(result: GroupResults, rows: pd.DataFrame, ax: Axes | None) -> Axes:
    """The effect sizes in these rows of the summary. A dot is filled where P is below 0.05."""
    rows, labels = with_leading_p(result, rows), pd.Series(map(typeset, labels_of(rows)))
    if rows["region"].nunique() > 1:
        labels = rows["region"].to_numpy() + ": " + labels
    line, names = pd.factorize(labels)
    ax = style.axis(ax, (7, 1.5 + 0.22 * len(names)))
    for index, group in enumerate(result.groups[1:], 1):
        chosen, colour = (rows["group"] == group).to_numpy(), _colour(index)
        own, y = rows[chosen], line[chosen] + 0.8 * (index / len(result.groups) - 0.5)
        ax.hlines(y, own["effect_lower"], own["effect_upper"], color=colour, linewidth=1)
        ax.plot(own["effect_size"], y, "o", c=colour, mfc="white", ms=5, label=style.plain(group))
        ax.plot(own["effect_size"].where(own["p"] < ALPHA), y, "o", color=colour, ms=5)
    ax.axvline(0, color=style.MUTED, linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(names)), names, fontsize="small")
    ax.set_ylim(len(names) - 0.4, -0.6)
    against = style.plain(result.groups[0])
    ax.set_xlabel(f"Hedges' g against {against}\n(95% CI; filled if P < 0.05)")
    return ax


def plot_factors(result: GroupResults, values: pd.DataFrame, tests: pd.DataFrame, ax: Axes) -> Axes:
    """One measure's `values` at each level, with a line for each group, and its `tests`."""
    for index, group in enumerate(result.groups):
        own, shift = (
            values[values["group"] == group],
            0.3 * ((index + 0.5) / len(result.groups) - 0.5),
        )
        means = own.groupby(result.by)["value"].agg(["mean", "sem"]).reindex(result.levels)
        look: dict[str, Any] = {"color": _colour(index), "label": style.plain(group), "capsize": 3}
        ax.errorbar(np.arange(len(means)) + shift, means["mean"], means["sem"], **look)
        x = pd.Index(result.levels).get_indexer(own[result.by]) + shift
        ax.plot(x, own["value"], "o", color=_colour(index), markersize=3, alpha=0.5)
    ax.set_xticks(range(len(result.levels)), map(style.plain, result.levels))
    ax.set(xlabel=style.plain(result.by), xlim=(-0.5, len(result.levels) - 0.5))
    p = tests.loc[tests["term"] == "interaction", ["p", "p_adjusted"]].dropna()
    said = "P = {:.2g}, adjusted {:.2g}".format(*p.min()) if len(p) else "not tested"
    ax.set_title(f"{ax.get_title()}\n{'least ' * (len(p) > 1)}interaction {said}", size="medium")
    return ax


def marks_key(result: GroupResults) -> str:
    """What the marks of `_mark` mean."""
    test = "; P by the robust test" * leads_with_robust(result)
    return f"Means ± SEM{test}. * P < 0.05, ** P < 0.01, unadjusted; † adjusted P < 0.05."


def _mark(
    result: GroupResults,
    ax: Axes,
    tests: pd.DataFrame,
    places: Sequence[float],
    index: int,
    row: int,
) -> None:
    """Mark a group's tests along the top of the axes."""
    tests = with_leading_p(result, tests)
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
