"""One stem as a network of branches, and its unfolding onto a line.

Seen from one branch, every place on a tree lies either ahead of it or behind it. Lay the branch
on a line from 0 to its length, what is ahead to the right and what is behind to the left. The
distance along the tree from a place t on that branch to any place u is then |u − t|.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neurosculpt._kernels import kernel, part
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import Arbor


@dataclass(frozen=True, eq=False)
class Stem:
    """Branches with parents before children. Branch 0 is the root, and its `parent` is -1."""

    parent: Ints
    length: Floats

    @cached_property
    def path(self) -> Floats:
        """The path distance of each branch's start."""
        path = np.zeros(len(self.parent))
        for branch, above in enumerate(self.parent[1:].tolist(), start=1):
            path[branch] = path[above] + self.length[above]
        return path

    @property
    def total_length(self) -> float:
        return float(self.length.sum())

    @cached_property
    def extent(self) -> Floats:
        """Where the tree, unfolded about each branch, begins and ends: two rows."""
        return np.array([self.layers(branch)[0][[0, -1]] for branch in range(len(self.parent))]).T

    def layers(self, branch: int) -> tuple[Floats, Ints]:
        """How many points of the tree lie over each point of the line: see `count_layers`."""
        origin, heading = unfold(self.parent, self.length, self.path, branch)
        return count_layers(self.parent, self.length, origin, heading, branch, 0.0)

    def farthest(self, branch: Ints, position: Floats) -> Floats:
        """The distance from each place to the point of the tree that is farthest from it."""
        return np.maximum(position - self.extent[0, branch], self.extent[1, branch] - position)

    def length_within(self, path: Floats) -> Floats:
        """The length of dendrite up to each path distance."""
        return np.clip(path[:, None] - self.path, 0, self.length).sum(axis=1)


def stem_of(arbor: Arbor, stem: int) -> tuple[Stem, int]:
    """A stem of a cell, and the index of its root among the cell's branches."""
    branches = arbor.branches
    first, stop = np.searchsorted(branches.stem, [stem, stem + 1])
    parent = np.maximum(branches.parent[first:stop] - first, -1)
    return Stem(parent, branches.length[first:stop].copy()), int(first)


@kernel(nogil=True)
def unfold(parent: Ints, length: Floats, path: Floats, about: int) -> tuple[Floats, Floats]:
    """Where each branch starts on the line of the branch `about`, and its heading, 1 or -1."""
    above = np.zeros(len(parent), dtype=np.bool_)
    branch = parent[about]
    while branch >= 0:
        above[branch] = True
        branch = parent[branch]
    origin, heading = path - path[about], np.ones(len(parent))
    for branch in range(1, len(parent)):
        if above[branch] or branch == about:
            continue
        up = parent[branch]
        heading[branch] = -1.0 if above[up] else heading[up]
        if not above[up]:
            origin[branch] = origin[up] + heading[up] * length[up]
    return origin, heading


@kernel(nogil=True)
def count_layers(
    parent: Ints, length: Floats, origin: Floats, heading: Floats, about: int, delay: float
) -> tuple[Floats, Ints]:
    """The sorted places of the unfolded forks and tips, and the count of layers between them.

    `layers[i]` holds just before `steps[i]`; the last, 0, holds beyond them all. Each step is
    moved `delay` away from the branch, so that a fork or tip reached exactly counts once.
    """
    count = len(parent)
    children, layers = np.zeros(count + 1, dtype=np.int64), np.zeros(count + 2, dtype=np.int64)
    for up in parent:
        children[up] += 1
    steps, change = np.empty(count + 1), layers[1:]
    for branch in range(count):
        side = 1 if heading[branch] > 0 and branch >= about else -1
        steps[branch] = origin[branch] + heading[branch] * length[branch] + side * delay
        change[branch] = side * (children[branch] - 1)
    steps[count], change[count] = origin[0] - delay, 1
    _sort_together(steps, change)
    for step in range(count + 1):
        layers[step + 1] += layers[step]
    return steps, layers


@part
def _sort_together(keys: Floats, values: Ints) -> None:
    """Shell's sort, in place. numba's own takes seconds to compile."""
    gap = len(keys)
    while gap > 1:
        gap = (gap + 1) // 3
        for index in range(gap, len(keys)):
            key, value, place = keys[index], values[index], index
            while place >= gap and keys[place - gap] > key:
                keys[place], values[place] = keys[place - gap], values[place - gap]
                place -= gap
            keys[place], values[place] = key, value
