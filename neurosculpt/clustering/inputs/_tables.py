"""The tables of input ensembles on many segments (Gökçe et al. 2016, steps 1 to 5)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from neurosculpt._errors import counted, warn
from neurosculpt._progress import track
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import Arbor
from neurosculpt.clustering.base import (
    END_SLACK,
    LEVEL,
    SpinyBranches,
    binomial_tail,
    comparison_columns,
    mean_and_sem,
    two_samples,
)
from neurosculpt.clustering.inputs._ensembles import ClusterRule, ensemble_columns

_DIMENSIONS = (
    *("length_um", "head_diameter_um", "neck_diameter_um", "head_length_um", "neck_length_um"),
    *("area_um2", "volume_um3"),
)


@dataclass(frozen=True, eq=False, repr=False)
class InputClusterTables:
    """All that `input_clusters` found. `InputClusters` adds the ways to show it."""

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
    _rule: ClusterRule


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


def segment_table(data: SpinyBranches, ensembles: pd.DataFrame, min_length: float) -> pd.DataFrame:
    def count(rows: ArrayLike) -> Ints:
        return np.bincount(np.asarray(rows, dtype=np.int64), minlength=len(data.branches))

    length = data.branches["length_um"]
    if length.isna().any():
        length = pd.Series(data.extents)
        warn(
            f"No length is given for {counted(len(length), 'branch', 'branches')}, so each is "
            "taken to run from its first spine to its last. Give a column 'branch_length_um' or "
            f"length= if that could decide which reach {min_length:g} µm."
        )
    clusters = ensembles[ensembles["is_cluster"]]
    spines, inputs = data.counts, count(data.row[data.spines["is_input"].to_numpy()])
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


def over_segments(branches: pd.DataFrame, ensembles: pd.DataFrame) -> float:
    """One P for all segments: each one's least `ocl` is its own, and Fisher's method joins them."""
    tested = branches.index[~branches["too_short"] & (branches["inputs"] > 1)]
    own = ensembles["ocl"].groupby(level=0).min().reindex(tested, fill_value=1.0)
    statistic = -2 * np.log(own.clip(lower=np.finfo(float).tiny)).sum()
    return float(special.chdtrc(2 * len(own), statistic)) if len(own) else np.nan


def cluster_statistics(clusters: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for name in ("span_um", "inputs", "input_density_per_um", "input_share"):
        values = clusters[name].dropna().to_numpy(dtype=np.float64)
        rows.append((name, len(values), *mean_and_sem(values)))
    return pd.DataFrame(rows, columns=["measure", "clusters", "mean", "sem"])


def spine_dimensions(data: SpinyBranches) -> pd.DataFrame:
    """Figure 1, supplement 3: do the spines with this input differ in size from the others?"""
    is_input, rows = data.spines["is_input"].to_numpy(), []
    for name, column in data.spines.filter(_DIMENSIONS).items():
        values = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        if (known := np.isfinite(values)).any():
            pooled = two_samples(values[known & is_input], values[known & ~is_input])
            within = _rank_sum_within(values[known], is_input[known], data.row[known])
            rows.append([name, *pooled, within])
    columns = ["measure", *comparison_columns("inputs", "others"), "p_within_branch"]
    table = pd.DataFrame(rows, columns=columns)
    if doubtful := ((table["p"] <= LEVEL) & ~(table["p_within_branch"] <= LEVEL)).sum():
        warn(
            f"The inputs' spines differ from the others in {counted(doubtful, 'dimension')} when "
            "branches are pooled, but not within branches; go by p_within_branch in `dimensions`."
        )
    return table


def _rank_sum_within(values: Floats, chosen: Bools, branch: Ints) -> float:
    """Van Elteren's two-sided test, which ranks each spine only among those of its own branch."""
    count = np.bincount(branch)[branch]
    share = np.bincount(branch, chosen)[branch] / count
    score = pd.Series(values).groupby(branch).rank() / (count + 1) - 0.5
    variance = (score**2 * share * (1 - share) * count / np.maximum(count - 1, 1)).sum()
    return 2 * special.ndtr(-abs(score[chosen].sum()) / np.sqrt(variance)) if variance else np.nan
