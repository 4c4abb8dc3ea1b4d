"""Spine clusters and C-scores of many branches (Yadav et al. 2012)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, number, positive, resolve_seed, several, switch, whole
from neurosculpt._defaults import MAX_DENSITY
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._progress import track
from neurosculpt._types import FilePath, Floats, Ints
from neurosculpt.clustering.base import (
    LEVEL,
    SMALLEST_CLUSTER,
    Lengths,
    SpinyBranches,
    in_columns,
    lacks_length,
    read_branches,
    with_classes,
)
from neurosculpt.clustering.c_scores._branch_statistics import binomial_tests, density_tests
from neurosculpt.clustering.c_scores._c_score import MOST_SIMULATIONS, random_copies
from neurosculpt.clustering.c_scores._linkage import spiny_length
from neurosculpt.clustering.c_scores._selection import high_against_sparse
from neurosculpt.clustering.c_scores._tables import (
    SpineClusterTables,
    branch_table,
    cluster_labels,
    cluster_table,
    has_bare_ends,
    null_table,
    sensitivity_table,
)
from neurosculpt.clustering.types import UNKNOWN

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.cell import Cell

# With fewer spines the true C-score cannot exceed 0.9.
_FEWEST_TO_TEST = 10
C_SCORE_POWER = (
    "The C-score finds tight groups of about three spines. It misses larger clumps, which K finds."
)


@dataclass(frozen=True, eq=False, repr=False)
class SpineClusters(SpineClusterTables, ShownAsTable):
    """The clusters and C-scores of branches, and the tests over those branches.

    Attributes
    ----------
    summary : pandas.DataFrame
        For each class of branch and threshold, the binomial `p` of so many highly clustered
        branches (Table 1 of Yadav et al. 2012).
    branches, clusters, spines : pandas.DataFrame
        A row for each, with lengths in µm. A spine's `cluster` is 0 for a singlet.
    statistics, type_densities : pandas.DataFrame
        Highly against sparsely clustered branches (Table 2 and Figure 7). Judge them by
        `p_selection`: the paper's `p` is small even for random spines, because the two kinds of
        branch are told apart by their clusters.
    density_tests : pandas.DataFrame
        C-score against spine density, with the control on random copies (Figure 5).
    sensitivity : pandas.DataFrame
        How the groups change with the inconsistency cutoff (Figure 4).
    null : pandas.DataFrame
        How many random copies had each number of clustered spines (Figure 3).
    seed : int
        The seed that repeats the result.
    arbor : Arbor or None
        The anatomy, if a single cell was given.

    Examples
    --------
    >>> table = pd.DataFrame({"position_um": [0.5, 0.6, 0.8, 7.1, 7.2, 7.5, 14]})
    >>> ns.spine_clusters(table, length=15, seed=1).clusters["spines"].tolist()
    [3, 3]
    """

    _PLOTS = (
        *("dendrogram", "cell", "branches", "null", "density", "random_density"),
        *("cutoffs", "types", "normalised_types"),
    )

    def __repr__(self) -> str:
        return (
            f"<SpineClusters: {counted(len(self.clusters), 'cluster')} among "
            f"{counted(len(self.spines), 'spine')} on "
            f"{counted(len(self.branches), 'branch', 'branches')}, seed {self.seed}>\n"
            f"{in_columns(self.summary)}\n{C_SCORE_POWER}"
        )

    def _remark(self) -> str:
        return C_SCORE_POWER

    def plot(self, ax: Axes | None = None, *, kind: str | None = None, branch: Any = None) -> Axes:
        """Draw the clusters, or one of the paper's figures.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        kind : str, optional
            The spines on the "dendrogram" (the default for a cell), on the "cell" or on bare
            "branches"; one branch's "null" distribution, or its groups at several "cutoffs";
            C-score against "density", or against "random_density" with random copies; or the
            densities of the "types" per length of branch, or "normalised_types" per length of
            cluster.
        branch : int, str or (str, int), optional
            For "branches", "null" and "cutoffs": a branch's number, its first section, or its cell
            and either. By default the last two show the branch with the highest score.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> table = pd.DataFrame({"position_um": [0.5, 0.6, 0.8, 7.1, 7.2, 7.5, 14]})
        >>> ns.spine_clusters(table, length=15, seed=1).plot(kind="null").get_xlabel()
        'Spines in clusters (of 7)'
        """
        from neurosculpt.clustering.c_scores._figures import plot_spine_clusters

        usual = "dendrogram" if self.arbor is not None and branch is None else "branches"
        return plot_spine_clusters(self, ax, choice("kind", kind or usual, self._PLOTS), branch)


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
    trim_ends: bool = False,
) -> SpineClusters:
    """Find spine clusters, score each branch against random copies, and test over the branches.

    The C-score (Yadav et al. 2012) finds tight groups of about three spines. It misses clumps of
    eight or more, so use `k_function` too. Branches with fewer than ten spines enter no test.

    Parameters
    ----------
    cell : Cell, several cells, path or pandas.DataFrame
        Several cells are pooled. A table has a row for each spine, with `position_um`,
        `branch_length_um` and, if there are several branches, `branch`.
    simulations : int
        The random copies of each branch.
    seed : int, optional
        Fixes the copies.
    thresholds : float or sequence of float
        A branch is highly clustered if its C-score exceeds the first. The binomial test (eq. 3)
        is made at each.
    cutoff : float
        Groups grow while the inconsistency of their links (eq. 1) stays below this.
    classes : str or dict, optional
        In place of basal, trunk, oblique and terminal: the name of a column of the spines, or a
        dict from branches to classes.
    region : {"apical", "basal"}, optional
        By default both.
    length : float or dict, optional
        For a table without lengths: that of all branches or of each, in µm.
    columns : dict, optional
        From the names of a table's columns to your own headers.
    trim_ends : bool
        Whether to score only the stretch of each branch that has spines. This is recommended,
        because a bare end otherwise raises the score.

    Returns
    -------
    SpineClusters

    Examples
    --------
    >>> triplets = [start + step for start in range(2, 40, 5) for step in (0, 0.1, 0.3)]
    >>> table = pd.DataFrame({"position_um": triplets, "branch_length_um": 40})
    >>> result = ns.spine_clusters(table, trim_ends=True, seed=1)
    >>> result.branches[["clusters", "highly_clustered"]].to_numpy().tolist()
    [[8, True]]
    """
    simulations = whole("simulations", simulations, 1, MOST_SIMULATIONS)
    seed, cutoff, levels = resolve_seed(seed), positive("cutoff", cutoff), _levels(thresholds)
    trim_ends = switch("trim_ends", trim_ends)
    data = with_classes(read_branches(cell, length, columns), classes).in_region(region)
    lengths = _lengths(data)
    reach = data.branches["length_um"].to_numpy()
    if trim_ends:
        reach = np.array(list(map(spiny_length, data.extents, data.counts)))
    labels = cluster_labels(data, reach, cutoff)
    clusters = cluster_table(data, labels)
    branches = branch_table(data, clusters, lengths)
    scorable = (data.counts >= SMALLEST_CLUSTER) & np.isfinite(lengths)
    copies = {
        count: random_copies(count, simulations, seed, cutoff, trim_ends)
        for count in track(np.unique(data.counts[scorable]).tolist(), "Random copies")
    }
    branches["c_score"] = [
        copies[spines].scores[clustered] if scored else np.nan
        for spines, clustered, scored in zip(
            data.counts, branches["clustered"], scorable, strict=True
        )
    ]
    branches["too_sparse"] = (data.counts < _FEWEST_TO_TEST) | ~scorable
    branches["highly_clustered"] = (branches["c_score"] > levels[0]) & ~branches["too_sparse"]
    branches["bare_ends"] = has_bare_ends(data, lengths)
    summary = binomial_tests(branches, levels)
    if not trim_ends:
        _tell_bare_ends(branches, summary, levels)
    statistics, type_densities = high_against_sparse(
        branches, _type_counts(data, labels), reach, copies, levels[0], seed
    )
    return SpineClusters(
        summary=summary,
        branches=branches,
        clusters=clusters.reset_index(drop=True),
        spines=data.spine_table(cluster=labels),
        statistics=statistics,
        type_densities=type_densities,
        density_tests=density_tests(branches, copies, seed),
        sensitivity=sensitivity_table(data, reach, cutoff),
        null=null_table(copies),
        seed=seed,
        arbor=data.arbor,
    )


def _levels(thresholds: float | Iterable[float]) -> list[float]:
    levels = [number("thresholds", value, 0, 1) for value in several(thresholds)]
    if not levels or not all(0 < level < 1 for level in levels):
        raise InputError(f"thresholds={thresholds!r} is no use; give values between 0 and 1.")
    return list(dict.fromkeys(levels))


def _lengths(data: SpinyBranches) -> Floats:
    """Each branch's length, or NaN for a traced branch that has next to none."""
    lengths = data.branches["length_um"].to_numpy()
    if np.isnan(lengths).any():
        raise InputError(
            "The C-score needs the length of each branch; add a column 'branch_length_um' with one "
            "value for each branch, or give length= (--length on the command line)."
        )
    # A table of positions need not be in µm.
    points = lacks_length(data.counts, lengths) & ("section" in data.branches)
    if piled := int((data.counts[points] >= _FEWEST_TO_TEST).sum()):
        warn(
            f"Left out {counted(piled, 'branch', 'branches')} with over {MAX_DENSITY} spines per "
            "µm, as one of next to no length has. Check the tracing there."
        )
    return np.where(points, np.nan, lengths)


def _type_counts(data: SpinyBranches, labels: Ints) -> dict[str, tuple[Ints, Ints]]:
    """For each type, its spines and its clustered spines on each branch."""
    types, counts = data.spines.get("type", pd.Series(dtype=object)), {}
    count = partial(np.bincount, minlength=len(data.branches))
    for name in sorted(set(types.dropna()) - {UNKNOWN}):
        own = (types == name).to_numpy(dtype=bool)
        counts[name] = count(data.row[own]), count(data.row[own & (labels > 0)])
    return counts


def _tell_bare_ends(branches: pd.DataFrame, summary: pd.DataFrame, levels: list[float]) -> None:
    """Warn if an excess of highly clustered branches rests on those with bare ends."""
    bare = branches["bare_ends"] & ~branches["too_sparse"]
    without = binomial_tests(branches.assign(too_sparse=branches["too_sparse"] | bare), levels)
    if ((summary["p"] <= LEVEL) & ~(without["p"] <= LEVEL)).any():
        warn(
            "An excess of highly clustered branches is not significant without the "
            f"{counted(int(bare.sum()), 'branch', 'branches')} with a bare end, which raises the "
            "C-score. Give trim_ends=True (--trim-ends) to score only the stretches with spines."
        )
