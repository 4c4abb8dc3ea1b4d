"""The tables that describe each branch's spine clusters (Yadav et al. 2012)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import Arbor
from neurosculpt.clustering.base import TOLERANCE, SpinyBranches
from neurosculpt.clustering.c_scores._c_score import Copies
from neurosculpt.clustering.c_scores._linkage import group_starts, sorted_labels

# No inconsistency of three heights exceeds 2/√3 = 1.155.
_CUTOFFS = (0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15)
# The ends of a branch are bare if uniform spines would span so little of it this rarely.
_BARE = 0.001


@dataclass(frozen=True, eq=False, repr=False)
class SpineClusterTables:
    """All that `spine_clusters` found. `SpineClusters` adds the ways to show it."""

    summary: pd.DataFrame
    branches: pd.DataFrame
    clusters: pd.DataFrame
    spines: pd.DataFrame
    statistics: pd.DataFrame
    type_densities: pd.DataFrame
    density_tests: pd.DataFrame
    sensitivity: pd.DataFrame
    null: pd.DataFrame
    seed: int
    arbor: Arbor | None


def cluster_labels(data: SpinyBranches, reach: Floats, cutoff: float) -> Ints:
    """Each spine's cluster or 0, where the spines of each branch are spread over its `reach`."""
    labels, position = np.zeros(len(data.spines), dtype=np.int64), data.position
    for members, length in zip(data.members, reach, strict=True):
        labels[members] = sorted_labels(position[members], length, cutoff)
    return labels


def cluster_table(data: SpinyBranches, labels: Ints) -> pd.DataFrame:
    """A row per cluster, with its branch's row as the index."""
    spines = pd.DataFrame({"row": data.row, "cluster": labels, "at": data.position})[labels > 0]
    found = spines.groupby(["row", "cluster"])["at"].agg(
        spines="size", start_um="min", end_um="max"
    )
    found = found.assign(span_um=found["end_um"] - found["start_um"]).reset_index("cluster")
    names = data.branches.loc[found.index, [*data.keys, "branch_class"]]
    return names.assign(**{name: found[name].to_numpy() for name in found})


def _ratio(part: Any, total: Any) -> Floats:
    """`part / total`, and NaN where `total` is 0."""
    return np.asarray(part / np.where(total > TOLERANCE, total, np.nan), dtype=np.float64)


def table_2(
    spines: Any, length: Any, clustered: Any, clusters: Any, covered: Any
) -> dict[str, Floats]:
    """The paper's measures of branches, real or random, whose clusters span `covered` µm."""
    return {
        "clustered_percent": 100 * _ratio(clustered, spines),
        "spines_per_cluster": _ratio(clustered, clusters),
        "cluster_length_um": _ratio(covered, clusters),
        "clusters_per_um": _ratio(clusters, length),
        "cluster_occupancy": _ratio(covered, length),
        "spine_density_per_um": _ratio(spines, length),
    }


def figure_7(spines: Any, length: Any, clustered: Any, covered: Any) -> dict[str, Floats]:
    """The four densities of one type, of whose `spines` so many are `clustered`."""
    return {
        "clustered_per_um": _ratio(clustered, length),
        "singlets_per_um": _ratio(spines - clustered, length),
        "clustered_per_cluster_um": _ratio(clustered, covered),
        "singlets_per_free_um": _ratio(spines - clustered, length - covered),
    }


def branch_table(data: SpinyBranches, clusters: pd.DataFrame, length: Floats) -> pd.DataFrame:
    """The branches with their counts and measures, as yet without scores."""

    def per_branch(weights: pd.Series | None = None) -> Any:
        return np.bincount(clusters.index.to_numpy(dtype=np.int64), weights, len(data.branches))

    spines, count, clustered = data.counts, per_branch(), per_branch(clusters["spines"])
    return data.branches.assign(
        spines=spines,
        ties=list(map(_tied, data.lines)),
        clusters=count,
        clustered=clustered.astype(np.int64),
        **table_2(spines, length, clustered, count, per_branch(clusters["span_um"])),
    )


def has_bare_ends(data: SpinyBranches, length: Floats) -> Bools:
    """Whether each branch's spines leave more of its ends bare than chance would."""
    share = np.minimum(_ratio(data.extents, length), 1)
    return special.betainc(data.counts - 1, 2, np.where(data.counts > 1, share, 1)) < _BARE


def _tied(position: Floats) -> int:
    """How many of the sorted positions are the same as another."""
    same = np.diff(position, prepend=-np.inf, append=np.inf) <= TOLERANCE
    return int(np.count_nonzero(same[:-1] | same[1:]))


def sensitivity_table(data: SpinyBranches, reach: Floats, cutoff: float) -> pd.DataFrame:
    """For a range of cutoffs, the groups before trimming (as in Figure 4) and the clusters."""

    def groups(limit: float) -> Ints:
        """For each spine, where its group starts and stops."""
        starts = np.concatenate([group_starts(line, limit) for line in data.lines])
        bounds = np.append(np.flatnonzero(starts), len(starts))
        return np.repeat(np.column_stack([bounds[:-1], bounds[1:]]), np.diff(bounds), axis=0)

    usual, rows = groups(cutoff), []
    for limit in sorted({*_CUTOFFS, cutoff}):
        own, labels = groups(limit), cluster_labels(data, reach, limit)
        rows.append(
            {
                "cutoff": limit,
                "groups": len(np.unique(own[own[:, 1] - own[:, 0] > 1, 0])),
                "same_group_percent": 100 * (own == usual).all(axis=1).mean(),
                "clusters": sum(labels[members].max(initial=0) for members in data.members),
                "clustered_percent": 100 * (labels > 0).mean(),
            }
        )
    return pd.DataFrame(rows)


def null_table(copies: Mapping[int, Copies]) -> pd.DataFrame:
    """How many random copies with each number of spines had each number of them in clusters."""
    rows = [
        (spines, clustered, each.counts[clustered])
        for spines, each in copies.items()
        for clustered in np.flatnonzero(each.counts)
    ]
    return pd.DataFrame(rows, columns=["spines", "clustered", "copies"], dtype=np.int64)
