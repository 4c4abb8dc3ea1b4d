"""Clusters of inputs on many segments (Gökçe et al. 2016, steps 1 to 5)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import number, resolve_seed, whole
from neurosculpt._errors import counted, warn
from neurosculpt._progress import track
from neurosculpt._types import FilePath, Ints
from neurosculpt.arbor import Arbor
from neurosculpt.clustering.base import (
    END_SLACK,
    Lengths,
    SpinyBranches,
    binomial_tail,
    comparison_columns,
    mean_and_sem,
    read_branches,
    two_samples,
    with_inputs,
)
from neurosculpt.clustering.inputs._ensembles import ClusterRule, cluster_rule, ensemble_columns
from neurosculpt.clustering.inputs._nearest_inputs import neighbour_test

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.cell import Cell

_MOST_SHUFFLES = 1_000_000
_DIMENSIONS = (
    *("length_um", "head_diameter_um", "neck_diameter_um", "head_length_um", "neck_length_um"),
    *("area_um2", "volume_um3"),
)


@dataclass(frozen=True, eq=False, repr=False)
class InputClusters:
    """What `input_clusters` found.

    - `summary`: one row of counts, and the nearest-neighbour test's P.
    - `ensembles`, `clusters`: a row for each, with the columns of `input_ensembles`.
    - `statistics`: the clusters' mean length, inputs, density and share of spines.
    - `dimensions`: the size of the inputs' spines against the others', where the table gives it.
    - `branches`, `spines`: a row for each; a spine's `ensemble` is 0 unless it is an input of one.
    - `segment_test`: eq. 4 for each rank.
    - `neighbour_test`, `null`, `distances`: the reshuffling test, each shuffle's median distance,
      and the cumulative distributions of Figure 2A.
    """

    summary: pd.DataFrame
    ensembles: pd.DataFrame
    clusters: pd.DataFrame
    statistics: pd.DataFrame
    dimensions: pd.DataFrame
    branches: pd.DataFrame
    spines: pd.DataFrame
    segment_test: pd.DataFrame
    neighbour_test: pd.DataFrame
    null: pd.DataFrame
    distances: pd.DataFrame
    seed: int
    arbor: Arbor | None

    _PLOTS = ("dendrogram", "cell", "branches", "sizes", "null", "distances", "segments")

    def __repr__(self) -> str:
        return (
            f"<InputClusters: {counted(len(self.clusters), 'cluster')} among "
            f"{counted(len(self.ensembles), 'ensemble')}, seed {self.seed}>\n"
            f"{self.summary.to_string(index=False, float_format='{:.4g}'.format)}"
        )

    def plot(self, ax: Axes | None = None, *, kind: str | None = None, branch: Any = None) -> Axes:
        """Draw "dendrogram" (the default for a cell), "cell", "branches" (all, or one `branch`),
        "sizes", "null", "distances" or "segments"."""
        from neurosculpt.clustering.inputs._figures import plot_input_clusters

        return plot_input_clusters(self, ax, kind, branch)


def input_clusters(
    cell: Cell | Iterable[Cell] | pd.DataFrame | FilePath,
    inputs: str | ArrayLike,
    *,
    criterion: float = 10,
    rule: str = "sel",
    alpha: float = 0.01,
    min_length: float = 20,
    shuffles: int = 1000,
    seed: int | None = None,
    region: str | None = None,
    length: Lengths = None,
    columns: Mapping[str, str] | None = None,
) -> InputClusters:
    """Find where the spines that receive one kind of input cluster, and test whether by chance.

    `cell` is a Cell, a list of Cells or a table of positions, with `length` and `columns` as in
    `spine_clusters`. Each branch is a segment. `inputs` is a boolean column's name, or a mask over
    the spines. `criterion` (µm), `rule` and `alpha` are those of `input_ensembles`. The test over
    segments (eq. 4) takes those of `min_length` µm or more. The nearest-neighbour test deals each
    segment's inputs anew `shuffles` times; 0 skips it.
    """
    checked, seed = cluster_rule(criterion, rule, alpha), resolve_seed(seed)
    min_length = number("min_length", min_length, 0, unit="µm")
    shuffles = whole("shuffles", shuffles, 0, _MOST_SHUFFLES)
    data = with_inputs(read_branches(cell, length, columns), inputs, cell).in_region(region)
    ensembles, membership = find_ensembles(data, checked)
    clusters = ensembles[ensembles["is_cluster"]]
    branches = _describe_branches(data, ensembles, min_length)
    position, is_input = data.position, data.spines["is_input"].to_numpy()
    segments = [(position[rows], is_input[rows]) for rows in data.members]
    neighbours = neighbour_test(segments, shuffles, seed)
    summary = {
        "branches": len(branches),
        "spines": len(position),
        "inputs": is_input.sum(),
        "ensembles": len(ensembles),
        "clusters": len(clusters),
        "clustered_inputs": clusters["inputs"].sum(),
        "confirmed_by_p_exact": (clusters["p_exact"] <= checked.alpha).sum(),
        "neighbour_p": neighbours.test["p"].min(),
    }
    return InputClusters(
        summary=pd.DataFrame([summary]),
        ensembles=ensembles.reset_index(drop=True),
        clusters=clusters.reset_index(drop=True),
        statistics=_statistics(clusters),
        dimensions=_dimensions(data.spines),
        branches=branches,
        spines=data.spine_table(
            ensemble=membership, in_cluster=np.isin(membership, clusters["ensemble"])
        ),
        segment_test=segment_test(branches, data.keys),
        neighbour_test=neighbours.test,
        null=neighbours.null,
        distances=neighbours.distances,
        seed=seed,
        arbor=data.arbor,
    )


def find_ensembles(
    data: SpinyBranches, rule: ClusterRule, *, overall: bool = True
) -> tuple[pd.DataFrame, Ints]:
    """All ensembles, numbered from 1 and indexed by their branch's row, and each spine's ensemble.

    `first` and `last` are rows of `data.spines`.
    """
    position, is_input = data.position, data.spines["is_input"].to_numpy()
    membership = np.zeros(len(position), dtype=np.int64)
    parts, rows = [], list[int]()
    for row, members in enumerate(track(data.members, "Input ensembles")):
        found = ensemble_columns(position[members], is_input[members], rule, overall=overall)
        for first, last in zip(found["first"], found["last"], strict=True):
            rows.append(row)
            membership[members[first : last + 1]] = len(rows)
        parts.append({**found, "first": members[found["first"]], "last": members[found["last"]]})
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    table = data.branches.loc[
        rows, [name for name in (*data.keys, "section") if name in data.branches]
    ]
    table.insert(0, "ensemble", np.arange(1, len(rows) + 1))
    ends = {"start_um": position[columns["first"]], "end_um": position[columns["last"]]}
    return table.assign(**ends, **columns), membership * is_input


def _describe_branches(
    data: SpinyBranches, ensembles: pd.DataFrame, min_length: float
) -> pd.DataFrame:
    def count(rows: ArrayLike) -> Ints:
        return np.bincount(np.asarray(rows, dtype=np.int64), minlength=len(data.branches))

    length = data.branches["length_um"]
    if length.isna().any():
        position = data.position
        length = pd.Series([np.ptp(position[members]) for members in data.members])
        warn(
            f"No length is given for {counted(len(length), 'branch', 'branches')}, so each is "
            "taken to run from its first spine to its last. Give a column 'branch_length_um' or "
            f"length= if that could decide which reach {min_length:g} µm."
        )
    clusters = ensembles[ensembles["is_cluster"]]
    spines, inputs = count(data.row), count(data.row[data.spines["is_input"].to_numpy()])
    return data.branches.assign(
        length_um=length,
        spines=spines,
        inputs=inputs,
        input_share=inputs / np.where(spines > 0, spines, np.nan),
        ensembles=count(ensembles.index),
        clusters=count(clusters.index),
        ocl=clusters["ocl"].groupby(level=0).min(),
        too_short=length < min_length - END_SLACK,
    )


def segment_test(branches: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Eq. 4: for each rank c, the chance that c or more segments have so low an `ocl`."""
    counted_in = branches[~branches["too_short"]]
    table = counted_in.dropna(subset="ocl").sort_values("ocl", kind="stable")[[*keys, "ocl"]]
    rank = np.arange(1, len(table) + 1)
    table.insert(0, "rank", rank)
    p = binomial_tail(rank, len(counted_in), table["ocl"].to_numpy())
    return table.assign(segments=len(counted_in), p=p).reset_index(drop=True)


def _statistics(clusters: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for name in ("span_um", "inputs", "input_density_per_um", "input_share"):
        values = clusters[name].dropna().to_numpy(dtype=np.float64)
        rows.append((name, len(values), *mean_and_sem(values)))
    return pd.DataFrame(rows, columns=["measure", "clusters", "mean", "sem"])


def _dimensions(spines: pd.DataFrame) -> pd.DataFrame:
    """Figure 1, supplement 3: do the spines with this input differ in size from the others?"""
    is_input, rows = spines["is_input"].to_numpy(), []
    for name in spines.filter(_DIMENSIONS):
        values = pd.to_numeric(spines[name], errors="coerce").to_numpy(np.float64, na_value=np.nan)
        if (known := np.isfinite(values)).any():
            rows.append([name, *two_samples(values[known & is_input], values[known & ~is_input])])
    return pd.DataFrame(rows, columns=["measure", *comparison_columns("inputs", "others")])
