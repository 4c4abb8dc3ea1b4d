"""Yadav et al.'s (2012) grouping of sorted positions on a line, as numba kernels."""

from __future__ import annotations

import numpy as np

from neurosculpt._kernels import kernel
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.clustering.base import SMALLEST_CLUSTER, TOLERANCE

_LEAF = -1.0


@kernel()
def _inconsistency(height: float, left: float, right: float) -> float:
    """Eq. 1, for a link and the heights of its two children."""
    if left == _LEAF or right == _LEAF:
        child = max(left, right)
        return 0.0 if child == _LEAF or height - child <= TOLERANCE else np.sqrt(0.5)
    if height - min(left, right) <= TOLERANCE:
        return 0.0
    mean = (height + left + right) / 3
    squares = (height - mean) ** 2 + (left - mean) ** 2 + (right - mean) ** 2
    return (height - mean) / np.sqrt(squares / 2)


@kernel()
def group_starts(positions: Floats, cutoff: float) -> Bools:
    """True at the first spine of each largest subtree whose links are all below `cutoff`.

    A merge only widens the gaps beside it, so a gap that is the least of its neighbours can be
    closed at once. The groups are a linked list, each known by its first spine, and the gaps to
    the left of `left` always shrink from left to right.
    """
    count = len(positions)
    starts = np.ones(count, dtype=np.bool_)
    consistent = np.ones(count, dtype=np.bool_)
    mean, height = positions.copy(), np.full(count, _LEAF)
    previous, following = np.arange(-1, count), np.arange(1, count + 1)
    left = 0
    while count and following[left] < count:
        right = following[left]
        end = following[right]
        gap = mean[right] - mean[left]
        if end < count and gap > mean[end] - mean[right] + TOLERANCE:
            left = right
            continue
        consistent[left] = (
            consistent[left]
            and consistent[right]
            and _inconsistency(gap, height[left], height[right]) < cutoff - TOLERANCE
        )
        starts[right] = not consistent[left]
        mean[left] += gap * (end - right) / (end - left)
        height[left] = max(gap, 0.0)
        following[left], previous[end] = end, left
        left = max(previous[max(previous[left], 0)], 0)
    return starts


@kernel()
def _trimmed(positions: Floats, first: int, last: int, spacing: float) -> tuple[int, int]:
    """Drop the end spine with the larger gap until the group is as dense as the branch."""
    while positions[last] - positions[first] > (last - first) * spacing + TOLERANCE:
        left_gap = positions[first + 1] - positions[first]
        if left_gap > positions[last] - positions[last - 1] + TOLERANCE:
            first += 1
        else:
            last -= 1
    return first, last


@kernel()
def sorted_labels(positions: Floats, length: float, cutoff: float) -> Ints:
    """0 for a singlet, and clusters numbered from 1."""
    count = len(positions)
    starts = group_starts(positions, cutoff)
    labels = np.zeros(count, dtype=np.int64)
    start = clusters = 0
    for stop in range(1, count + 1):
        if stop < count and not starts[stop]:
            continue
        if stop - start >= SMALLEST_CLUSTER:
            first, last = _trimmed(positions, start, stop - 1, length / count)
            if last - first + 1 >= SMALLEST_CLUSTER:
                clusters += 1
                labels[first : last + 1] = clusters
        start = stop
    return labels


@kernel()
def describe_copies(gaps: Floats, cutoff: float, trim_ends: bool) -> Floats:
    """Each copy's clustered spines, its clusters, and the share of its length that they cover.

    A copy is given as a row of its gaps, the two end gaps included.
    """
    described, count = np.zeros((len(gaps), 3)), gaps.shape[1] - 1
    reached = np.zeros(count + 1)
    for copy in range(len(gaps)):
        for spine in range(count + 1):
            reached[spine] = gaps[copy, spine] + (reached[spine - 1] if spine else 0.0)
        length = spiny_length(reached[-2] - reached[0], count) if trim_ends else reached[-1]
        labels = sorted_labels(reached[:-1], length, cutoff)
        clustered, clusters, covered = 0, 0, 0.0
        for spine in range(count):
            joined = (spine > 0) & (labels[spine] > 0) & (labels[spine] == labels[spine - 1])
            covered += joined * gaps[copy, spine]
            clustered, clusters = clustered + (labels[spine] > 0), max(clusters, labels[spine])
        described[copy, 0], described[copy, 1] = clustered, clusters
        described[copy, 2] = covered / length
    return described


@kernel()
def spiny_length(extent: float, spines: int) -> float:
    """The stretch that spines cover: from the first to the last, and one mean gap at each end."""
    return extent * (spines + 1) / max(spines - 1, 1)
