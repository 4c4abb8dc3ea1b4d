"""Spine clusters and C-scores of many branches (Yadav et al. 2012)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import number, positive, resolve_seed, whole
from neurosculpt._errors import InputError, counted
from neurosculpt._progress import track
from neurosculpt._types import FilePath, Floats, Ints
from neurosculpt.arbor import Arbor
from neurosculpt.clustering.base import (
    SMALLEST_CLUSTER,
    TOLERANCE,
    Lengths,
    SpinyBranches,
    read_branches,
    with_classes,
)
from neurosculpt.clustering.c_scores._branch_statistics import (
    TABLE_2,
    binomial_tests,
    density_tests,
    high_against_sparse,
)
from neurosculpt.clustering.c_scores._c_score import MOST_SIMULATIONS, null_counts, scores_from_null
from neurosculpt.clustering.c_scores._linkage import group_starts, sorted_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.cell import Cell

# With fewer spines the true C-score cannot exceed 0.9.
_FEWEST_TO_TEST = 10
# No inconsistency of three heights exceeds 2/√3 = 1.155.
_CUTOFFS = (0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15)


@dataclass(frozen=True, eq=False, repr=False)
class SpineClusters:
    """What `spine_clusters` found.

    - `summary`: the binomial test for each class of branch and threshold (Table 1).
    - `branches`, `clusters`, `spines`: a row for each; a spine's `cluster` is 0 for a singlet.
    - `statistics`, `type_densities`: highly against sparsely clustered branches (Table 2, Fig. 7).
    - `density_tests`: C-score against spine density, with the control on random copies (Fig. 5).
    - `sensitivity`: how the groups change with the inconsistency cutoff (Fig. 4).
    - `null`: how many random copies had each number of clustered spines (Fig. 3).
    """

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

    _PLOTS = (
        "dendrogram",
        "cell",
        "branches",
        "null",
        "density",
        "cutoffs",
        "types",
        "normalised_types",
    )

    def __repr__(self) -> str:
        return (
            f"<SpineClusters: {counted(len(self.clusters), 'cluster')} among "
            f"{counted(len(self.spines), 'spine')} on "
            f"{counted(len(self.branches), 'branch', 'branches')}, seed {self.seed}>\n"
            f"{self.summary.to_string(index=False, float_format='{:.4g}'.format)}"
        )

    def plot(self, ax: Axes | None = None, *, kind: str | None = None, branch: Any = None) -> Axes:
        """Draw "dendrogram" (the default for a cell), "cell", "branches", "null", "density",
        "cutoffs", "types" or "normalised_types".

        `branch` picks the one for "branches", "null" or "cutoffs".
        """
        from neurosculpt.clustering.c_scores._figures import plot_spine_clusters

        return plot_spine_clusters(self, ax, kind, branch)


def spine_clusters(
    cell: Cell | Iterable[Cell] | pd.DataFrame | FilePath,
    *,
    simulations: int = 5000,
    seed: int | None = None,
    thresholds: float | Iterable[float] = (0.9, 0.95),
    cutoff: float = 0.75,
    classes: str | Mapping[Any, str] | None = None,
    region: str | None = None,
    length: Lengths = None,
    columns: Mapping[str, str] | None = None,
) -> SpineClusters:
    """Find spine clusters, score each branch against random copies, and test over the branches.

    `cell` is a Cell, a list of Cells to pool, or a table (path or DataFrame) with a row per spine:
    `position_um`, `branch_length_um` and, if there are several, `branch`. For a table, `length`
    (µm; one number, or one per branch) can stand in for the column, and `columns` maps those names
    to your own headers.

    A branch is highly clustered if its C-score (eq. 2) from `simulations` copies exceeds the first
    of `thresholds`; the binomial test (eq. 3) is made at each. `cutoff` limits the inconsistency
    (eq. 1). `classes` replaces the basal, trunk, oblique and terminal classes: the name of a column
    of the spines, or a dict from branches to classes. Branches with fewer than ten spines are
    flagged `too_sparse` and enter no test.
    """
    simulations = whole("simulations", simulations, 1, MOST_SIMULATIONS)
    seed, cutoff, levels = resolve_seed(seed), positive("cutoff", cutoff), _levels(thresholds)
    data = with_classes(read_branches(cell, length, columns), classes).in_region(region)
    if data.branches["length_um"].isna().any():
        raise InputError(
            "The C-score needs the length of each branch; add a column 'branch_length_um' with one "
            "value for each branch, or give length= (--length on the command line)."
        )
    labels = _labels(data, cutoff)
    clusters = _clusters(data, labels)
    branches = _describe_branches(data, clusters)
    counts = sorted({count for count in branches["spines"] if count >= SMALLEST_CLUSTER})
    nulls = {
        count: null_counts(count, simulations, seed, cutoff)
        for count in track(counts, "Random copies")
    }
    _add_scores(branches, nulls, levels[0])
    table_2: dict[tuple[str, ...], Floats] = {
        (name,): branches[name].to_numpy() for name in TABLE_2
    }
    by_type = _type_densities(data, labels, branches)
    return SpineClusters(
        summary=binomial_tests(branches, levels),
        branches=branches,
        clusters=clusters.reset_index(drop=True),
        spines=data.spine_table(cluster=labels),
        statistics=high_against_sparse(branches, table_2, ["measure"]),
        type_densities=high_against_sparse(branches, by_type, ["type", "measure"]),
        density_tests=density_tests(branches, nulls, seed),
        sensitivity=_sensitivity(data, cutoff),
        null=_null_table(nulls),
        seed=seed,
        arbor=data.arbor,
    )


def _levels(thresholds: float | Iterable[float]) -> list[float]:
    several = isinstance(thresholds, Iterable) and not isinstance(thresholds, str)
    given: Any = thresholds if several else [thresholds]
    levels = [number("thresholds", value, 0, 1) for value in given]
    if not levels or not all(0 < level < 1 for level in levels):
        raise InputError(f"thresholds={thresholds!r} is no use; give values between 0 and 1.")
    return list(dict.fromkeys(levels))


def _labels(data: SpinyBranches, cutoff: float) -> Ints:
    labels, position = np.zeros(len(data.spines), dtype=np.int64), data.position
    for members, length in zip(data.members, data.branches["length_um"], strict=True):
        labels[members] = sorted_labels(position[members], length, cutoff)
    return labels


def _clusters(data: SpinyBranches, labels: Ints) -> pd.DataFrame:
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


def _describe_branches(data: SpinyBranches, clusters: pd.DataFrame) -> pd.DataFrame:
    def per_branch(weights: pd.Series | None = None) -> Any:
        return np.bincount(clusters.index.to_numpy(dtype=np.int64), weights, len(data.branches))

    members, position, length = data.members, data.position, data.branches["length_um"]
    spines = np.array([len(rows) for rows in members])
    count, clustered = per_branch(), per_branch(clusters["spines"]).astype(np.int64)
    covered = per_branch(clusters["span_um"])
    return data.branches.assign(
        spines=spines,
        ties=[_tied(position[rows]) for rows in members],
        clusters=count,
        clustered=clustered,
        clustered_percent=100 * _ratio(clustered, spines),
        spines_per_cluster=_ratio(clustered, count),
        cluster_length_um=_ratio(covered, count),
        clusters_per_um=_ratio(count, length),
        cluster_occupancy=_ratio(covered, length),
        spine_density_per_um=_ratio(spines, length),
    )


def _tied(position: Floats) -> int:
    """How many of the sorted positions are the same as another."""
    same = np.diff(position, prepend=-np.inf, append=np.inf) <= TOLERANCE
    return int(np.count_nonzero(same[:-1] | same[1:]))


def _add_scores(branches: pd.DataFrame, nulls: Mapping[int, Ints], threshold: float) -> None:
    branches["c_score"] = [
        scores_from_null(nulls[spines])[clustered] if spines in nulls else np.nan
        for spines, clustered in zip(branches["spines"], branches["clustered"], strict=True)
    ]
    branches["too_sparse"] = branches["spines"] < _FEWEST_TO_TEST
    branches["highly_clustered"] = (branches["c_score"] > threshold) & ~branches["too_sparse"]


def _type_densities(
    data: SpinyBranches, labels: Ints, branches: pd.DataFrame
) -> dict[tuple[str, ...], Floats]:
    """Figure 7's four densities on each branch, for each type of spine."""
    types = data.spines.get("type", pd.Series(dtype=object))
    length = branches["length_um"].to_numpy()
    covered = np.nan_to_num(branches["cluster_occupancy"].to_numpy()) * length
    densities: dict[tuple[str, ...], Floats] = {}
    for name in sorted(set(types.dropna()) - {"unknown"}):
        own = (types == name).to_numpy(dtype=bool)
        clustered = np.bincount(data.row[own & (labels > 0)], minlength=len(branches))
        singlets = np.bincount(data.row[own & (labels == 0)], minlength=len(branches))
        densities[name, "clustered_per_um"] = _ratio(clustered, length)
        densities[name, "singlets_per_um"] = _ratio(singlets, length)
        densities[name, "clustered_per_cluster_um"] = _ratio(clustered, covered)
        densities[name, "singlets_per_free_um"] = _ratio(singlets, length - covered)
    return densities


def _sensitivity(data: SpinyBranches, cutoff: float) -> pd.DataFrame:
    """For a range of cutoffs, the groups before trimming (as in Figure 4) and the clusters."""
    position = data.position
    lines = [position[members] for members in data.members]

    def groups(limit: float) -> Ints:
        """For each spine, where its group starts and stops."""
        starts = np.concatenate([group_starts(line, limit) for line in lines])
        bounds = np.append(np.flatnonzero(starts), len(starts))
        return np.repeat(np.column_stack([bounds[:-1], bounds[1:]]), np.diff(bounds), axis=0)

    usual, rows = groups(cutoff), []
    for limit in sorted({*_CUTOFFS, cutoff}):
        own, labels = groups(limit), _labels(data, limit)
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


def _null_table(nulls: Mapping[int, Ints]) -> pd.DataFrame:
    rows = [
        (spines, clustered, counts[clustered])
        for spines, counts in nulls.items()
        for clustered in np.flatnonzero(counts)
    ]
    return pd.DataFrame(rows, columns=["spines", "clustered", "copies"], dtype=np.int64)
