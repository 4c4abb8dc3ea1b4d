"""Spine clusters and the C-score of one branch (Yadav et al. 2012)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from neurosculpt._checks import positive, resolve_seed, whole
from neurosculpt._errors import InputError, counted
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.base import SMALLEST_CLUSTER, positions_on_branch
from neurosculpt.clustering.c_scores._linkage import describe_copies, sorted_labels

MOST_SIMULATIONS = 1_000_000
_GAPS_AT_ONCE, _MOST_KEPT = 100_000, 5000


def label_clusters(positions: ArrayLike, length: float, *, cutoff: float = 0.75) -> Ints:
    """Find the clusters among the spines of one branch (Yadav et al. 2012).

    Spines are grouped by average linkage. Each group is trimmed until it is as dense as the branch,
    and is a cluster if three or more spines remain.

    Parameters
    ----------
    positions : array_like
        Each spine's distance from the start of the branch, in µm and in any order.
    length : float
        The branch's length, in µm.
    cutoff : float
        Groups grow while the inconsistency of their links (eq. 1) stays below this.

    Returns
    -------
    numpy.ndarray
        A label for each spine, in the order given: 0 for a singlet, and from 1 for the clusters.

    Examples
    --------
    >>> ns.clustering.label_clusters([0.5, 0.6, 0.8, 7.1, 7.2, 7.5, 14], length=15).tolist()
    [1, 1, 1, 2, 2, 2, 0]
    """
    length, cutoff = positive("length", length, unit="µm"), positive("cutoff", cutoff)
    array = positions_on_branch(positions, length)
    order = np.argsort(array, kind="stable")
    labels = np.empty(len(array), dtype=np.int64)
    labels[order] = sorted_labels(array[order], length, cutoff)
    return labels


def c_score(
    positions: ArrayLike,
    length: float,
    simulations: int = 5000,
    seed: int | None = None,
    *,
    cutoff: float = 0.75,
) -> float:
    """The share of random copies of a branch that have strictly fewer spines in clusters.

    This is eq. 2 of Yadav et al. 2012. It finds tight groups of about three spines, and misses
    larger clumps, which `k_function` finds. With nine spines or fewer it cannot truly exceed 0.9.

    Parameters
    ----------
    positions : array_like
        The distances of three or more spines from the start of the branch, in µm.
    length : float
        The branch's length, in µm.
    simulations : int
        The number of copies, each with as many spines placed uniformly.
    seed : int, optional
        Fixes the copies.
    cutoff : float
        As in `label_clusters`.

    Returns
    -------
    float
        From 0 to 1. A branch above 0.9 is called highly clustered.

    Examples
    --------
    >>> triplets = [start + step for start in range(2, 40, 5) for step in (0, 0.1, 0.3)]
    >>> ns.clustering.c_score(triplets, length=40, seed=1) > 0.95
    True
    """
    simulations, seed = whole("simulations", simulations, 1, MOST_SIMULATIONS), resolve_seed(seed)
    labels = label_clusters(positions, length, cutoff=cutoff)
    if len(labels) < SMALLEST_CLUSTER:
        raise InputError(
            f"positions has {counted(len(labels), 'spine')}, and a cluster takes at least "
            f"{SMALLEST_CLUSTER}, so there is no C-score; leave this branch out."
        )
    copies = random_copies(len(labels), simulations, seed, float(cutoff))
    return float(copies.scores[np.count_nonzero(labels)])


class Copies(NamedTuple):
    """How many random copies of a branch had 0, 1, 2, ... spines in clusters.

    The first of them are `kept`, as `describe_copies` gives them.
    """

    counts: Ints
    kept: Floats

    @property
    def scores(self) -> Floats:
        """The C-score for each number of clustered spines."""
        return (np.cumsum(self.counts) - self.counts) / self.counts.sum()


def random_copies(
    spines: int, simulations: int, seed: int, cutoff: float, trim_ends: bool = False
) -> Copies:
    """Copies with so many uniform spines. They depend on no length.

    Each number of spines has its own stream of random numbers, so a branch's score does not depend
    on which other branches are scored.
    """
    rng, parts = np.random.default_rng([seed, spines]), []
    batch = max(_GAPS_AT_ONCE // (spines + 1), 1)
    for done in range(0, simulations, batch):
        # Running sums of exponential gaps are sorted uniform positions.
        gaps = rng.standard_exponential((min(batch, simulations - done), spines + 1))
        parts.append(describe_copies(gaps, cutoff, trim_ends))
    copies = np.concatenate(parts)
    counts = np.bincount(copies[:, 0].astype(np.int64), minlength=spines + 1)
    return Copies(counts, copies[:_MOST_KEPT].copy())
