"""The dendrites cut exactly where they cross shells, by radial or by path distance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from neurosculpt._checks import choice, positive
from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor._arbor import Arbor, require_3d
from neurosculpt.arbor._arrays import ranges
from neurosculpt.arbor._places import Places

DISTANCES = ("radial", "path")
MAX_SHELLS = 100_000


@dataclass(frozen=True, eq=False)
class Pieces:
    """Parts of edges that lie in one shell each, in the order of the edges and outwards.

    A piece runs from `start` to `stop` µm along its `edge`. Shell k holds the distances from
    `bounds[k]` up to, but not including, `bounds[k + 1]`; what lies before the first bound has
    shell -1, and what lies beyond the last has `len(bounds) - 1`. Every edge has a piece.
    """

    edge: Ints
    start: Floats
    stop: Floats
    shell: Ints


def distance_of(places: Places, distance: str) -> Floats:
    """How far places lie from the soma: from its centre ("radial"), or along the "path"."""
    if choice("distance", distance, DISTANCES) == "path":
        return places.path
    require_3d(places.arbor, "Radial distance")
    return np.linalg.norm(places.xyz - places.arbor.centre, axis=1)


def shell_of(places: Places, bounds: Floats, distance: str) -> Ints:
    """The shell of each place, numbered as in `Pieces`."""
    return np.searchsorted(bounds, distance_of(places, distance), side="right") - 1


def branch_ends(arbor: Arbor) -> Places:
    """Each branch's far end: a tip or a branch point, as `arbor.branches.children` tells."""
    edge = arbor.branches.offsets[1:] - 1
    return Places(arbor, edge, arbor.edges.length[edge])


@lru_cache(maxsize=4)
def extent(arbor: Arbor, distance: str, region: str | None = None) -> float:
    """The distance of the farthest place on the dendrites, or on those of one region."""
    edges = arbor.edges
    if choice("distance", distance, DISTANCES) == "path":
        far = edges.path + edges.length
    else:
        require_3d(arbor, "Radial distance")
        start, end = edges.start - arbor.centre, edges.end - arbor.centre
        far = np.sqrt(np.maximum(_dot(start, start), _dot(end, end)))
    return float((far if region is None else far[edges.region == region]).max(initial=0))


def even_bounds(arbor: Arbor, step: float, distance: str) -> Floats:
    """Bounds from 0, `step` µm apart, whose shells hold all the dendrites."""
    step = positive("step", step, unit="µm")
    farthest = extent(arbor, distance)
    if farthest / step >= MAX_SHELLS:
        raise InputError(
            f"step={step:g} µm would cut dendrites that reach {farthest:,.0f} µm into over "
            f"{MAX_SHELLS:,} shells; give a larger step, and check that the cell is in µm."
        )
    bounds = step * np.arange(int(farthest / step) + 3, dtype=np.float64)
    return bounds[: np.searchsorted(bounds, farthest, side="right") + 1]


def cut_into_shells(arbor: Arbor, bounds: Floats, distance: str) -> Pieces:
    """Cut every edge where it crosses one of the rising `bounds`. The arrays are shared."""
    return _cut(arbor, tuple(bounds.tolist()), choice("distance", distance, DISTANCES))


# Every variant of an experiment starts from one arbor, which its own few cuts must not push out.
@lru_cache(maxsize=4)
def _cut(arbor: Arbor, radii: tuple[float, ...], distance: str) -> Pieces:
    bounds, edges = np.array(radii, dtype=np.float64), arbor.edges
    # No place on an edge is farther than its length from its start. Most are far from any bound.
    far, reach = edges.path if distance == "path" else _radii(arbor), edges.length + 1e-6
    shell = np.searchsorted(bounds, far, side="right")
    around = np.concatenate([[-np.inf], bounds, [np.inf]])
    close = np.flatnonzero((far - reach <= around[shell]) | (far + reach >= around[shell + 1]))
    cut = _cut_edges(arbor, close, bounds, distance)
    counts = np.ones(len(far), dtype=np.int64)
    counts[close] = np.bincount(cut.edge, minlength=len(close))
    edge = np.repeat(np.arange(len(far)), counts)
    pieces = Pieces(edge, np.zeros(len(edge)), edges.length[edge], shell[edge] - 1)
    rows = ranges((counts.cumsum() - counts)[close], counts[close])
    pieces.start[rows], pieces.stop[rows], pieces.shell[rows] = cut.start, cut.stop, cut.shell
    return pieces


def _radii(arbor: Arbor) -> Floats:
    """How far each edge starts from the soma's centre."""
    require_3d(arbor, "Radial distance")
    start = arbor.edges.start - arbor.centre
    return np.sqrt(_dot(start, start))


def _cut_edges(arbor: Arbor, chosen: Ints, bounds: Floats, distance: str) -> Pieces:
    """The pieces of the `chosen` edges, which their `edge` indexes."""
    length, path = arbor.edges.length[chosen], arbor.edges.path[chosen]
    lines = _Lines.of(arbor, chosen) if distance == "radial" else None
    if lines is None:
        crossed, bound = _bounds_between(bounds, path, path + length)
        at = bound - path[crossed]
    else:
        crossed, at = lines.crossings(bounds, length)
    inside = (at > 0) & (at < length[crossed])
    edge = np.concatenate([np.arange(len(length)), crossed[inside]])
    start = np.concatenate([np.zeros(len(length)), at[inside]])
    order = np.lexsort((start, edge))
    edge, start = edge[order], start[order]
    stop = length[edge]
    continued = np.flatnonzero(edge[1:] == edge[:-1])
    stop[continued] = start[continued + 1]
    # An edge that only touches a sphere may do so at its middle, so ask at two other places.
    offsets = start + np.array([[0.25], [0.75]]) * (stop - start)
    far = path[edge] + offsets if lines is None else lines.radius(edge, offsets)
    shell = np.searchsorted(bounds, far.max(axis=0), side="right") - 1
    return Pieces(edge, start, stop, shell)


def _bounds_between(bounds: Floats, low: Floats, high: Floats) -> tuple[Ints, Floats]:
    """Pairs of an index i and a bound strictly between `low[i]` and `high[i]`."""
    first = np.searchsorted(bounds, low, side="right")
    counts = np.maximum(np.searchsorted(bounds, high) - first, 0)
    return np.repeat(np.arange(len(low)), counts), bounds[ranges(first, counts)]


class _Lines(NamedTuple):
    """Each edge's line: the offset at which it is nearest the soma's centre, and how near."""

    foot: Floats
    miss_squared: Floats
    end_radii: tuple[Floats, Floats]

    @classmethod
    def of(cls, arbor: Arbor, chosen: Ints) -> _Lines:
        edges, centre = arbor.edges, arbor.centre
        start, end = edges.start[chosen] - centre, edges.end[chosen] - centre
        length = edges.length[chosen]
        direction = (end - start) / np.where(length > 0, length, np.inf)[:, None]
        foot = -_dot(start, direction)
        nearest = start + foot[:, None] * direction
        radii = np.sqrt(_dot(start, start)), np.sqrt(_dot(end, end))
        return cls(foot, _dot(nearest, nearest), radii)

    def radius(self, edge: Ints | slice, offset: Floats) -> Floats:
        return np.sqrt(self.miss_squared[edge] + (offset - self.foot[edge]) ** 2)

    def crossings(self, bounds: Floats, length: Floats) -> tuple[Ints, Floats]:
        """Edges, and the offsets at which they cross spheres: first going in, then going out."""
        closest = self.radius(slice(None), np.clip(self.foot, 0, length))
        crossed, at = [], []
        for sign, farthest in zip((-1, 1), self.end_radii, strict=True):
            edge, radius = _bounds_between(bounds, closest, farthest)
            crossed.append(edge)
            half_chord = np.sqrt(np.maximum(radius**2 - self.miss_squared[edge], 0))
            at.append(self.foot[edge] + sign * half_chord)
        return np.concatenate(crossed), np.concatenate(at)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)
