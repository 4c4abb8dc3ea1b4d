"""Exact chances of input ensembles when inputs are dealt at random to a segment's spines.

Counts of assignments overflow near 1,000 spines. So each spine is instead an input with the
chance n / N, which makes every quantity a probability, and the result is conditioned on there
being n inputs. All such assignments weigh the same, so the answer is unchanged.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from neurosculpt._kernels import kernel
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.base import TOLERANCE


class Segment(NamedTuple):
    """Sorted spine positions, and tables for dealing `inputs` to them.

    The spines `near[j]:past[j]` lie within `criterion` of spine j. A spine is an input with the
    chance `share`; `empty[a]` is the chance that a spines hold none, `binomial[a, b]` that they
    hold b.
    """

    position: Floats
    inputs: int
    criterion: float
    near: Ints
    past: Ints
    share: float
    empty: Floats
    binomial: Floats


def make_segment(position: Floats, inputs: int, criterion: float) -> Segment:
    """The `Segment` for sorted positions."""
    spines = len(position)
    share = inputs / spines
    binomial = np.zeros((spines + 1, inputs + 1))
    binomial[0, 0] = 1
    for row in range(1, spines + 1):
        binomial[row] = (1 - share) * binomial[row - 1]
        binomial[row, 1:] += share * binomial[row - 1, :-1]
    past = np.searchsorted(position, position + criterion + TOLERANCE, side="right")
    near = np.searchsorted(past, np.arange(spines), side="right")
    return Segment(position, inputs, criterion, near, past, share, binomial[:, 0].copy(), binomial)


@kernel()
def _arrive(segment: Segment, spine: int, free: Floats, open_: Floats, hit: Floats) -> None:
    """Bring the sweep to `spine`. Each array's last axis is the number of inputs used so far.

    All are chances of assignments in which no earlier ensemble was a hit. In `free` no input lies
    within the criterion before `spine`; in `open_[j]` the last input is j; `hit[j]` is the part
    of `open_[j]` in which the chain that ends at j is a hit.
    """
    near, empty = segment.near, segment.empty
    if spine:
        for used in range(len(free)):
            free[used] *= empty[1]
        for last in range(near[spine - 1], near[spine]):
            for used in range(len(free)):
                free[used] += (open_[last, used] - hit[last, used]) * empty[spine - 1 - last]
    for used in range(len(free) - 1):
        open_[spine, used + 1] = segment.share * free[used]
    for last in range(near[spine], spine):
        step = segment.share * empty[spine - 1 - last]
        for used in range(len(free) - 1):
            open_[spine, used + 1] += step * open_[last, used]


@kernel(inline="always")
def _extend(
    chains: Floats, reach: Floats, first: int, last: int, near: Ints, empty: Floats
) -> None:
    """Fill `chains[last]`, the chains from `first` to `last` by their number of inputs.

    `reach` is the running sum of the chains that end within the criterion before `last`.
    """
    miss = empty[1]
    for size in range(len(reach)):
        reach[size] = reach[size] * miss + chains[last - 1, size]
    for gone in range(max(near[last - 1], first), near[last]):
        weight = empty[last - 1 - gone]
        for size in range(len(reach)):
            reach[size] -= weight * chains[gone, size]
    for size in range(len(reach) - 1):
        chains[last, size + 1] = (1 - miss) * reach[size]


@kernel()
def _finish(segment: Segment, hit: Floats) -> float:
    """The chance of any hit: the first one, then a gap, then the other inputs anywhere."""
    spines, inputs = len(segment.position), segment.inputs
    total = 0.0
    for last in range(spines):
        past = segment.past[last]
        for used in range(inputs + 1):
            rest = segment.binomial[spines - past, inputs - used]
            total += hit[last, used] * segment.empty[past - last - 1] * rest
    return min(max(total / segment.binomial[spines, inputs], 0.0), 1.0)


@kernel()
def exact_probability(segment: Segment, span: float, size: int) -> float:
    """The chance of an ensemble no longer than `span` with at least `size` inputs.

    A chain that has `size` inputs stays a hit as it grows, so from then on only the total number
    of inputs is followed, in `large`. That saves a factor of n over `chance_of_any`.
    """
    position, near, empty = segment.position, segment.near, segment.empty
    spines, width = len(position), segment.inputs + 1
    free, open_, hit = np.zeros(width), np.zeros((spines, width)), np.zeros((spines, width))
    small, large = np.zeros((spines, size + 1)), np.zeros((spines, width))
    free[0] = 1
    for first in range(spines):
        _arrive(segment, first, free, open_, hit)
        small[first], large[first] = 0, 0
        small[first, 1] = segment.share
        small_reach, large_reach = np.zeros(size + 1), np.zeros(width)
        for last in range(first + 1, spines):
            if near[last] == last or position[last] - position[first] > span + TOLERANCE:
                break
            _extend(small, small_reach, first, last, near, empty)
            _extend(large, large_reach, first, last, near, empty)
            _add_shifted(large[last, size:], free, small[last, size])
            _add_shifted(hit[last], large[last], 1.0)
    return _finish(segment, hit)


@kernel(inline="always")
def _add_shifted(target: Floats, source: Floats, factor: float) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@kernel()
def chance_of_any(segment: Segment, spans: Floats, fewest: Ints) -> Floats:
    """For each rule, the chance of an ensemble that it counts as a hit.

    Under rule r an ensemble of length `spans[s]` is a hit with `fewest[s, r]` inputs or more.
    `spans` is sorted, and holds every length that an ensemble can have.
    """
    position, near, empty = segment.position, segment.near, segment.empty
    spines, width, rules = len(position), segment.inputs + 1, fewest.shape[1]
    free, chains = np.zeros((rules, width)), np.zeros((spines, width))
    open_, hit = np.zeros((rules, spines, width)), np.zeros((rules, spines, width))
    free[:, 0] = 1
    for first in range(spines):
        for rule in range(rules):
            _arrive(segment, first, free[rule], open_[rule], hit[rule])
        chains[first] = 0
        chains[first, 1] = segment.share
        reach = np.zeros(width)
        for last in range(first + 1, spines):
            span = np.searchsorted(spans, position[last] - position[first])
            if near[last] == last or span == len(spans):
                break
            _extend(chains, reach, first, last, near, empty)
            for rule in range(rules):
                for size in range(fewest[span, rule], min(width, last - first + 2)):
                    stop = min(width, size + near[first] + 1)
                    _add_shifted(hit[rule, last, size:stop], free[rule], chains[last, size])
    return np.array([_finish(segment, hit[rule]) for rule in range(rules)])


def possible_spans(segment: Segment) -> Floats:
    """The sorted distances between spines that one ensemble could join."""
    position = segment.position
    longest = (segment.inputs - 1) * (segment.criterion + 2 * TOLERANCE)
    stops = np.searchsorted(position, position + longest, side="right")
    parts = [position[first + 1 : stop] - position[first] for first, stop in enumerate(stops)]
    return np.unique(np.concatenate(parts))
