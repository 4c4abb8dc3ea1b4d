"""Gökçe et al.'s (2016) specific ensemble likelihood, eq. 1 and 2, as numba kernels."""

from __future__ import annotations

import numpy as np

from neurosculpt._kernels import kernel
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.base import TOLERANCE
from neurosculpt.clustering.inputs._chains import Segment


@kernel()
def _window(segment: Segment, first: int, span: float, terms: Floats) -> float:
    """Write eq. 1's term for the window at `first` into `terms`, by number of inputs.

    Returns the span at which the window or its trailing gap next takes in a spine.
    """
    position, binomial, inputs = segment.position, segment.binomial, segment.inputs
    spines, edge = len(position), position[first] + span + TOLERANCE
    stop = np.searchsorted(position, edge, side="right")
    gap_stop = np.searchsorted(position, edge + segment.criterion, side="right")
    inside, gaps = stop - first, first - segment.near[first] + gap_stop - stop
    terms[:] = 0
    scale = segment.share**2 * segment.empty[gaps] / binomial[spines, inputs]
    for size in range(2, min(inside, inputs) + 1):
        outside = binomial[spines - inside - gaps, inputs - size]
        terms[size] = scale * binomial[inside - 2, size - 2] * outside
    change = position[stop] if stop < spines else np.inf
    if gap_stop < spines:
        change = min(change, position[gap_stop] - segment.criterion)
    return change - position[first]


@kernel()
def likelihood(segment: Segment, span: float, size: int) -> float:
    """Eq. 2: the expected number of windows of length `span` with at least `size` inputs."""
    terms, total = np.zeros(segment.inputs + 1), 0.0
    for first in range(len(segment.position)):
        _window(segment, first, span, terms)
        total += terms[size:].sum()
    return total


@kernel()
def fewest_by_likelihood(segment: Segment, spans: Floats, limits: Floats) -> Ints:
    """For each of the sorted spans and each limit, the fewest inputs with eq. 2 within the limit.

    From one span to the next few windows change. They are summed in a binary tree, because taking
    an old term out of a running sum would leave errors larger than the smallest likelihoods.
    """
    spines, width = len(segment.position), segment.inputs + 1
    tree, change = np.zeros((2 * spines, width)), np.full(spines, -np.inf)
    fewest = np.empty((len(spans), len(limits)), dtype=np.int64)
    order = np.argsort(limits)
    for index, span in enumerate(spans):
        for first in range(spines):
            if change[first] <= span + 2 * TOLERANCE:
                change[first] = _window(segment, first, span, tree[spines + first])
                _sum_upwards(tree, spines + first)
        size, tail = width, 0.0
        for rule in order:
            while size > 2 and tail + tree[1, size - 1] <= limits[rule]:
                size -= 1
                tail += tree[1, size]
            fewest[index, rule] = size
    return fewest


@kernel()
def _sum_upwards(tree: Floats, node: int) -> None:
    while node > 1:
        node //= 2
        total, left, right = tree[node], tree[2 * node], tree[2 * node + 1]
        for size in range(len(total)):
            total[size] = left[size] + right[size]
