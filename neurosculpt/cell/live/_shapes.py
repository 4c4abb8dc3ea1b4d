"""A live section's geometry as rows of x, y, z and diameter, and back.

A section without 3-D points is given as two rows for each segment, with the distance along the
section as x and NaN as y and z. Rows always start at the end by which the section is connected.
"""

from __future__ import annotations

import math
from itertools import chain

import numpy as np
from neuron import h

from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell.live._journal import Journal
from neurosculpt.cell.live._synapses import exists

# Reused, because NEURON 9.0 leaks a little memory with every object that Python makes.
OWN_VECTORS = [h.Vector() for _ in range(5)]
# Points reach HOC through the last one's memory, ten times as fast as `from_python` takes them.
# Its last number is never written, so that it looks like no recording.
_MOST_STAGED = 1024
_STAGE = OWN_VECTORS[4].resize(4 * _MOST_STAGED).as_numpy().reshape(4, -1)
h("""
proc neurosculpt_points() { local i, start
    for i = 1, 4 {
        start = (i - 1) * $o5.size() / 4
        $oi.resize(0)
        $oi.copy($o5, 0, start, start + $6 - 1)
    }
    pt3dadd($o1, $o2, $o3, $o4)
}
""")
_write_points = h.neurosculpt_points


def read_shape(section: Section) -> Floats:
    """The section's rows."""
    indices = range(section.n3d())
    if indices:
        getters = (section.x3d, section.y3d, section.z3d, section.diam3d)
        values = chain.from_iterable(map(get, indices) for get in getters)
        return np.fromiter(values, float, 4 * len(indices)).reshape(4, -1).T
    return _cylinders(section.L, outwards(section, np.array([each.diam for each in section])))


def write_shape(section: Section, rows: Floats) -> None:
    """Give the section these rows. A negative diameter sets that point's `spine3d` flag."""
    if not exists(section):
        return
    if has_points(rows):
        if len(rows) < _MOST_STAGED and len(OWN_VECTORS[4]) == _STAGE.size:
            _STAGE[:, : len(rows)] = rows.T
            _write_points(*OWN_VECTORS, len(rows), sec=section)
            return
        for vector, column in zip(OWN_VECTORS, rows.T.tolist(), strict=False):
            vector.from_python(column)
        h.pt3dadd(*OWN_VECTORS[:4], sec=section)
        return
    if section.n3d():
        h.pt3dclear(sec=section)
    section.L = rows[-1, 0]
    diams = resample((rows[::2, 3] + rows[1::2, 3]) / 2, 1.0, section.nseg)
    for segment, diam in zip(section, outwards(section, diams), strict=True):
        segment.diam = diam


def reshape(journal: Journal, section: Section, old: Floats, new: Floats) -> Floats:
    """Change the section's rows from `old`, which are its present ones, to `new`, undoably.

    Returns them as NEURON now holds them.
    """
    points = range(section.n3d() if journal.flagged.get(section, True) else 0)
    flagged = list(filter(section.spine3d, points))
    journal.flagged.setdefault(section, bool(flagged))
    if flagged:
        old, new = old.copy(), new.copy()
        old[flagged, 3] *= -1
        new[[index for index in flagged if index < len(new) - (len(new) < len(old))], 3] *= -1
    journal.on_undo(write_shape, section, old)
    write_shape(section, new)
    if has_points(new):
        stored = new.astype(np.float32).astype(np.float64)
        stored[:, 3] = np.abs(stored[:, 3])
    else:
        stored = read_shape(section)
    journal.reshaped[section] = stored
    return stored


def pin(section: Section) -> None:
    """Keep NEURON's Shape plots from moving a section, and so from changing the anatomy.

    They put its logical start on the straight line between its parent's two ends.
    """
    place = section.parentseg()
    if place is None or not section.n3d() or not (count := place.sec.n3d()):
        return
    parent, share = place.sec, along(place.sec, place.x)
    getters = (parent.x3d, parent.y3d, parent.z3d)
    start = [get(0) * (1 - share) + get(count - 1) * share for get in getters]
    if start != [section.x3d(0), section.y3d(0), section.z3d(0)]:
        section.pt3dstyle(1, *start)
    else:
        section.pt3dstyle(0)


def has_points(rows: Floats) -> bool:
    return not math.isnan(rows[0, 1])


def arcs(rows: Floats) -> Floats:
    """Each row's distance along the section."""
    if not has_points(rows):
        return rows[:, 0]
    x, y, z, _ = np.square(rows[1:] - rows[:-1]).T
    arc = np.zeros(len(rows))
    np.sqrt(x + y + z).cumsum(out=arc[1:])
    return arc


def shortened(rows: Floats, kept: float) -> Floats:
    """The first share `kept` of a shape."""
    if not has_points(rows):
        return _cylinders(rows[-1, 0] * kept, resample(rows[::2, 3], kept, len(rows) // 2))
    arc = arcs(rows)
    after = int(np.searchsorted(arc, kept * arc[-1]))
    part = (kept * arc[-1] - arc[after - 1]) / (arc[after] - arc[after - 1])
    left = rows[: after + 1].copy(order="K")
    left[-1] = rows[after - 1] + part * (rows[after] - rows[after - 1])
    return left


def with_length(rows: Floats) -> Floats:
    """`rows`, drawn out to about 1e-4 µm if they have no length.

    NEURON gives a section of no length a resistance near 1e-16 MΩ, which swamps the rounding of
    its solver and makes every result wrong.
    """
    stored = rows.astype(np.float32)
    if (
        stored[0, 0] != stored[-1, 0]
        or not has_points(rows)
        or (stored[:, :3] != stored[0, :3]).any()
    ):
        return rows
    rows = np.vstack([rows, rows[-1]]) if len(rows) == 1 else rows.copy()
    axis = np.abs(rows[0, :3]).argmin()
    rows[-1, axis] += max(1e-4, 2 * abs(float(np.spacing(stored[0, axis]))))
    return rows


def resample(values: Floats, kept: float, count: int) -> Floats:
    """Overlap-weighted means of per-segment `values`, for `count` segments on the first `kept`."""
    if kept == 1 and count == len(values):
        return values
    old, new = np.linspace(0, 1, len(values) + 1), np.linspace(0, kept, count + 1)
    # Summing differences from the first value leaves a uniform value exactly as it is.
    integral = np.append(0, np.cumsum(values - values[0])) / len(values)
    means = values[0] + np.diff(np.interp(new, old, integral)) / np.diff(new)
    return np.clip(means, values.min(), values.max())


def outwards(section: Section, values: Floats) -> Floats:
    """Per-segment values from the order of x to the order of the rows, or back."""
    return values[::-1] if section.orientation() else values


def along(section: Section, x: float) -> float:
    """NEURON's x as the share of the length from the connected end, or back."""
    return 1 - x if section.orientation() else x


def _cylinders(length: float, diams: Floats) -> Floats:
    rows = np.full((2 * len(diams), 4), np.nan)
    rows[:, 0] = np.repeat(np.linspace(0, length, len(diams) + 1), 2)[1:-1]
    rows[:, 3] = np.repeat(diams, 2)
    return rows


def centre_of(section: Section, x: float) -> HocObject:
    """The middle of the segment in which x lies."""
    return section((min(int(x * section.nseg), section.nseg - 1) + 0.5) / section.nseg)
