"""Blocking or boosting a channel."""

from __future__ import annotations

import difflib
from typing import Any

import numpy as np

from neurosculpt._checks import number
from neurosculpt._errors import InputError
from neurosculpt.cell import Cell, is_global, mechanisms, one_edit, require_cell, settable_names
from neurosculpt.sculpt._zone import NothingThere, chosen_segments, recorded
from neurosculpt.sculpt.membranes._mainen import MAINEN_CHANNELS

_NOT_MEMBRANE = {
    "diam": "use ns.scale_diameters",
    "L": "use ns.prune or ns.grow",
    "v": "it is a state",
}


def scale_membrane(
    cell: Cell,
    name: str,
    factor: float,
    *,
    where: Any = None,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
    distance: str = "path",
) -> None:
    """Multiply a conductance, or any other range variable, in the whole cell or in a part of it.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    name : str
        A range variable with its suffix, such as "g_pas", "cm" or "gnabar_hh"; or "Ra". The
        channels of "mainen-1996" also go by "na", "kv", "km", "ca" and "kca".
    factor : float
        0 blocks a channel, and 2 doubles it. A gradient keeps its shape.
    where : str, sections or list, optional
        Where to act; by default wherever the cell has the variable, in soma and axon too. Beside
        the words of `cut`, it takes "soma" and "axon".
    region : {"apical", "basal", "soma", "axon"}, optional
        Act only in this region.
    between : (float, float), optional
        Act only on dendrite between these distances from the soma, in µm. A segment that lies
        partly there gets that part of the change.
    distance : {"path", "radial"}
        How `between` is measured.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.scale_membrane(cell, "g_pas", 2)
    >>> round(ns.time_constant(cell))
    10
    """
    variable = range_variable(require_cell(cell), name)
    factor = number("factor", factor, 1e-6 if variable in ("cm", "Ra") else 0, 1e6)
    shares = chosen_segments(cell, where, region, between, distance)
    arguments = {"name": name, "factor": factor, "region": region, "between": between}
    arguments |= {"distance": distance} | recorded(cell, where=where)
    with one_edit(cell, "scale_membrane", arguments, reshapes=False) as editor:
        factors = {
            i: np.where(own == 1, factor, 1 + (factor - 1) * own) for i, own in shares.items()
        }
        if not editor.scale_variable(variable, factors):
            raise NothingThere(f"{cell.name} has {name}, but not in the place that was chosen.")


def range_variable(cell: Cell, name: Any) -> str:
    """The range variable that `name` stands for, if the cell has it and a user can set it."""
    kinds = {kind for section in cell.all[0].wholetree() for kind in mechanisms(section)}
    known = ["cm", "Ra", *(each for kind in sorted(kinds) for each in settable_names(kind))]
    if not isinstance(name, str):
        raise InputError(f"name={name!r} is not the name of a range variable, such as 'g_pas'.")
    if name in known or MAINEN_CHANNELS.get(name) in known:
        return name if name in known else MAINEN_CHANNELS[name]
    if name in _NOT_MEMBRANE:
        raise InputError(f"{name} is not a property of the membrane; {_NOT_MEMBRANE[name]}.")
    if is_global(name):
        raise InputError(
            f"{name} is one number for all of NEURON, and not a range variable; set h.{name}."
        )
    densities = [each for each in known if each.startswith(("g", "pc")) or each == "cm"]
    close = [each for each in densities if each.endswith(f"_{name}")]
    close = close or difflib.get_close_matches(name, known) or densities[:12]
    raise InputError(
        f"{cell.name} has no range variable {name!r}; it has {', '.join(close)}, among others."
    )
