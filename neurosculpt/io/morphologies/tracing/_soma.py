"""The area of a soma, as NEURON's Import3d finds it from points, an outline or a stack of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurosculpt._errors import counted, warn
from neurosculpt._types import Floats
from neurosculpt.arbor import cone_area
from neurosculpt.io.morphologies.tracing._nodes import SOMA, Nodes, roots_of
from neurosculpt.io.morphologies.tracing._outlines import separate_outlines


@dataclass(frozen=True, eq=False)
class Soma:
    """The mean of a soma's points, its area in µm² (0 if unknown), and how it was traced."""

    centre: Floats
    area: float
    traced_as: str

    @property
    def diam(self) -> float:
        """The diameter and length of a cylinder with this area."""
        return float(np.sqrt(self.area / np.pi))


def soma_of_points(nodes: Nodes, source: object) -> Soma | None:
    """The soma of an SWC tree, whose points are in the order of their ids."""
    rows = np.flatnonzero(nodes.kind == SOMA)
    if not len(rows):
        return None
    soma = nodes.take(rows)
    diam, centre = np.maximum(soma.diam, 0), soma.xyz.mean(axis=0)
    length = np.linalg.norm(soma.xyz - soma.xyz[soma.above], axis=1)
    if len(soma) == 1:
        return Soma(centre, np.pi * diam[0] ** 2, "one point")
    if _is_three_point(soma, length):
        return Soma(centre, np.pi * diam[0] ** 2, "three points")
    if not diam.any():
        piece = roots_of(soma)
        order = np.argsort(piece, kind="stable")
        return soma_of_outlines(
            np.split(soma.xyz[order], np.flatnonzero(np.diff(piece[order])) + 1)
        )
    if not length.any():
        return Soma(centre, np.pi * diam.max() ** 2, f"{len(soma):,} unlinked or coincident points")
    area = float(cone_area(length, diam, diam[soma.above]).sum())
    traced_as = f"{len(soma):,} points joined by cones"
    if rows[0] == 0 and nodes.parent[0] < 0 and (rows[1] != 1 or nodes.parent[1] != 0):
        # Import3d makes a section of its own of a first point that the next row does not continue.
        area += np.pi * diam[0] ** 2
        traced_as += ", plus a sphere at the first as in Import3d"
    if _is_ring(soma, length):
        warn(
            f"{source}: the soma's points look like an outline, but have radii and so were read as "
            f"a tube of {area:,.0f} µm², as Import3d does. For an outline, set those radii to 0."
        )
    return Soma(centre, area, traced_as)


def _is_three_point(soma: Nodes, length: Floats) -> bool:
    """NeuroMorpho.Org's soma: a centre and two points one radius away, give or take rounding."""
    return bool(
        len(soma) == 3
        and soma.children.max() == 2
        and np.allclose(soma.diam, soma.diam[0], rtol=0.01)
        and abs(length.sum() - soma.diam[0]) < 0.1 * soma.diam[0]
    )


def _is_ring(soma: Nodes, length: Floats) -> bool:
    radius = np.linalg.norm(soma.xyz - soma.xyz.mean(axis=0), axis=1).mean()
    closes = np.linalg.norm(soma.xyz[0] - soma.xyz[-1]) < length.sum() / 3
    return bool(len(soma) > 4 and soma.children.max() == 1 and closes and soma.diam.max() < radius)


def soma_of_cones(nodes: Nodes) -> Soma | None:
    """The soma of a model whose every somatic link is a cone, or else a sphere."""
    soma = nodes.take(np.flatnonzero(nodes.kind == SOMA))
    if not len(soma):
        return None
    diam = np.maximum(soma.diam, 0)
    length = np.linalg.norm(soma.xyz - soma.xyz[soma.above], axis=1) * ~soma.wired
    if not length.any():
        return Soma(soma.xyz.mean(axis=0), np.pi * diam.max() ** 2, "a sphere")
    area = cone_area(length, diam, diam[soma.above])[length > 0]
    return Soma(soma.xyz.mean(axis=0), float(area.sum()), counted(len(area), "cone"))


def soma_of_contours(contours: Sequence[Floats]) -> Soma:
    """The soma of an ASC, XML or H5 file, from rows of x, y, z and diameter."""
    rows = np.concatenate(contours)
    xyz, diam = rows[:, :3], np.maximum(rows[:, 3], 0)
    _, spread, axes = np.linalg.svd(xyz - xyz.mean(axis=0), full_matrices=False)
    if not spread.any():
        return Soma(xyz[0], np.pi * diam.max() ** 2, "one point")
    if spread[1] > 0.01 * spread[0]:
        return soma_of_outlines([contour[:, :3] for contour in contours])
    # Points on a line outline nothing; they are SWC's cones, converted.
    along = xyz @ axes[0]
    diam = diam[along.argsort()]
    area = float(cone_area(np.diff(np.sort(along)), diam[:-1], diam[1:]).sum())
    return Soma(xyz.mean(axis=0), area, f"{len(rows):,} points joined by cones")


def outline_of(soma: Soma) -> Floats:
    """An outline with the soma's centre and area."""
    angle = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    # An ellipse, because rounding would decide the long axis of a circle.
    shape = np.column_stack([1.1 * np.cos(angle), np.sin(angle), 0 * angle])
    return np.asarray(soma.centre + shape * np.sqrt(soma.area / _outline_area(shape)))


def soma_of_outlines(outlines: Sequence[Floats]) -> Soma:
    """The soma inside one outline, or inside a stack of outlines at different depths."""
    points = np.concatenate(outlines)
    outlines = [each for outline in outlines for each in separate_outlines(outline)]
    centre = points.mean(axis=0)
    closed = [outline for outline in outlines if len(outline) > 2 and np.ptp(outline, axis=0).any()]
    area, traced_as = 0.0, f"an outline of {counted(len(points), 'point')}"
    if len(closed) > 1 and np.ptp([outline[:, 2].mean() for outline in closed]) > 0:
        area, traced_as = _stack_area(closed), f"a stack of {len(closed):,} outlines"
    elif closed:
        area = max(map(_outline_area, closed))
    if not area > 0:
        area = 4 * np.pi * np.linalg.norm(points - centre, axis=1).mean() ** 2
        traced_as = f"{counted(len(points), 'point')} on a sphere"
    return Soma(centre, float(area), traced_as)


def _resampled(outline: Floats) -> Floats:
    """101 points from the first to the last, evenly spaced as seen along z."""
    along = np.append(0, np.linalg.norm(np.diff(outline[:, :2], axis=0), axis=1).cumsum())
    even = np.linspace(0, along[-1], 101)
    return np.column_stack([np.interp(even, along, column) for column in outline.T])


def _outline_area(outline: Floats) -> float:
    """The area of 20 cones along the outline's long axis, each as wide as the outline is there."""
    points = _resampled(outline)
    points -= points.mean(axis=0)
    _, minor, major = np.linalg.eigh(points.T @ points)[1].T
    major = major * np.sign(major[np.abs(major).argmax()])
    if np.hypot(*minor[:2]) < 1e-6:
        return 0.0
    along, across = points @ major, points[:, :2] @ minor[:2] / np.hypot(*minor[:2])
    along, across = (np.roll(values, -int(along.argmax())) for values in (along, across))
    turn = int(along.argmin())
    if turn == 0:
        return 0.0
    sides = [
        _rising(along[:turn][::-1], across[:turn][::-1]),
        _rising(along[turn:], across[turn:]),
    ]
    stations = np.sort(np.concatenate([side[0] for side in sides]))
    stations = np.linspace(stations[1], stations[-2], 21)
    diam = np.abs(np.interp(stations, *sides[0]) - np.interp(stations, *sides[1]))
    diam[0], diam[-1] = diam[:2].mean(), diam[-2:].mean()
    return float(cone_area(np.diff(stations), diam[:-1], diam[1:]).sum())


def _rising(along: Floats, across: Floats) -> tuple[Floats, Floats]:
    """One side of an outline, without the points at which it doubles back."""
    keep = np.append(True, along[1:] > np.maximum.accumulate(along)[:-1])
    return along[keep], across[keep]


def _stack_area(outlines: Sequence[Floats]) -> float:
    """The area of cones between circles that stand for the outlines, in order of depth."""
    centres, diams = [], []
    for outline in sorted(outlines, key=lambda outline: outline[:, 2].mean()):
        points = _resampled(outline)
        perimeter = np.linalg.norm(outline - np.roll(outline, 1, axis=0), axis=1).sum()
        centres.append(points.mean(axis=0))
        diams.append(np.linalg.norm(points - centres[-1], axis=1).mean() + perimeter / (2 * np.pi))
    length = np.linalg.norm(np.diff(centres, axis=0), axis=1)
    return float(cone_area(length, np.array(diams[:-1]), np.array(diams[1:])).sum())
