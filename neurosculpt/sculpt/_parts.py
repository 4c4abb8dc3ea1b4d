"""Saying which dendrite is trunk, oblique and tuft."""

from __future__ import annotations

import numbers
from typing import Any

from neurosculpt._errors import InputError
from neurosculpt.arbor import parts_as_given
from neurosculpt.cell import Cell, one_edit, parts_of, require_cell
from neurosculpt.sculpt._zone import choose_zone, chosen_edges, recorded


def set_parts(cell: Cell, *, trunk: Any = None, oblique: Any = None, tuft: Any = None) -> None:
    """Say which apical dendrite is trunk, oblique and tuft, where the rule does not suit the cell.

    One part is enough. The trunk is then what leads to the tuft, or the tuft what grows from the
    trunk's far end, and the rest is oblique. It is an edit, so `undo` brings the rule back.

    Parameters
    ----------
    cell : Cell
        The cell. `ns.plot_cell(cell, "parts")` draws its parts.
    trunk, oblique : str or sections, optional
        Sections, or a pattern for their names. What grows from an oblique is oblique too.
    tuft : str, sections or float, optional
        The same, or the path distance in µm beyond which all apical dendrite is tuft.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.set_parts(cell, tuft=400)
    >>> cell.parts.groupby("part")["length_um"].sum().round().to_dict()
    {'basal': ..., 'oblique': ..., 'trunk': ..., 'tuft': ...}
    """
    given = {"trunk": trunk, "oblique": oblique, "tuft": tuft}
    given = {part: where for part, where in given.items() if where is not None}
    if not given:
        raise InputError("set_parts needs trunk=, oblique= or tuft=; give at least one.")
    arbor, chosen = require_cell(cell).arbor, {}
    for part, where in given.items():
        if part == "tuft" and isinstance(where, numbers.Real):
            zone = choose_zone(cell, "apical", (where, None), "path", None)
            chosen[part] = zone.edges & (arbor.edges.path + arbor.edges.length / 2 >= zone.near)
        else:
            chosen[part] = chosen_edges(cell, "apical", where, part)
            given |= recorded(cell, **{part: where})
    parts = parts_as_given(arbor, parts_of(cell), chosen)
    with one_edit(cell, "set_parts", given, reshapes=False) as editor:
        editor.set_parts(parts)
