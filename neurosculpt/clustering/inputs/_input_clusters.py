"""Clusters of inputs on many segments (Gökçe et al. 2016, steps 1 to 5)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import choice, number, positive, resolve_seed, whole
from neurosculpt._errors import counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import FilePath
from neurosculpt.clustering.base import LEVEL, Lengths, in_columns, read_branches, with_inputs
from neurosculpt.clustering.inputs._ensembles import cluster_rule
from neurosculpt.clustering.inputs._nearest_inputs import neighbour_test, preference_p
from neurosculpt.clustering.inputs._tables import (
    InputClusterTables,
    cluster_statistics,
    find_ensembles,
    over_segments,
    segment_table,
    segment_test,
    spine_dimensions,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.cell import Cell

_MOST_SHUFFLES = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class InputClusters(InputClusterTables, ShownAsTable):
    """Where one kind of input clusters, and the tests of whether that is by chance.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row of counts, and two P values for the inputs as a whole: `neighbour_p`, that they lie
        so near each other, and `segments_p`, that the segments hold such unlikely ensembles.
        A small `gradient_p` says that the inputs prefer one end of their segments.
    ensembles, clusters : pandas.DataFrame
        A row for each, with the columns of `input_ensembles`.
    statistics : pandas.DataFrame
        The clusters' mean length (µm), inputs, density (per µm) and share of spines.
    dimensions : pandas.DataFrame
        The size of the inputs' spines against the others', where the table gives it. Go by
        `p_within_branch`, since the paper's `p` also responds to branches that differ.
    branches, spines : pandas.DataFrame
        A row for each. A spine's `ensemble` is 0 unless it is an input of one.
    segment_test : pandas.DataFrame
        Eq. 4 of Gökçe et al. 2016 for each rank. Its smallest `p` is not a valid P value.
    neighbour_test, null, distances : pandas.DataFrame
        The reshuffling test, each shuffle's median distance to the nearest input (µm), and the
        cumulative distributions of those distances (Figure 2A).
    seed : int
        The seed that repeats the result.
    arbor : Arbor or None
        The anatomy, if a single cell was given.

    Examples
    --------
    >>> table = pd.DataFrame({"position_um": np.arange(60.0)})
    >>> table["l5"] = table["position_um"].isin([10, 11, 13, 14, 15, 50])
    >>> result = ns.input_clusters(table, "l5", length=60, seed=1)
    >>> result.spines.query("in_cluster").index.tolist()
    [10, 11, 13, 14, 15]
    """

    _PLOTS = (
        *("dendrogram", "cell", "branches", "sizes", "null", "distances", "segments"),
        *("scores", "inputs", "lengths"),
    )

    def __repr__(self) -> str:
        return (
            f"<InputClusters: {counted(len(self.clusters), 'cluster')} among "
            f"{counted(len(self.ensembles), 'ensemble')}, seed {self.seed}>\n"
            f"{in_columns(self.summary)}"
        )

    def plot(self, ax: Axes | None = None, *, kind: str | None = None, branch: Any = None) -> Axes:
        """Draw the inputs, or one of the paper's figures.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        kind : str, optional
            The inputs on the "dendrogram" (the default for a cell), on the "cell" or on bare
            "branches"; the distribution of the ensembles' "scores", "inputs" or "lengths" (Figure
            2D to F), or the last two together as "sizes"; the reshuffling test's "null" or
            "distances"; or the test over "segments".
        branch : int, str or (str, int), optional
            For "branches": a branch's number, its first section, or its cell and either.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> table = pd.DataFrame({"position_um": np.arange(60.0)})
        >>> table["l5"] = table["position_um"].isin([10, 11, 13, 14, 15, 50])
        >>> result = ns.input_clusters(table, "l5", length=60, seed=1)
        >>> result.plot(kind="lengths").get_xlabel()
        'Length (µm)'
        """
        from neurosculpt.clustering.inputs._figures import plot_input_clusters

        usual = "dendrogram" if self.arbor is not None and branch is None else "branches"
        return plot_input_clusters(self, ax, choice("kind", kind or usual, self._PLOTS), branch)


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
    shuffle_within: float | None = None,
) -> InputClusters:
    """Find where the spines that receive one kind of input cluster, and test whether by chance.

    The method is that of Gökçe et al. 2016. Each branch is a segment, and chance means that its
    inputs are dealt at random to its spines.

    Parameters
    ----------
    cell : Cell, several cells, path or pandas.DataFrame
        A table has a row for every spine, input or not, as in `spine_clusters`.
    inputs : str or array_like of bool
        The name of a column of the spines, or a mask over them.
    criterion : float
        The longest step between the inputs of one ensemble, in µm.
    rule : {"sel", "exact"}
        Whether an ensemble's score is the paper's likelihood, or its exact probability. The
        likelihood is usually the smaller, and so calls more clusters by chance.
    alpha : float
        The highest score of a cluster.
    min_length : float
        The test over segments (eq. 4) takes those of at least this many µm.
    shuffles : int
        How often the nearest-neighbour test deals the inputs anew; 0 skips it.
    seed : int, optional
        Fixes the shuffles.
    region : {"apical", "basal"}, optional
        By default both.
    length : float or dict, optional
        For a table without lengths: that of all branches or of each, in µm.
    columns : dict, optional
        From the names of a table's columns to your own headers.
    shuffle_within : float, optional
        The nearest-neighbour test deals inputs only within stretches of about so many µm, so that
        a preference for one end of the segments does not count as clustering. 20 is recommended.

    Returns
    -------
    InputClusters

    Examples
    --------
    >>> table = pd.DataFrame({"position_um": np.arange(60.0)})
    >>> table["l5"] = table["position_um"].isin([10, 11, 13, 14, 15, 50])
    >>> result = ns.input_clusters(table, "l5", length=60, seed=1)
    >>> result.clusters[["inputs", "span_um"]].to_numpy().tolist()
    [[5.0, 5.0]]
    """
    checked, seed = cluster_rule(criterion, rule, alpha), resolve_seed(seed)
    min_length = number("min_length", min_length, 0, unit="µm")
    shuffles = whole("shuffles", shuffles, 0, _MOST_SHUFFLES)
    if shuffle_within is not None:
        shuffle_within = positive("shuffle_within", shuffle_within, unit="µm")
    data = with_inputs(read_branches(cell, length, columns, shaft=True), inputs, cell).in_region(
        region
    )
    ensembles, membership = find_ensembles(data, checked)
    clusters = ensembles[ensembles["is_cluster"]]
    branches = segment_table(data, ensembles, min_length)
    position, is_input = data.position, data.spines["is_input"].to_numpy()
    segments = [(position[rows], is_input[rows]) for rows in data.members]
    neighbours = neighbour_test(segments, shuffles, seed, shuffle_within)
    summary = {
        "branches": len(branches),
        "spines": len(position),
        "inputs": is_input.sum(),
        "ensembles": len(ensembles),
        "clusters": len(clusters),
        "clustered_inputs": clusters["inputs"].sum(),
        "confirmed_by_p_exact": (clusters["p_exact"] <= checked.alpha).sum(),
        "neighbour_p": neighbours.test["p"].min(),
        "segments_p": over_segments(branches, ensembles),
        "gradient_p": preference_p(segments),
    }
    fooled = ["segments_p", *["neighbour_p"] * (shuffle_within is None)]
    fooled = [name for name in fooled if summary[name] <= LEVEL]
    if fooled and summary["gradient_p"] <= LEVEL:
        warn(
            f"The inputs prefer one end of their segments, which counts as clustering in "
            f"{' and '.join(fooled)}. Go by neighbour_p with shuffle_within=20 "
            "(--shuffle-within 20)."
        )
    return InputClusters(
        summary=pd.DataFrame([summary]),
        ensembles=ensembles.reset_index(drop=True),
        clusters=clusters.reset_index(drop=True),
        statistics=cluster_statistics(clusters),
        dimensions=spine_dimensions(data),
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
        _rule=checked,
    )
