"""The figures of `input_clusters` and `detect_inputs`, after Gökçe et al. (2016)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from neurosculpt._checks import choice
from neurosculpt.clustering.base import _along_branches as along
from neurosculpt.drawing import style

if TYPE_CHECKING:
    from neurosculpt.clustering.inputs._calcium import DetectedInputs
    from neurosculpt.clustering.inputs._input_clusters import InputClusters


def plot_input_clusters(
    result: InputClusters, ax: Axes | None, kind: str | None, branch: Any
) -> Axes:
    """See `InputClusters.plot`."""
    if kind is None:
        kind = "dendrogram" if result.arbor is not None and branch is None else "branches"
    choice("kind", kind, result._PLOTS)
    if kind == "dendrogram":
        return _inputs(result, along.on_dendrogram(result.arbor, result.branches, ax))
    if kind == "cell":
        return along.on_cell(result.arbor, result.spines, _marks(result), ax)
    if kind == "branches":
        return _inputs(result, along.on_lines(result.branches, result.spines, branch, ax))
    ax = style.axis(ax)
    if kind == "sizes":
        return _sizes(result, ax)
    if kind == "segments":
        return _segments(result, ax)
    if result.neighbour_test.empty:
        return style.say(ax, "No inputs were reshuffled")
    return _null(result, ax) if kind == "null" else _distances(result, ax)


def _marks(result: InputClusters) -> list[tuple[pd.Series, str, str]]:
    """Each kind of spine, with its colour and label."""
    is_input, in_cluster = result.spines["is_input"], result.spines["in_cluster"]
    return [
        (~is_input, style.MUTED, "spine"),
        (is_input & ~in_cluster, style.PALETTE[0], "input"),
        (in_cluster, along.CLUSTERED, "input in a cluster"),
    ]


def _sizes(result: InputClusters, ax: Axes) -> Axes:
    """The inputs of each ensemble against its length."""
    if result.ensembles.empty:
        return style.say(ax, "There are no ensembles")
    for found, colour, label in _kinds_of_ensemble(result):
        ax.scatter(found["span_um"], found["inputs"], 20, colour, label=label)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Length (µm)", ylabel="Inputs")
    style.legend(ax)
    return ax


def _kinds_of_ensemble(result: InputClusters) -> list[tuple[pd.DataFrame, str, str]]:
    others = result.ensembles[~result.ensembles["is_cluster"]]
    return [(others, style.PALETTE[5], "ensemble"), (result.clusters, along.CLUSTERED, "cluster")]


def _inputs(result: InputClusters, layout: along.Layout) -> Axes:
    """Figure 2C."""
    for (chosen, colour, label), scale in zip(_marks(result), (0.5, 1, 1), strict=True):
        layout.mark(result.spines[chosen], colour, label, scale)
    for found, colour, label in _kinds_of_ensemble(result):
        line = along.rows_of(result.branches, found)
        layout.band(line, found["start_um"], found["end_um"], colour, label)
    return layout.legend()


def _null(result: InputClusters, ax: Axes) -> Axes:
    test = result.neighbour_test.iloc[0]
    ax.hist(result.null["median_um"], bins=30, color=style.MUTED, label="reshuffled")
    ax.axvline(test["median_um"], color=along.CLUSTERED, label=f"observed (P = {test['p']:.2g})")
    ax.set(xlabel="Median distance to the nearest input (µm)", ylabel="Shuffles")
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return ax


def _distances(result: InputClusters, ax: Axes) -> Axes:
    """Figure 2A."""
    curves = result.distances
    distance, observed, shuffled = curves["distance_um"], curves["observed"], curves["shuffled"]
    ax.plot(distance, observed, color=along.CLUSTERED, label="observed")
    ax.plot(distance, shuffled, color=style.PALETTE[0], label="reshuffled")
    ax.plot(distance, observed - shuffled, color=style.PALETTE[3], label="difference")
    ax.axhline(0, color=style.BAND, zorder=0)
    ax.set(xlabel="Distance to the nearest input (µm)", ylabel="Cumulative share of inputs")
    style.legend(ax)
    return ax


def _segments(result: InputClusters, ax: Axes) -> Axes:
    """Eq. 4 at each rank."""
    table = result.segment_test
    if table.empty:
        return style.say(ax, "No segment that is long enough has a cluster")
    ax.plot(table["rank"], table["ocl"], "o-", color=style.PALETTE[0], label="ocl of that rank")
    ax.plot(table["rank"], table["p"], "s-", color=along.CLUSTERED, label="P of so many segments")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Segments with a cluster, by rank", ylabel="Probability", yscale="log")
    style.legend(ax)
    return ax


def plot_detected_inputs(result: DetectedInputs, ax: Axes | None) -> Axes:
    """See `DetectedInputs.plot`."""
    ax, trials = style.axis(ax), result.trials
    for shown, colour, label in (
        (trials[~trials["success"]], style.MUTED, "no response"),
        (trials[trials["success"]], along.CLUSTERED, "response"),
    ):
        ax.scatter(shown["dendrite_peak"], shown["spine_peak"], 12, colour, label=label)
    ax.axline((0, 0), slope=1, color=style.INK, linewidth=0.6)
    ax.set(xlabel="Peak in the dendrite (ΔG/R)", ylabel="Peak in the spine (ΔG/R)")
    style.legend(ax)
    return ax
