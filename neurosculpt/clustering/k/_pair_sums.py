"""Sums over the pairs of spines on a stem, by their distance: the core of every K function.

With the tree unfolded about a source's branch (see `_stems`), let M(u) count the layers of tree
over u. From a source at t, the points as far away as a target at u lie over u and over its mirror
image, so Ang's m = M(u) + M(2t − u). M does not depend on the spines. It is tabulated once per
branch for a whole batch of patterns, and no distance is ever sorted or stored.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from neurosculpt._kernels import kernel
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.base import TOLERANCE, Stem, count_layers, unfold

# With this many cells per step of M, few look-ups meet a step and have to search.
_CELLS_PER_STEP = 128


@dataclass(frozen=True, eq=False)
class Patterns:
    """Patterns of equally many spines on one stem: a row each, sorted by `branch`.

    `position` is in µm along the branch, `label` numbers the types from 0, and a pair counts with
    the product of its two `weight`s.
    """

    branch: Ints
    position: Floats
    label: Ints
    weight: Floats


class _Stairs(NamedTuple):
    """A step function such as M. Its `table` of equal cells holds -1 where a cell has a step."""

    steps: Floats
    counts: Ints
    table: Any
    start: float
    scale: float


class _Grid(NamedTuple):
    """The bin of each distance: by arithmetic if `bins_per_um` is not 0, and else by look-up."""

    stairs: _Stairs
    bins_per_um: float


class _Targets(NamedTuple):
    """Room for the spines in reach of a branch.

    For each: u, M(u), its weight, its label's first index in the sums, and its mirror's cell.
    """

    place: Floats
    layers: Any
    weight: Floats
    row: Any
    cell: Any


def pair_sums(
    stem: Stem, patterns: Patterns, r: Floats, *, labels: int = 1, corrected: bool = True
) -> Floats:
    """Σ wᵢ·wⱼ / m over ordered pairs with 0 < d < r, or without the m if not `corrected`.

    The axes are pattern, the source's label, the target's label, and `r`, which must increase.
    """
    most_layers = 2 * len(stem.parent) + 2
    share = 1 / np.maximum(np.arange(most_layers), 1) if corrected else np.ones(most_layers)
    sums = np.zeros((len(patterns.branch), labels, labels * (len(r) + 1)))
    _add_stem(
        stem.parent,
        stem.length,
        stem.path,
        np.ascontiguousarray(patterns.branch),
        np.ascontiguousarray(patterns.position),
        np.ascontiguousarray(patterns.label),
        np.ascontiguousarray(patterns.weight),
        np.array(r, dtype=np.float64),
        _bins_per_um(r),
        share,
        sums,
    )
    return sums.reshape(-1, labels, labels, len(r) + 1)[..., :-1].cumsum(axis=-1)


def _bins_per_um(r: Floats) -> float:
    """1 / step if `r` is evenly spaced, so that a distance's bin needs no search; otherwise 0."""
    even = len(r) > 1 and np.abs(r - np.linspace(r[0], r[-1], len(r))).max() < TOLERANCE / 100
    return float((len(r) - 1) / (r[-1] - r[0])) if even else 0.0


@kernel(nogil=True)
def _add_stem(
    parent: Ints,
    length: Floats,
    path: Floats,
    branch: Ints,
    position: Floats,
    label: Ints,
    weight: Floats,
    r: Floats,
    bins_per_um: float,
    share: Floats,
    sums: Floats,
) -> None:
    count = branch.shape[1]
    near, far, bins = _room(count), _room(count), np.empty(count, dtype=np.uint32)
    grid = _Grid(_tabulate(r, np.arange(len(r) + 1)), bins_per_um)
    for about in range(len(parent)):
        origin, heading = unfold(parent, length, path, about)
        steps, counts = count_layers(parent, length, origin, heading, about, TOLERANCE)
        layers = _tabulate(steps, counts)
        for row in range(len(branch)):
            first, stop = _search(branch[row], about - 1), _search(branch[row], about)
            if first == stop:
                continue
            spines = branch[row], position[row], label[row], weight[row]
            nears, fars = _gather(
                spines, position[row, first:stop], origin, heading, layers, r, share, near, far
            )
            for source in range(first, stop):
                at, own = position[row, source], weight[row, source]
                out = sums[row, label[row, source]]
                _find_bins(at, far, fars, grid, bins)
                for target in range(fars):
                    out[bins[target]] += own * far.weight[target]
                _find_bins(at, near, nears, grid, bins)
                _add_near(at, own, near, nears, bins, layers, share, out)


@kernel(nogil=True)
def _room(count: int) -> _Targets:
    # Unsigned indices spare the inner loops numba's test for negative ones.
    index = np.empty(count, dtype=np.uint32)
    return _Targets(np.empty(count), index, np.empty(count), index.copy(), index.copy())


@kernel(nogil=True)
def _tabulate(steps: Floats, counts: Ints) -> _Stairs:
    table = np.full(_CELLS_PER_STEP * len(steps), counts[-1], dtype=np.int32)
    margin = 0.01 * (steps[-1] - steps[0]) + 1e-3
    scale = len(table) / (steps[-1] - steps[0] + 2 * margin)
    layers = _Stairs(steps, counts, table, steps[0] - margin, scale)
    filled = 0
    for index in range(len(steps)):
        cell = int(_cell(steps[index], layers.start, scale, len(table)))
        table[filled:cell] = counts[index]
        table[cell] = -1
        filled = cell + 1
    return layers


@kernel(nogil=True, inline="always")
def _cell(place: float, start: float, scale: float, cells: int) -> Any:
    return np.uint32(min(max((place - start) * scale, 0.0), cells - 1.0))


@kernel(nogil=True)
def _gather(
    spines: tuple[Ints, Floats, Ints, Floats],
    sources: Floats,
    origin: Floats,
    heading: Floats,
    layers: _Stairs,
    r: Floats,
    share: Floats,
    near: _Targets,
    far: _Targets,
) -> tuple[int, int]:
    """Sort the spines in reach of the sources into `near` and `far`, and count both.

    A far target's mirror image is off the tree for every source, so its 1/m goes into its weight.
    """
    branch, position, label, weight = spines
    steps, counts, table, start, scale = layers
    low = high = sources[0]
    for source in sources:
        low, high = min(low, source), max(high, source)
    nears = fars = 0
    for spine in range(len(branch)):
        on = np.uint64(branch[spine])
        place = origin[on] + heading[on] * position[spine]
        if not low - r[-1] < place < high + r[-1]:
            continue
        over = table[_cell(place, start, scale, len(table))]
        if over < 0:
            over = counts[_search(steps, place)]
        row = label[spine] * (len(r) + 1)
        if 2 * low - place > steps[-1] or 2 * high - place < steps[0]:
            far.place[fars], far.row[fars] = place, row
            far.weight[fars] = weight[spine] * share[over]
            fars += 1
        else:
            near.place[nears], near.row[nears] = place, row
            near.weight[nears], near.layers[nears] = weight[spine], over
            nears += 1
    return nears, fars


@kernel(nogil=True, inline="always")
def _find_bins(at: float, targets: _Targets, count: int, grid: _Grid, bins: Any) -> None:
    """Each target's index into the sums: that of the first r beyond it, or a spare one."""
    place, row = targets.place, targets.row
    r, counts, table, start, scale = grid.stairs
    per_um, spare = grid.bins_per_um, float(len(r))
    if per_um > 0:
        shift = 1 + (TOLERANCE - r[0]) * per_um
        for target in range(count):
            distance = abs(place[target] - at)
            index = min(max(distance * per_um + shift, 0.0), spare)
            bins[target] = row[target] + np.int32(index if distance > TOLERANCE else spare)
        return
    for target in range(count):
        distance = abs(place[target] - at)
        found = table[_cell(distance + TOLERANCE, start, scale, len(table))]
        if found < 0:
            found = counts[_search(r, distance + TOLERANCE)]
        bins[target] = row[target] + (found if distance > TOLERANCE else len(r))


@kernel(nogil=True, inline="always")
def _add_near(
    at: float,
    own: float,
    near: _Targets,
    count: int,
    bins: Any,
    layers: _Stairs,
    share: Floats,
    out: Floats,
) -> None:
    steps, counts, table, start, scale = layers
    place, under, weight, _, cells = near
    # A loop of its own, which the compiler can vectorise.
    for target in range(count):
        cells[target] = _cell(2 * at - place[target], start, scale, len(table))
    for target in range(count):
        over = table[cells[target]]
        if over < 0:
            over = counts[_search(steps, 2 * at - place[target])]
        out[bins[target]] += own * weight[target] * share[np.uint32(over + under[target])]


@kernel(nogil=True, inline="always")
def _search(steps: Any, value: float) -> int:
    """How many steps are at most `value`. numba's searchsorted is slower, and slow to compile."""
    low, size = 0, len(steps)
    while size > 1:
        half = size // 2
        low += half * (steps[low + half - 1] <= value)
        size -= half
    return low + (steps[low] <= value)
