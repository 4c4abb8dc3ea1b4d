"""The figures of `input_clusters` and `detect_inputs`, after Gökçe et al. (2016)."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from neurosculpt.clustering.base import (
    CLUSTERED,
    SMALLEST_CLUSTER,
    Layout,
    on_cell,
    on_dendrogram,
    on_lines,
    rows_of,
)
from neurosculpt.clustering.inputs._tables import InputClusterTables
from neurosculpt.drawing import style


def plot_input_clusters(
    result: InputClusterTables, ax: Axes | None, kind: str, branch: Any
) -> Axes:
    """See `InputClusters.plot`."""
    if kind == "dendrogram":
        return _inputs(result, on_dendrogram(result.arbor, result.branches, ax))
    if kind == "cell":
        return on_cell(result.arbor, result.spines, _marks(result), ax)
    if kind == "branches":
        return _inputs(result, on_lines(result.branches, result.spines, branch, ax))
    ax = style.axis(ax)
    if kind in ("sizes", "scores", "inputs", "lengths"):
        if result.ensembles.empty:
            return style.say(ax, "There are no ensembles")
        draw = {"sizes": _sizes, "scores": _scores}.get(kind, partial(_histograms, kind))
        return draw(result, ax)
    if kind == "segments":
        return _segments(result, ax)
    if result.neighbour_test.empty:
        return style.say(ax, "No inputs were reshuffled")
    return _null(result, ax) if kind == "null" else _distances(result, ax)


def _marks(result: InputClusterTables) -> list[tuple[pd.Series, str, str]]:
    """Each kind of spine, with its colour and label."""
    is_input, in_cluster = result.spines["is_input"], result.spines["in_cluster"]
    return [
        (~is_input, style.MUTED, "spine"),
        (is_input & ~in_cluster, style.PALETTE[0], "input"),
        (in_cluster, CLUSTERED, "input in a cluster"),
    ]


def _sizes(result: InputClusterTables, ax: Axes) -> Axes:
    """The inputs of each ensemble against its length."""
    for found, colour, label in _kinds_of_ensemble(result):
        ax.scatter(found["span_um"], found["inputs"], 20, colour, label=label)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Length (µm)", ylabel="Inputs")
    style.legend(ax)
    return ax


def _scores(result: InputClusterTables, ax: Axes) -> Axes:
    """Figure 2D: how many ensembles have each score or a lower one."""
    ensembles, rule = result.ensembles, result._rule
    large = ensembles[ensembles["inputs"] >= SMALLEST_CLUSTER]
    for found, width, label in ((ensembles, 1, "all"), (large, 2.5, "three inputs or more")):
        scores = np.sort(found[rule.score])
        x, y = np.append(scores[:1], scores), np.arange(len(scores) + bool(len(scores)))
        ax.step(x, y, where="post", color=style.INK, linewidth=width, label=label)
    ax.axvline(rule.alpha, color=CLUSTERED, linestyle="--", label="limit for a cluster")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    name = "Specific ensemble likelihood" if rule.score == "sel" else "Exact probability"
    ax.set(xlabel=name, ylabel="Ensembles with this score or less", xscale="log")
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, columnspacing=1)
    return ax


def _histograms(kind: str, result: InputClusterTables, ax: Axes) -> Axes:
    """Figure 2E and F: the clusters in front of all ensembles."""
    column, label = ("inputs", "Inputs") if kind == "inputs" else ("span_um", "Length (µm)")
    values = result.ensembles[column]
    bins = np.histogram_bin_edges(values, "sturges", (0, values.max()))
    if kind == "inputs":
        bins = np.arange(1.5, values.max() + 1)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.hist(values, bins.tolist(), color=style.MUTED, ec="white", label="all ensembles")
    ax.hist(result.clusters[column], bins.tolist(), color=CLUSTERED, ec="white", label="clusters")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=label, ylabel="Ensembles")
    style.legend(ax)
    return ax


def _kinds_of_ensemble(result: InputClusterTables) -> list[tuple[pd.DataFrame, str, str]]:
    others = result.ensembles[~result.ensembles["is_cluster"]]
    return [(others, style.PALETTE[5], "ensemble"), (result.clusters, CLUSTERED, "cluster")]


def _inputs(result: InputClusterTables, layout: Layout) -> Axes:
    """Figure 2C."""
    for (chosen, colour, label), scale in zip(_marks(result), (0.5, 1, 1), strict=True):
        layout.mark(result.spines[chosen], colour, label, scale)
    for found, colour, label in _kinds_of_ensemble(result):
        line = rows_of(result.branches, found)
        layout.band(line, found["start_um"], found["end_um"], colour, label)
    return layout.legend()


def _null(result: InputClusterTables, ax: Axes) -> Axes:
    test = result.neighbour_test.iloc[0]
    ax.hist(result.null["median_um"], bins=30, color=style.MUTED, label="reshuffled")
    ax.axvline(test["median_um"], color=CLUSTERED, label=f"observed (P = {test['p']:.2g})")
    ax.set(xlabel="Median distance to the nearest input (µm)", ylabel="Shuffles")
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return ax


def _distances(result: InputClusterTables, ax: Axes) -> Axes:
    """Figure 2A."""
    curves = result.distances
    distance, observed, shuffled = curves["distance_um"], curves["observed"], curves["shuffled"]
    ax.plot(distance, observed, color=CLUSTERED, label="observed")
    ax.plot(distance, shuffled, color=style.PALETTE[0], label="reshuffled")
    ax.plot(distance, observed - shuffled, color=style.PALETTE[3], label="difference")
    ax.axhline(0, color=style.BAND, zorder=0)
    ax.set(xlabel="Distance to the nearest input (µm)", ylabel="Cumulative share of inputs")
    style.legend(ax)
    return ax


def _segments(result: InputClusterTables, ax: Axes) -> Axes:
    """Eq. 4 at each rank."""
    table = result.segment_test
    if table.empty:
        return style.say(ax, "No segment that is long enough has a cluster")
    ax.plot(table["rank"], table["ocl"], "o-", color=style.PALETTE[0], label="ocl of that rank")
    ax.plot(table["rank"], table["p"], "s-", color=CLUSTERED, label="P of so many segments")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Segments with a cluster, by rank", ylabel="Probability", yscale="log")
    style.legend(ax)
    return ax


def plot_detected_inputs(trials: pd.DataFrame, ax: Axes | None) -> Axes:
    """See `DetectedInputs.plot`."""
    ax = style.axis(ax)
    for shown, colour, label in (
        (trials[~trials["success"]], style.MUTED, "no response"),
        (trials[trials["success"]], CLUSTERED, "response"),
    ):
        ax.scatter(shown["dendrite_peak"], shown["spine_peak"], 12, colour, label=label)
    ax.axline((0, 0), slope=1, color=style.INK, linewidth=0.6)
    ax.set(xlabel="Peak in the dendrite (ΔG/R)", ylabel="Peak in the spine (ΔG/R)")
    style.legend(ax)
    return ax
