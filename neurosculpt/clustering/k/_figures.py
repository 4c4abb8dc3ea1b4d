"""Figures of K functions (Jammalamadaka et al. 2013, Figures 4 to 7)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt.clustering.base import LEVEL
from neurosculpt.drawing import BAND, INK, MUTED, PALETTE, axis, legend, panels, plain, say

_MOST_PANELS = 12


def plot_k_function(
    summary: pd.DataFrame,
    curves: pd.DataFrame,
    quantiles: pd.DataFrame,
    ax: Axes | None = None,
    *,
    kind: str = "k",
    stem: int | None = None,
    cell: str | None = None,
    pair: tuple[str, str] | None = None,
) -> Axes:
    """See `KFunction.plot`."""
    choice("kind", kind, ("k", "qq", "p", "density"))
    for name, value in (("cell", cell), ("stem", stem)):
        if value is not None:
            if value not in (known := summary[name].unique().tolist()):
                raise InputError(f"{name}={value!r} is not in the summary; choose from {known}.")
            summary = summary[summary[name] == value]
    if pair is not None:
        if tuple(pair) not in (known := _pairs(summary)):
            raise InputError(f"pair={pair!r} has no cross K; choose from {known}.")
        summary = _of_pair(summary, *pair)
    ax = axis(ax)
    if kind == "p":
        return _p_values(summary, ax)
    if kind == "density":
        stems = summary.drop_duplicates(["cell", "stem"])
        _histogram(stems, "spine_density_per_um", "auto", ax)
        ax.set(xlabel="Spine density (per µm)", ylabel="Stems")
        return ax
    best = summary.loc[summary["spines"].idxmax()]
    ax.set_title(plain(f"{best['cell']}, stem {best['stem']} ({best['region']})"), size="medium")
    table = _of_stem(curves if kind == "k" else quantiles, best)
    if kind == "k" and pair is not None:
        table = _of_pair(table, *pair)
    if table.empty:
        return say(ax, "Too few spines")
    return _curves(table, _of_stem(summary, best), ax) if kind == "k" else _quantiles(table, ax)


def k_figures(summary: pd.DataFrame, plot: Callable[..., Axes]) -> Iterator[tuple[str, Figure]]:
    """Named figures from a result's `plot`: the stems with the most spines, and histograms."""
    stems = summary.drop_duplicates(["cell", "stem"]).nlargest(_MOST_PANELS, "spines")
    columns = min(len(stems), 3)
    for kind in ("k", "qq"):
        figure, axes = panels(-(-len(stems) // columns), columns)
        for ax, row in zip(axes.flat, stems.sort_index().itertuples(), strict=False):
            plot(ax, kind=kind, stem=row.stem, cell=row.cell)
        for ax in axes.flat[len(stems) :]:
            ax.remove()
        yield kind, figure
    if pairs := _pairs(summary):
        side = len({first for first, _ in pairs})
        figure, axes = panels(side, side)
        for ax, pair in zip(axes.flat, pairs, strict=True):
            plot(ax, pair=pair)
        yield "pairs", figure
    figure, axes = panels(1, 2)
    for ax, kind in zip(axes.flat, ("p", "density"), strict=True):
        plot(ax, kind=kind)
    yield "histograms", figure


def _of_stem(table: pd.DataFrame, row: pd.Series) -> pd.DataFrame:
    return table[(table["cell"] == row["cell"]) & (table["stem"] == row["stem"])]


def _pairs(table: pd.DataFrame) -> list[tuple[str, str]]:
    ends = table.get("from_type", ()), table.get("to_type", ())
    return list(dict.fromkeys(zip(*ends, strict=True)))


def _of_pair(table: pd.DataFrame, first: str, second: str) -> pd.DataFrame:
    return table[(table["from_type"] == first) & (table["to_type"] == second)]


def _curves(curves: pd.DataFrame, summary: pd.DataFrame, ax: Axes) -> Axes:
    crossed = "from_type" in curves
    if len(pairs := _pairs(curves)) > 1:
        # Envelopes would hide one another, and a pair's mirror image is nearly the same curve.
        for pair, colour in zip((pair for pair in pairs if pair[0] <= pair[1]), cycle(PALETTE)):
            _deviation(_of_pair(curves, *pair), _of_pair(summary, *pair), colour, ax)
    else:
        _deviation(curves, _of_pair(summary, *pairs[0]) if pairs else summary, INK, ax)
        if curves["lower"].notna().any():
            lower, upper = (curves[edge] - curves["expected"] for edge in ("lower", "upper"))
            ax.fill_between(curves["r_um"], lower, upper, color=BAND, label="5–95% of simulations")
    ax.axhline(0, color=MUTED, linewidth=0.8, zorder=1)
    baseline = "r" if curves["expected"].equals(curves["r_um"]) else "expected"
    ax.set(
        xlabel="Distance along the tree, r (µm)",
        ylabel=f"K(r) − {'K of all spines' if crossed else baseline} (µm)",
    )
    legend(ax, fontsize="x-small" if crossed else "small")
    return ax


def _deviation(curve: pd.DataFrame, row: pd.DataFrame, colour: str, ax: Axes) -> None:
    name, p = " → ".join(next(iter(_pairs(curve)), ["Observed"])), row["p"].iloc[0]
    label = plain(name if np.isnan(p) else f"{name}, P = {p:.2g}")
    ax.plot(curve["r_um"], curve["k"] - curve["expected"], color=colour, linewidth=1.3, label=label)


def _quantiles(table: pd.DataFrame, ax: Axes) -> Axes:
    top = table[["expected_um", "observed_um"]].to_numpy().max()
    ax.plot([0, top], [0, top], color=PALETTE[1], linewidth=1, label="Even density")
    ax.plot(
        table["expected_um"], table["observed_um"], ".", color=INK, markersize=3, label="Spines"
    )
    ax.set(xlabel="Path distance on the dendrite (µm)", ylabel="Path distance of spines (µm)")
    legend(ax)
    return ax


def _p_values(summary: pd.DataFrame, ax: Axes) -> Axes:
    if summary["p"].isna().all():
        return say(ax, "No test was made")
    # Just past each twentieth, so that P = 0.05 lies left of the line.
    _histogram(summary, "p", np.linspace(0, 1, 21) + 1e-9, ax)
    ax.axvline(LEVEL, color=INK, linewidth=1, linestyle="--")
    ax.set(xlabel="P of the MAD test", ylabel="Tests", xlim=(0, 1))
    return ax


def _histogram(table: pd.DataFrame, column: str, bins: Any, ax: Axes) -> None:
    """Stacked by group, if there are groups."""
    table = table.dropna(subset=column)
    by = table["group"].astype(str).fillna("none") if "group" in table else np.zeros(len(table))
    parts = dict(iter(table[column].groupby(by, sort=False)))
    ax.hist(
        list(parts.values()),
        bins=np.histogram_bin_edges(table[column], bins).tolist(),
        stacked=True,
        color=[colour for colour, _ in zip(cycle(PALETTE), parts)],
        edgecolor="white",
        label=[plain(name) for name in parts] if "group" in table else None,
    )
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    legend(ax)
