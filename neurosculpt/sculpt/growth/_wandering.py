"""Paths for new dendrite, pieced together from the cell's own."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor, Places, on_branches

# A heading is the chord over this length (µm), which evens out the jitter of tracing.
HEADING_UM = 10.0
_PIECE_UM = 15.0
_LONGEST_STEP_UM = 5.0
_MAX_DONORS = 1500
# A piece is drawn from this many whose bearing is the most alike.
_ALIKE = 20
_USUAL_FORK_ANGLE = math.radians(60)


class Wanderer:
    """Lays paths that turn as one region's dendrites do.

    A path grows by copies of real pieces, each from a place whose heading, seen from the soma, is
    like the path's. So tortuosity, the spacing of points and the outward drift are the cell's own.
    Copies are turned about z and mirrored but hardly tilted, because reconstructions are noisier
    and flatter along the microscope's axis than across it.
    """

    def __init__(self, arbor: Arbor, region: str, rng: np.random.Generator) -> None:
        self._edges, self._centre, self._rng = arbor.edges, arbor.centre, rng
        edges = arbor.edges
        solid = np.flatnonzero((edges.region == region) & (edges.length > 0))
        self._directions = unit(edges.end[solid] - edges.start[solid])
        donors = solid[edges.position[solid] > 0]
        self._donors = rng.permutation(donors)[:_MAX_DONORS]
        heading = headings(Places(arbor, self._donors, np.zeros(len(self._donors))))
        offset = edges.start[self._donors] - self._centre
        poses = [_pose(*pair) for pair in zip(offset, heading, strict=True)]
        self._frames = [frame for frame, _ in poses]
        self._bearings = np.array([bearing for _, bearing in poses])
        self._branch_ends = arbor.branches.offsets[1:]
        self._fork_angles = _fork_angles(arbor, region)

    def steps(self, start: Floats, heading: Floats) -> Iterator[Floats]:
        """The points of an endless path after `start`, at most 5 µm apart."""
        trail = [start - HEADING_UM * heading, start]
        while True:
            origin = trail[-1]
            for point in origin + self._piece(origin, heading):
                previous, gap = trail[-1], math.dist(trail[-1], point)
                parts = math.ceil(gap / _LONGEST_STEP_UM)
                for part in range(1, parts + 1):
                    trail.append(previous + (point - previous) * (part / parts))
                    yield trail[-1]
            heading = _last_heading(trail)

    def fork(self, start: Floats, heading: Floats) -> Floats:
        """A sister's heading: at the angle of one of the cell's forks, to the outer side."""
        angle, side = self._rng.choice(self._fork_angles), self._rng.choice(self._directions)
        side = side - (side @ heading) * heading
        if side @ side < 1e-6:
            side = np.cross(heading, np.eye(3)[np.abs(heading).argmin()])
        side *= math.copysign(1, side @ (start - self._centre))
        return math.cos(angle) * heading + math.sin(angle) * unit(side)

    def _piece(self, origin: Floats, heading: Floats) -> Floats:
        """The next points, relative to `origin`."""
        edges = self._edges
        if not len(self._donors):
            return _PIECE_UM * heading[None]
        frame, bearing = _pose(origin - self._centre, heading)
        rank = int(self._rng.random() * min(_ALIKE, len(self._donors)))
        chosen = np.argpartition(-(self._bearings @ bearing), rank)[rank]
        first = self._donors[chosen]
        ahead = edges.position[first : self._branch_ends[edges.branch[first]]]
        span = slice(first, first + np.searchsorted(ahead, ahead[0] + _PIECE_UM))
        # Summed edge by edge, as a model's sections need not touch one another in space.
        piece = np.cumsum(edges.end[span] - edges.start[span], axis=0) @ self._frames[chosen].T
        return _turned(piece, self._bearings[chosen, :3], bearing[:3]) @ frame


def unit(vectors: Floats) -> Floats:
    """Vectors scaled to length 1. One without a length points along x."""
    size = np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True))
    return np.where(size > 0, vectors / np.where(size > 0, size, 1), [1.0, 0.0, 0.0])


def headings(places: Places) -> Floats:
    """Where the dendrite is heading at each place; on a branch of no length, away from the soma."""
    arbor = places.arbor
    chord = places.xyz - on_branches(arbor, places.branch, places.position - HEADING_UM).xyz
    return unit(np.where(chord.any(axis=1, keepdims=True), chord, places.xyz - arbor.centre))


def _last_heading(trail: list[Floats]) -> Floats:
    back, walked = len(trail) - 1, 0.0
    while back > 0 and walked < HEADING_UM:
        walked += math.dist(trail[back], trail[back - 1])
        back -= 1
    return unit(trail[-1] - trail[back])


def _pose(offset: Floats, heading: Floats) -> tuple[Floats, Floats]:
    """Axes for a place at `offset` from the soma, and its bearing, which they make comparable.

    The axes lead away from the soma in xy, across that, and away from it in z. The bearing is the
    heading and the direction from the soma along those axes.
    """
    x, y, z = offset.tolist()
    azimuth, elevation = math.atan2(y, x), math.atan2(abs(z), math.hypot(x, y))
    cos, sin = math.cos(azimuth), math.sin(azimuth)
    side = math.copysign(1, cos * heading[1] - sin * heading[0])
    frame = np.array([(cos, sin, 0), (-side * sin, side * cos, 0), (0, 0, math.copysign(1, z))])
    return frame, np.array([*(frame @ heading), math.cos(elevation), math.sin(elevation)])


def _turned(points: Floats, old: Floats, new: Floats) -> Floats:
    """Points after the least rotation that takes one unit vector to another: two reflections."""
    middle = unit(old + new)
    points = points - 2 * np.outer(points @ middle, middle)
    return points - 2 * np.outer(points @ new, new)


def _fork_angles(arbor: Arbor, region: str) -> Floats:
    """The angles between sister branches."""
    branches = arbor.branches
    child = np.flatnonzero((branches.parent >= 0) & (branches.region == region))
    child = child[branches.length[child] > 0]
    child = child[np.argsort(branches.parent[child], kind="stable")]
    heading = headings(on_branches(arbor, child, np.full(len(child), HEADING_UM)))
    sisters = np.diff(branches.parent[child]) == 0
    if not sisters.any():
        return np.array([_USUAL_FORK_ANGLE])
    return np.arccos(np.clip((heading[1:] * heading[:-1]).sum(axis=1)[sisters], -1, 1))
