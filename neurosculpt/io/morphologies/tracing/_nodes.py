"""A tracing as points that each name a parent: what every format is read into and written from."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats, Ints

SOMA, AXON, BASAL, APICAL = 1, 2, 3, 4
REGIONS = {SOMA: "soma", AXON: "axon", BASAL: "basal", APICAL: "apical"}
KINDS = {region: kind for kind, region in REGIONS.items()}
MAX_POINTS = 5_000_000


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points with their `id` in the file, SWC type (`kind`) and `parent` (an index; -1 at a root).

    The link to the parent is neurite unless the point is `wired`: then a section starts at the
    point itself, as NEURON's sections may. A point that starts a `stem` in a tree without a soma
    is wired, and does not make a fork of its parent.
    """

    id: Ints
    kind: Ints
    xyz: Floats
    diam: Floats
    parent: Ints
    wired: Bools
    stem: Bools

    def __len__(self) -> int:
        return len(self.id)

    @property
    def above(self) -> Ints:
        """Each point's parent, or the point itself at a root."""
        return np.where(self.parent < 0, np.arange(len(self)), self.parent)

    @property
    def children(self) -> Ints:
        """How many children each point has."""
        return np.bincount(self.parent[(self.parent >= 0) & ~self.stem], minlength=len(self))

    @property
    def starts(self) -> Bools:
        """Where a neurite begins: at points whose link to a parent, if any, has no membrane."""
        unlinked = self.wired | (self.parent < 0) | (self.kind[self.above] == SOMA)
        return unlinked & (self.kind != SOMA)

    @property
    def link_length(self) -> Floats:
        """The length of neurite between each point and its parent."""
        length = np.linalg.norm(self.xyz - self.xyz[self.above], axis=1)
        return np.where(self.starts | (self.kind == SOMA), 0.0, length)

    def scaled(self, xyz: Floats, diam: float) -> Nodes:
        return replace(self, xyz=self.xyz * xyz, diam=self.diam * diam)

    def take(self, rows: Ints) -> Nodes:
        """These points, in this order. One whose parent is not among them becomes a root."""
        index = np.full(len(self) + 1, -1)
        index[rows] = np.arange(len(rows))
        taken = Nodes(*(getattr(self, field.name)[rows] for field in fields(self)))
        return replace(taken, parent=index[taken.parent])


def nodes_of(rows: ArrayLike, kind: ArrayLike, parent: ArrayLike, wired: ArrayLike) -> Nodes:
    """Points from rows of x, y, z and diameter, numbered from 1."""
    rows = np.array(rows, dtype=np.float64).reshape(-1, 4)
    return Nodes(
        id=np.arange(len(rows)) + 1,
        kind=np.array(kind, dtype=np.int64),
        xyz=rows[:, :3],
        diam=rows[:, 3],
        parent=np.array(parent, dtype=np.int64),
        wired=np.broadcast_to(np.array(wired, dtype=bool), len(rows)).copy(),
        stem=np.zeros(len(rows), dtype=bool),
    )


def with_points_on_links(nodes: Nodes, ends: Ints, along: Floats) -> tuple[Nodes, Ints]:
    """Add points a share `along` the links that lead to the points `ends`; gives their indices."""
    if not len(ends):
        return nodes, ends
    places, place = np.unique(np.column_stack([ends, along.round(9)]), axis=0, return_inverse=True)
    end, part = places[:, 0].astype(np.int64), places[:, 1]
    start, added = nodes.parent[end], len(nodes) + np.arange(len(end))
    rows = np.append(np.arange(len(nodes)), end)
    more = Nodes(*(getattr(nodes, field.name)[rows] for field in fields(nodes)))
    more.xyz[added] += (1 - part[:, None]) * (nodes.xyz[start] - nodes.xyz[end])
    more.diam[added] += (1 - part) * (nodes.diam[start] - nodes.diam[end])
    follows = np.append(False, end[1:] == end[:-1])
    more.parent[added] = np.where(follows, added - 1, start)
    last = ~np.append(follows[1:], False)
    more.parent[end[last]] = added[last]
    return more, added[place.ravel()]


def check_size(points: int, source: object) -> None:
    """Refuse a tracing beyond the limit."""
    if points > MAX_POINTS:
        raise InputError(
            f"{source} is over the limit of {MAX_POINTS:,} points; resample it more coarsely."
        )


def nearest_marked(above: Ints, marked: Bools) -> Ints:
    """For each point, the first marked one on the way up from itself, or else its root.

    Steps double, so a chain of any depth takes a few passes. In a loop it is a point of the loop.
    """
    reached = np.where(marked, np.arange(len(above)), above)
    for _ in range(len(above).bit_length()):
        further = reached[reached]
        if np.array_equal(further, reached):
            break
        reached = further
    return reached


def roots_of(nodes: Nodes) -> Ints:
    """The root of each point's tree."""
    return nearest_marked(nodes.above, nodes.parent < 0)


def point_in_loop(nodes: Nodes) -> int | None:
    """A point that is its own ancestor, if there is one."""
    reached = roots_of(nodes)
    looped = reached[nodes.parent[reached] >= 0]
    return int(looped.min()) if len(looped) else None


def reroot(parent: Ints, point: int, onto: int = -1) -> None:
    """Turn the links between `point` and its root round, in place, and hang it from `onto`."""
    while point >= 0:
        above = int(parent[point])
        parent[point] = onto
        point, onto = above, point


def parents_first(nodes: Nodes) -> Nodes:
    """The points in their own order if parents come before children, otherwise depth first."""
    if (nodes.parent < np.arange(len(nodes))).all():
        return nodes
    by_parent = np.argsort(nodes.parent, kind="stable")
    bounds = np.searchsorted(nodes.parent[by_parent], np.arange(-1, len(nodes) + 1)).tolist()
    children = by_parent.tolist()
    order, stack = [], children[: bounds[1]][::-1]
    while stack:
        point = stack.pop()
        order.append(point)
        stack += children[bounds[point + 1] : bounds[point + 2]][::-1]
    return nodes.take(np.array(order, dtype=np.int64))
