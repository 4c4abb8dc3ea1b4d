"""Spine clusters and the C-score of one branch (Yadav et al. 2012)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from neurosculpt._checks import positive, resolve_seed, whole
from neurosculpt._errors import InputError, counted
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.base import SMALLEST_CLUSTER, positions_on_branch
from neurosculpt.clustering.c_scores._linkage import clustered_in_copies, sorted_labels

MOST_SIMULATIONS = 1_000_000
_GAPS_AT_ONCE = 100_000


def label_clusters(positions: ArrayLike, length: float, *, cutoff: float = 0.75) -> Ints:
    """A label per spine, in the order given: 0 for a singlet, clusters by position from 1.

    `positions` are µm from the start of a branch of `length` µm. Spines are grouped by average
    linkage while the inconsistency (eq. 1) stays below `cutoff`. Each group is trimmed until it
    is as dense as the branch, and is a cluster if three or more spines remain.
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
    """The share of random copies of a branch with strictly fewer spines in clusters (eq. 2).

    A copy has as many spines, placed uniformly. See `label_clusters` for the other arguments.
    With nine spines or fewer the true score cannot exceed 0.9; fewer than three are refused.
    """
    simulations, seed = whole("simulations", simulations, 1, MOST_SIMULATIONS), resolve_seed(seed)
    labels = label_clusters(positions, length, cutoff=cutoff)
    if len(labels) < SMALLEST_CLUSTER:
        raise InputError(
            f"positions has {counted(len(labels), 'spine')}, and a cluster takes at least "
            f"{SMALLEST_CLUSTER}, so there is no C-score; leave this branch out."
        )
    null = null_counts(len(labels), simulations, seed, float(cutoff))
    return float(scores_from_null(null)[np.count_nonzero(labels)])


def null_counts(spines: int, simulations: int, seed: int, cutoff: float) -> Ints:
    """How many random copies have 0, 1, ..., `spines` spines in clusters.

    This depends on no length. Each number of spines has its own stream of random numbers, so a
    branch's score does not depend on which other branches are scored.
    """
    rng = np.random.default_rng([seed, spines])
    counts = np.zeros(spines + 1, dtype=np.int64)
    batch = max(_GAPS_AT_ONCE // (spines + 1), 1)
    for done in range(0, simulations, batch):
        # Running sums of exponential gaps are sorted uniform positions.
        gaps = rng.standard_exponential((min(batch, simulations - done), spines + 1))
        counts += np.bincount(clustered_in_copies(gaps, cutoff), minlength=spines + 1)
    return counts


def scores_from_null(counts: Ints) -> Floats:
    """The C-score for each number of clustered spines."""
    return (np.cumsum(counts) - counts) / counts.sum()
