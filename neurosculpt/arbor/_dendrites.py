"""The dendrites as edges and branches, however the model happens to divide them into sections."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neurosculpt._types import Bools, Floats, Ints, Strings
from neurosculpt.arbor._arrays import ReadOnlyArrays, cone_area, cone_volume, ranges

DENDRITIC = ("apical", "basal")


@dataclass(frozen=True, eq=False, repr=False)
class SectionGraph(ReadOnlyArrays):
    """The sections and their points, as `Arbor` describes them."""

    names: tuple[str, ...]
    parent: Ints
    attach: Floats
    region: Strings
    backwards: Bools
    offsets: Ints
    xyz: Floats
    diam: Floats
    arc: Floats
    # Dendritic sections that NEURON needs in order to reach the soma, which no cut may shorten.
    _fixed: Bools

    @cached_property
    def length(self) -> Floats:
        """The length of each section."""
        length = self.arc[self.offsets[1:] - 1]
        length.flags.writeable = False
        return length


@dataclass(frozen=True, eq=False)
class Edges(ReadOnlyArrays):
    """Straight pieces of dendrite, branch by branch and outwards along each. Some have no length.

    An edge starts at `arc` µm along its `section`, which is `position` µm along its `branch` and
    `path` µm from its stem's first point.
    """

    section: Ints
    arc: Floats
    branch: Ints
    position: Floats
    path: Floats
    length: Floats
    region: Strings
    start: Floats
    end: Floats
    start_diam: Floats
    end_diam: Floats

    @property
    def area(self) -> Floats:
        """Membrane area in µm², as NEURON counts it."""
        return self._area.copy()

    @cached_property
    def _area(self) -> Floats:
        # Without 3-D points NEURON sees cylinders, with no ring where the diameter steps.
        step = (self.length == 0) & np.isnan(self.start[:, 0])
        return np.where(step, 0.0, cone_area(self.length, self.start_diam, self.end_diam))

    @property
    def volume(self) -> Floats:
        """Volume in µm³."""
        return cone_volume(self.length, self.start_diam, self.end_diam)


@dataclass(frozen=True, eq=False)
class Branches(ReadOnlyArrays):
    """Stretches of dendrite between forks and tips, depth first, so each subtree is one range.

    Branch b has the edges `offsets[b]:offsets[b + 1]` and starts `path` µm along its `stem`
    (numbered from 0). `parent` is -1 and `order` 1 at a stem's start. `children` is 0 at a tip and
    2 or more at a branch point. `region` is that of the branch's last edge.
    """

    parent: Ints
    children: Ints
    order: Ints
    stem: Ints
    path: Floats
    length: Floats
    region: Strings
    offsets: Ints


def trace_dendrites(arbor: SectionGraph) -> tuple[Edges, Branches]:
    """Split sections where branches leave them, and join those that merely continue."""
    hanging = _hanging_dendrites(arbor)
    rows, offsets, fork_point = _with_fork_points(arbor, hanging)
    runs, parent = _walk(hanging, offsets, fork_point)
    run_branch, run_section, run_first, run_last = np.array(runs, dtype=np.int64).reshape(-1, 4).T
    counts = run_last - run_first
    first = ranges(run_first, counts)
    branch, section = np.repeat(run_branch, counts), np.repeat(run_section, counts)
    start, end = rows[first], rows[first + 1]
    length = end[:, 4] - start[:, 4]

    branch_length = np.zeros(len(parent))
    run_position = np.zeros(len(runs))
    for run, run_length in enumerate(rows[run_last, 4] - rows[run_first, 4]):
        run_position[run] = branch_length[run_branch[run]]
        branch_length[run_branch[run]] += run_length
    position = np.repeat(run_position, counts) + (
        start[:, 4] - np.repeat(rows[run_first, 4], counts)
    )

    order = np.ones(len(parent), dtype=np.int64)
    path = np.zeros(len(parent))
    for child in np.flatnonzero(parent >= 0):
        above = parent[child]
        order[child], path[child] = order[above] + 1, path[above] + branch_length[above]
    edge_offsets = np.searchsorted(branch, np.arange(len(parent) + 1))
    edges = Edges(
        section=section,
        arc=start[:, 4].copy(),
        branch=branch,
        position=position,
        path=path[branch] + position,
        length=length,
        region=arbor.region[section],
        start=start[:, :3].copy(),
        end=end[:, :3].copy(),
        start_diam=start[:, 3].copy(),
        end_diam=end[:, 3].copy(),
    )
    return edges, Branches(
        parent=parent,
        children=np.bincount(parent[parent >= 0], minlength=len(parent)),
        order=order,
        stem=np.cumsum(parent < 0) - 1,
        path=path,
        length=branch_length,
        region=edges.region[edge_offsets[1:] - 1],
        offsets=edge_offsets,
    )


def true_attachment(arbor: SectionGraph, section: int) -> tuple[int, float]:
    """Where a section hangs. One at a dendrite's very start hangs where that dendrite does."""
    parent, attach = int(arbor.parent[section]), float(arbor.attach[section])
    while parent >= 0 and attach == 0 and arbor.region[parent] in DENDRITIC:
        parent, attach = int(arbor.parent[parent]), float(arbor.attach[parent])
    return parent, attach


def _hanging_dendrites(arbor: SectionGraph) -> dict[int, dict[float, list[int]]]:
    """The dendritic children at each place on each dendrite. The stems hang from -1."""
    dendritic = np.isin(arbor.region, DENDRITIC)
    hanging: dict[int, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
    for section in np.flatnonzero(dendritic).tolist():
        parent, attach = true_attachment(arbor, section)
        if parent < 0 or not dendritic[parent]:
            parent, attach = -1, 1.0
        hanging[parent][attach].append(section)
    return hanging


def _with_fork_points(
    arbor: SectionGraph, hanging: dict[int, dict[float, list[int]]]
) -> tuple[Floats, Ints, dict[tuple[int, float], int]]:
    """Rows of x, y, z, diameter and arc, with one more wherever a branch leaves mid-section."""
    rows = np.column_stack([arbor.xyz, arbor.diam, arbor.arc])
    forks = sorted((on, at) for on, places in hanging.items() for at in places if at < 1)
    before, added = [], []
    for section, attach in forks:
        low, high = arbor.offsets[section : section + 2]
        arc = attach * arbor.length[section]
        after = min(low + max(int(np.searchsorted(arbor.arc[low:high], arc)), 1), high - 1)
        span = arbor.arc[after] - arbor.arc[after - 1]
        part = (arc - arbor.arc[after - 1]) / span if span > 0 else 0.0
        before.append(after)
        added.append(rows[after - 1] + part * (rows[after] - rows[after - 1]))
    if not forks:
        return rows, arbor.offsets, {}
    return (
        np.insert(rows, before, added, axis=0),
        arbor.offsets + np.searchsorted(before, arbor.offsets),
        {fork: int(before[index]) + index for index, fork in enumerate(forks)},
    )


def _walk(
    hanging: dict[int, dict[float, list[int]]],
    offsets: Ints,
    fork_point: dict[tuple[int, float], int],
) -> tuple[list[tuple[int, int, int, int]], Ints]:
    """Runs of points as (branch, section, first, last), and each branch's parent."""
    runs = []
    parents: list[int] = []
    stack = [(-1, stem, 0.0) for stem in reversed(hanging[-1][1.0])]
    while stack:
        parent, section, start = stack.pop()
        branch = len(parents)
        parents.append(parent)
        ahead = [(section, start)]
        while len(ahead) == 1:
            section, start = ahead[0]
            stop = min((at for at in hanging[section] if at > start), default=1.0)
            first = fork_point.get((section, start), offsets[section])
            last = fork_point.get((section, stop), offsets[section + 1] - 1)
            runs.append((branch, section, first, last))
            ahead = [(section, stop)] if stop < 1 else []
            ahead += [(child, 0.0) for child in hanging[section][stop]]
        stack += [(branch, *place) for place in reversed(ahead)]
    return runs, np.array(parents, dtype=np.int64)
