"""Places for an axon that a model gives only by lengths and diameters."""

from __future__ import annotations

import numpy as np

from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats
from neurosculpt.arbor import Arbor, make_arbor


def with_axon_laid_out(arbor: Arbor) -> tuple[Arbor, Bools]:
    """The arbor with straight axon sections where they lack 3-D points, and which those are."""
    unplaced = np.isnan(arbor.xyz[arbor.offsets[:-1], 0])
    laid_out = unplaced & (arbor.region == "axon")
    if not laid_out.any():
        return arbor, laid_out
    if np.isnan(arbor.centre[0]):
        raise InputError(f"Saving a morphology needs 3-D points in {arbor.names[0]}; add them.")
    heading = _away_from_dendrites(arbor)
    points = [arbor.points(section) for section in range(len(arbor.names))]
    arcs = np.split(arbor.arc, arbor.offsets[1:-1])
    for section in np.flatnonzero(laid_out).tolist():
        parent, start = int(arbor.parent[section]), arbor.centre
        if parent >= 0 and arbor.region[parent] != "soma":
            at = arbor.attach[section] * arcs[parent][-1]
            start = np.array([np.interp(at, arcs[parent], axis) for axis in points[parent].T[:3]])
        diam = points[section][:, 3]
        changes = np.diff(diam) != 0
        needed = np.append(True, changes) | np.append(changes, True)
        arcs[section] = arcs[section][needed]
        points[section] = np.column_stack([start + arcs[section][:, None] * heading, diam[needed]])
    for section in np.flatnonzero(unplaced & ~laid_out).tolist():
        points[section][:, 0] = arcs[section]
    return make_arbor(arbor.names, arbor.parent, arbor.attach, arbor.region, points), laid_out


def _away_from_dendrites(arbor: Arbor) -> Floats:
    """The one of the six directions along the axes that points least towards the dendrites."""
    towards = (arbor.edges.end - arbor.centre).sum(axis=0)
    axis = int(np.abs(towards).argmax())
    return np.eye(3)[axis] * (-1.0 if towards[axis] > 0 else 1.0)
