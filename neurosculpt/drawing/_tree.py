"""The cell in two dimensions, true to its diameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D

from neurosculpt._checks import choice
from neurosculpt._types import Bools, Floats, Ints, Strings
from neurosculpt.arbor import DENDRITIC, Arbor, nearest, on_sections, ranges, require_3d, share
from neurosculpt.drawing import _style as style
from neurosculpt.drawing._shading import Shading

VIEWS = ("xy", "xz", "yz", "upright")
# An outline this wide, in points, keeps dendrites visible that are thinner than a pixel.
_HAIRLINE = 0.3
# Places this close (µm) are the same place, after the rounding of files and of NEURON's points.
_SAME_PLACE = 0.005
_CHANGE_COLOURS = {"removed": style.REMOVED, "added": style.ADDED, "new diameter": style.PALETTE[0]}


@dataclass(frozen=True, eq=False)
class Strokes:
    """Pieces of sections from `start` to `end` (x, y, z and diameter), with middles at `x`."""

    section: Ints
    x: Floats
    start: Floats
    end: Floats

    def __getitem__(self, which: Bools) -> Strokes:
        return Strokes(self.section[which], self.x[which], self.start[which], self.end[which])


def draw_arbor(
    arbor: Arbor,
    ax: Axes | None = None,
    *,
    shading: Shading | None = None,
    colour: str | None = None,
    parts: Strings | None = None,
    view: str = "xy",
    axon: bool = False,
    turned_as: Arbor | None = None,
) -> Axes:
    """Draw an arbor by region, in one `colour`, with a `shading`, or by its edges' `parts`.

    To lie over another drawing, it is `turned_as` that one's arbor.
    """
    pieces = strokes(arbor, axon=axon)
    outlines = _outlines(turned_as or arbor, arbor, pieces, view)
    ax = style.axis(ax, (5.6, 5.6))
    colours = colour or [style.REGION_COLOURS[region] for region in arbor.region[pieces.section]]
    if parts is not None:
        colours = _part_colours(arbor, pieces, parts, ax)
    shapes = _fill(ax, outlines, None if shading else colours)
    _draw_unplaced_soma(arbor, ax, view, colour)
    if shading:
        # A hairline in the lightest colours would not show on white.
        shapes.set_linewidth(0.9)
        shading.paint(shapes, pieces.section, pieces.x, ax)
    if turned_as is None:
        _draw_links(arbor, ax, view, axon)
    return frame(ax)


def draw_change(old: Arbor, new: Arbor, ax: Axes | None, view: str) -> Axes:
    """Draw what an edit removed, added or gave a new diameter, over the rest in grey."""
    was, now = strokes(old), strokes(new)
    (removed, _), (added, resized) = _differences(old, was, new), _differences(new, now, old)
    ax = draw_arbor(old, ax, colour=style.MUTED, view=view)
    handles = []
    changes = {"removed": was[removed], "new diameter": now[resized], "added": now[added]}
    for name, pieces in changes.items():
        if len(pieces.x):
            colour = _CHANGE_COLOURS[name]
            _fill(ax, _capsules(old, pieces, view), colour).set(label=name, linewidth=0.6)
            handles.append(Line2D([], [], color=colour, label=name))
    handles.append(Line2D([], [], color=style.MUTED, label="unchanged"))
    style.legend(ax, handles=handles, loc="lower left", bbox_to_anchor=(1, 0), borderaxespad=0)
    return frame(ax)


def strokes(arbor: Arbor, *, axon: bool = False) -> Strokes:
    """The sections in pieces, short enough for a colour to change where it should."""
    require_3d(arbor, "A drawing of the cell")
    section = np.repeat(np.arange(len(arbor.names)), np.diff(arbor.offsets))
    drawn = np.isfinite(arbor.xyz[:, 0]) & ((arbor.region[section] != "axon") | axon)
    first = np.flatnonzero((np.diff(section) == 0) & (np.diff(arbor.arc) > 0) & drawn[:-1])
    length = arbor.arc[first + 1] - arbor.arc[first]
    counts = np.ceil(length / np.ptp(arbor.xyz[drawn], axis=0).max() * 400).astype(np.int64)
    counts[arbor.region[section[first]] == "soma"] = 1
    point, part = np.repeat(first, counts), 1 / np.repeat(counts, counts)[:, None]
    rows = np.column_stack([arbor.xyz, arbor.diam, arbor.arc])
    step = part * (rows[point + 1] - rows[point])
    start = rows[point] + ranges(np.zeros_like(counts), counts)[:, None] * step
    along = share(start[:, 4] + step[:, 4] / 2, arbor.length[section[point]])
    x = np.where(arbor.backwards[section[point]], 1 - along, along)
    return Strokes(section[point], x, start[:, :4], (start + step)[:, :4])


def project(arbor: Arbor, xyz: Floats, view: str = "xy") -> Floats:
    """Where points in space fall in a drawing of this arbor."""
    if choice("view", view, VIEWS) != "upright":
        return xyz[:, ["xyz".index(name) for name in view]]
    edges = arbor.edges
    up = edges.length * (edges.region == "apical") @ (edges.end - arbor.centre)[:, :2]
    x, y = up / np.linalg.norm(up) if up.any() else (0, 1)
    return (xyz - arbor.centre)[:, :2] @ np.array([[y, x], [-x, y]])


def frame(ax: Axes, label: str = "{:g} µm") -> Axes:
    """Fit the axes to a drawing, at one scale in both directions, with a scale bar."""
    # A straight cell would otherwise get a frame too narrow for its title and scale bar.
    low, high = ax.dataLim.get_points()
    middle, half = (low + high) / 2, np.maximum(high - low, (high - low).max() / 3) / 2
    ax.update_datalim([middle - half, middle + half])
    ax.margins(0.02)
    ax.autoscale_view()
    ax.set_aspect("equal")
    style.scale_bar(ax, label)
    return ax


def _fill(ax: Axes, outlines: Any, colours: Any) -> PolyCollection:
    shapes = PolyCollection(outlines, facecolors=colours, edgecolors="face", linewidths=_HAIRLINE)
    # matplotlib would find the limits outline by outline.
    ax.add_collection(shapes, autolim=False)
    ax.update_datalim(np.reshape(outlines, (-1, 2)))
    return shapes


def _outlines(turned_as: Arbor, arbor: Arbor, pieces: Strokes, view: str) -> Floats:
    """Capsules; but a soma has flat ends, or is a disc if it is the cylinder for a sphere."""
    soma = (arbor.region[pieces.section] == "soma")[:, None]
    ends = np.concatenate([pieces.start[soma[:, 0]], pieces.end[soma[:, 0]]])
    span = arbor.length[arbor.region == "soma"].sum()
    if not np.allclose(ends[:, 3], span, rtol=0.02):
        return _capsules(turned_as, pieces, view, flat=soma)
    sphere = np.append(arbor.centre, span)
    start, end = np.where(soma, sphere, pieces.start), np.where(soma, sphere, pieces.end)
    return _capsules(turned_as, Strokes(pieces.section, pieces.x, start, end), view)


def _capsules(arbor: Arbor, pieces: Strokes, view: str, flat: Bools | bool = False) -> Floats:
    """Each stroke's outline, rounded at both ends so that bends have no gaps."""
    start, end = (
        project(arbor, rows[:, :3], view) @ [1, 1j] for rows in (pieces.start, pieces.end)
    )
    heading = np.exp(1j * np.angle(end - start))[:, None]
    cap = np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 7))
    cap = heading * np.where(flat, 1j * cap.imag, cap) / 2
    outline = np.hstack(
        [end[:, None] + cap * pieces.end[:, 3:], start[:, None] - cap * pieces.start[:, 3:]]
    )
    return np.stack([outline.real, outline.imag], axis=2)


def _draw_links(arbor: Arbor, ax: Axes, view: str, axon: bool) -> None:
    """Faint lines from the soma to the stems' first points, which are not dendrite."""
    stems = (arbor.parent >= 0) & (arbor.region[arbor.parent] == "soma") & (arbor.region != "soma")
    first = arbor.xyz[arbor.offsets[:-1][stems & ((arbor.region != "axon") | axon)]]
    ends = project(arbor, first[np.isfinite(first[:, 0])], view)
    centre = project(arbor, arbor.centre[None], view)[0]
    links = [np.array([centre, end]) for end in ends]
    ax.add_collection(LineCollection(links, colors=style.MUTED, linewidths=0.5, zorder=0))


def _draw_unplaced_soma(arbor: Arbor, ax: Axes, view: str, colour: str | None) -> None:
    """A soma that is given by L and diam, as a disc as wide as it is."""
    soma = np.repeat(arbor.region == "soma", np.diff(arbor.offsets))
    if soma.any() and np.isnan(arbor.xyz[soma]).all():
        ball = np.append(arbor.centre, arbor.diam[soma].max())[None]
        disc = Strokes(np.zeros(1, dtype=np.int64), np.zeros(1), ball, ball)
        _fill(ax, _capsules(arbor, disc, view), colour or style.INK)


def _part_colours(arbor: Arbor, pieces: Strokes, parts: Strings, ax: Axes) -> list[str]:
    names = arbor.region[pieces.section].astype(object)
    dendritic = np.isin(names, DENDRITIC)
    names[dendritic] = parts[
        on_sections(arbor, pieces.section[dendritic], pieces.x[dendritic]).edge
    ]
    handles = [
        Line2D([], [], color=colour, label=name)
        for name, colour in style.PART_COLOURS.items()
        if name in parts
    ]
    style.legend(ax, handles=handles, loc="lower left", bbox_to_anchor=(1, 0), borderaxespad=0)
    return [(style.REGION_COLOURS | style.PART_COLOURS)[name] for name in names]


def _differences(arbor: Arbor, pieces: Strokes, other: Arbor) -> tuple[Bools, Bools]:
    """Which strokes of dendrite the `other` arbor lacks, and which have another diameter there."""
    dendritic = np.isin(arbor.region[pieces.section], DENDRITIC)
    if not other.regions:
        return dendritic, np.zeros_like(dendritic)
    middle = (pieces.start + pieces.end) / 2
    there, distance = nearest(other, middle[:, :3], _SAME_PLACE)
    # Where two dendrites overlap, the nearest may be the other one: ask both arbors alike.
    here = nearest(arbor, middle[:, :3], _SAME_PLACE)[0] if arbor.regions else there
    lacking = dendritic & (distance > _SAME_PLACE)
    # A sliver at a cut or at a step in diameter may be matched with the wrong side of it.
    long = np.linalg.norm((pieces.end - pieces.start)[:, :3], axis=1) > 20 * _SAME_PLACE
    return lacking, dendritic & long & ~lacking & ~np.isclose(there.diam, here.diam, rtol=0.005)
