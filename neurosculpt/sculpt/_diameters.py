"""Making dendrites thinner or thicker."""

from __future__ import annotations

from typing import Any

import numpy as np

from neurosculpt._checks import number
from neurosculpt._errors import InputError
from neurosculpt._types import Bools
from neurosculpt.arbor import DENDRITIC, Arbor, on_sections, share
from neurosculpt.cell import Cell, one_edit, require_cell
from neurosculpt.sculpt._zone import Zone, choose_zone, recorded


def scale_diameters(
    cell: Cell,
    factor: float,
    *,
    where: Any = None,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
    distance: str = "path",
) -> None:
    """Multiply dendritic diameters. Lengths, spines and the densities of channels stay as they are.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    factor : float
        0.78 makes the dendrites 22% thinner.
    where, region, between, distance : optional
        Which dendrite to change, as for `cut`; by default all. At each end of a range the change
        fades over one traced step.

    Examples
    --------
    >>> cell = ns.example()
    >>> before = ns.input_resistance(cell)
    >>> ns.scale_diameters(cell, 0.78)
    >>> ns.input_resistance(cell) > before
    True
    """
    factor = number("factor", factor, 0.01, 100)
    arbor = require_cell(cell).arbor
    inside = _points_in(arbor, choose_zone(cell, region, between, distance, where))
    if not inside.any():
        raise InputError(
            f"between={between!r} falls between the points at which the dendrites have a "
            "diameter; choose a wider range."
        )
    arguments = {"factor": factor, "region": region, "between": between, "distance": distance}
    with one_edit(cell, "scale_diameters", arguments | recorded(cell, where=where)) as editor:
        editor.scale_diameters(np.where(inside, factor, 1.0))


def _points_in(arbor: Arbor, zone: Zone) -> Bools:
    section = np.repeat(np.arange(len(arbor.names)), np.diff(arbor.offsets))
    # Without 3-D points a segment has one diameter, and a pair of points, so its middle decides.
    arc, paired = arbor.arc.copy(), np.isnan(arbor.xyz[:, 0])
    arc[paired] = np.repeat(arc[paired].reshape(-1, 2).mean(axis=1), 2)
    inside = np.isin(arbor.region[section], DENDRITIC)
    section = section[inside]
    along = share(arc[inside], arbor.length[section])
    x = np.where(arbor.backwards[section], 1 - along, along)
    inside[inside] = zone.holds(on_sections(arbor, section, x))
    return inside
