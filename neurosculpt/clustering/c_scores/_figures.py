"""The figures of `spine_clusters`, after Yadav et al. (2012)."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from neurosculpt.clustering.base import (
    CLUSTERED,
    POSITION,
    Layout,
    branch_name,
    on_cell,
    on_dendrogram,
    on_lines,
    one_branch,
    rows_of,
)
from neurosculpt.clustering.c_scores._linkage import group_starts
from neurosculpt.clustering.c_scores._tables import SpineClusterTables
from neurosculpt.drawing import style

# Figure 7a and b, and c and d: the measures of clustered spines and singlets, and their length.
_DENSITIES = {
    "types": (["clustered_per_um", "singlets_per_um"], "branch"),
    "normalised_types": (["clustered_per_cluster_um", "singlets_per_free_um"], "own stretches"),
}
# Figure 5a shows so many branches, and so many copies of each.
_SHOWN, _COPIES_SHOWN = 32, 50


def plot_spine_clusters(
    result: SpineClusterTables, ax: Axes | None, kind: str, branch: Any
) -> Axes:
    """See `SpineClusters.plot`."""
    branches = result.branches
    if kind == "dendrogram":
        return _spines(result, on_dendrogram(result.arbor, branches, ax))
    if kind == "cell":
        clustered = result.spines["cluster"] > 0
        marks = [(~clustered, "#666666", "singlet"), (clustered, CLUSTERED, "in a cluster")]
        return on_cell(result.arbor, result.spines, marks, ax)
    if kind == "branches":
        return _spines(result, on_lines(branches, result.spines, branch, ax))
    if kind == "density":
        return _density(result, style.axis(ax))
    if kind == "random_density":
        return _random_density(result, style.axis(ax))
    if kind in _DENSITIES:
        return _types(result, *_DENSITIES[kind], style.axis(ax))
    row = one_branch(branches, branch, branches["c_score"] - branches["too_sparse"])
    if kind == "null":
        return _null(result, row, style.axis(ax))
    return _cutoffs(result, row, style.axis(ax, (8, 3.5)))


def _spines(result: SpineClusterTables, layout: Layout) -> Axes:
    spines, branches = result.spines, result.branches
    layout.mark(spines[spines["cluster"] == 0], "#666666", "singlet", 0.7)
    layout.mark(spines[spines["cluster"] > 0], CLUSTERED, "in a cluster")
    high = np.flatnonzero(branches["highly_clustered"])
    layout.band(high, 0, branches["length_um"].iloc[high], style.PALETTE[5], "highly clustered")
    return layout.legend()


def _null(result: SpineClusterTables, row: int, ax: Axes) -> Axes:
    """Figure 3b."""
    branch = result.branches.iloc[row]
    null = result.null[result.null["spines"] == branch["spines"]]
    if null.empty:
        return style.say(ax, "Too few spines for a C-score")
    share = null["copies"] / null["copies"].sum()
    fewer = null["clustered"] < branch["clustered"]
    ax.bar(null["clustered"][fewer], share[fewer], 1, color=style.PALETTE[0], label="fewer")
    ax.bar(null["clustered"][~fewer], share[~fewer], 1, color=style.MUTED, label="as many or more")
    ax.axvline(branch["clustered"], color=CLUSTERED, label="observed")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(
        xlabel=f"Spines in clusters (of {branch['spines']})",
        ylabel="Share of random copies",
        title=f"Branch {branch_name(branch)}: C-score {branch['c_score']:.3f}",
    )
    style.legend(ax)
    return ax


def _density(result: SpineClusterTables, ax: Axes) -> Axes:
    """Figure 5b."""
    scored = result.branches[~result.branches["too_sparse"]]
    if scored.empty:
        return style.say(ax, "All branches are too sparse")
    ax.axhspan(result.summary["threshold"].iloc[0], 1.02, color=style.BAND)
    for (name, own), colour in zip(scored.groupby("branch_class"), cycle(style.PALETTE)):
        ax.scatter(own["spine_density_per_um"], own["c_score"], 16, colour, label=style.plain(name))
    line = result.density_tests.set_index("test").loc["regression"]
    if np.isfinite(line["slope"]):
        ends = scored["spine_density_per_um"].agg(["min", "max"]).to_numpy()
        fitted, label = line["intercept"] + line["slope"] * ends, f"r² = {line['r_squared']:.2f}"
        ax.plot(ends, fitted, "--", color=style.INK, label=label)
    ax.set(xlabel="Spine density (per µm)", ylabel="C-score", ylim=(-0.02, 1.02))
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, columnspacing=0.8)
    return ax


def _random_density(result: SpineClusterTables, ax: Axes) -> Axes:
    """Figure 5a, for branches that are spread evenly over the ranks of density."""
    scored = result.branches[~result.branches["too_sparse"]].sort_values("spine_density_per_um")
    if scored.empty:
        return style.say(ax, "All branches are too sparse")
    shown = scored.iloc[np.unique(np.linspace(0, len(scored) - 1, _SHOWN).round().astype(int))]
    rng, scores = np.random.default_rng(result.seed), []
    for spines in shown["spines"]:
        share = result.null.loc[result.null["spines"] == spines, "copies"].to_numpy()
        share = share / share.sum()
        scores.append(rng.choice(share.cumsum() - share, _COPIES_SHOWN, p=share))
    density = shown["spine_density_per_um"]
    x, y = density.repeat(_COPIES_SHOWN), np.concatenate(scores)
    ax.plot(x, y, "o", color=style.MUTED, mfc="none", ms=3.5, mew=0.6, label="random copies")
    ax.plot(density, shown["c_score"], "o", color=CLUSTERED, ms=5, label="real branches")
    ax.set(xlabel="Spine density (per µm)", ylabel="C-score", ylim=(-0.02, 1.02))
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return ax


def _cutoffs(result: SpineClusterTables, row: int, ax: Axes) -> Axes:
    """Figure 4: the groups before trimming, in alternating colours."""
    own = result.spines[rows_of(result.branches, result.spines) == row]
    position = np.sort(own[POSITION].to_numpy(dtype=np.float64))
    for cutoff in result.sensitivity["cutoff"]:
        starts = group_starts(position, cutoff)
        groups = np.split(position, np.flatnonzero(starts)[1:])
        joined = [group for group in groups if len(group) > 1]
        ax.plot(position, np.full(len(position), cutoff), "|", color=style.MUTED)
        for group, colour in zip(joined, cycle(style.PALETTE[:3])):
            ax.plot(group, np.full(len(group), cutoff), "|-", color=colour)
    ax.set(
        xlabel="Position along the branch (µm)",
        ylabel="Inconsistency cutoff",
        title=f"Branch {branch_name(result.branches.iloc[row])}",
    )
    return ax


def _types(result: SpineClusterTables, measures: list[str], of: str, ax: Axes) -> Axes:
    """Figure 7, for all classes together."""
    table = result.type_densities
    if table.empty:
        return style.say(ax, "The spines have no types")
    pooled = table["branch_class"] == table["branch_class"].iloc[-1]
    table = table[pooled & table["measure"].isin(measures)]
    table = table.sort_values(["measure", "type"])
    x = np.arange(len(table))
    for group, shift, colour, name in (
        ("high", -0.2, CLUSTERED, "highly"),
        ("sparse", 0.2, style.MUTED, "sparsely"),
    ):
        label = f"{name} clustered branches (n = {table[f'n_{group}'].iloc[0]})"
        mean, sem = table[f"mean_{group}"], table[f"sem_{group}"]
        ax.bar(x + shift, mean, 0.4, yerr=sem, color=colour, label=label)
    level = table["mean_sparse"] + table["difference_by_selection"]
    ax.hlines(level, x - 0.4, x, style.PALETTE[0], label="highly clustered, by selection alone")
    names = table["type"].map(style.plain) + "\n" + table["measure"].str.split("_").str[0]
    ax.set_xticks(x, names, fontsize="small")
    ax.set(ylabel=f"Spines per µm of {of} (mean ± SEM)")
    style.legend(ax, loc="lower left", bbox_to_anchor=(0, 1))
    return ax
