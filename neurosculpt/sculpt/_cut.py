"""Cutting off chosen dendrite."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt.arbor import DENDRITIC, Arbor, Cuts, Places, even_bounds, on_sections
from neurosculpt.cell import Cell, find_site, is_place, one_edit, require_cell
from neurosculpt.sculpt._zone import choose_zone, recorded
from neurosculpt.sculpt.search import Remodeling, shell_table
from neurosculpt.sculpt.targets import Contents, Shells

_SHELL_UM = 50.0
# A cut at a fork inside a section takes what follows on that section, and not the side branch.
_JUST_BEYOND = 1e-10


def cut(
    cell: Cell,
    where: Any,
    *,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
    distance: str = "path",
) -> Remodeling:
    """Cut off dendrite, with all that grows from it, its spines and its synapses.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    where : str, sections, list or place
        What to remove: "trunk", "oblique", "tuft", "terminal", "apical", "basal" or "dendrites";
        sections; a pattern for their names; or a list of these. Or one place, as a segment or a
        (section, x) pair, beyond which all goes.
    region : {"apical", "basal"}, optional
        Cut only in this region.
    between : (float, float), optional
        Cut only where the chosen dendrite lies between these distances from the soma, in µm. Either
        may be None, so `cut(cell, "apical", between=(400, None))` removes all beyond 400 µm.
    distance : {"path", "radial"}
        How `between` is measured.

    Returns
    -------
    Remodeling
        What went, by shells of path distance, with the lost spines and synapses.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.cut(cell, "tuft")
    <Remodeling: 5,350 to ... µm (-...%) and ... branch points>
    >>> sorted(set(cell.parts["part"]))
    ['basal', 'oblique', 'trunk']
    """
    if where is None:
        raise InputError("where=None names nothing to cut; give a part such as 'tuft', or a place.")
    if is_place(where) and (region, between) != (None, None):
        raise InputError("A place says exactly where to cut; leave out region= and between=.")
    arbor = require_cell(cell).arbor
    if is_place(where):
        starts = _beyond(cell, where)
    else:
        starts = choose_zone(cell, region, between, distance, where).pieces(arbor)[0]
    arguments = {"region": region, "between": between, "distance": distance}
    with one_edit(cell, "cut", recorded(cell, where=where) | arguments) as editor:
        first = np.unique(starts.branch, return_index=True)[1]
        loss = editor.cut(Cuts(starts.branch[first], starts.position[first]))
        after = editor.arbor
    return Remodeling(_table(arbor, after), "path", None, arbor, after, loss)


def _beyond(cell: Cell, where: Any) -> Places:
    segment, arbor = find_site(cell, where), cell.arbor
    dendrites = {each: i for i, each in enumerate(cell.all) if arbor.region[i] in DENDRITIC}
    if segment.sec not in dendrites:
        raise InputError(f"{segment} is not on a dendrite, and only dendrite can be cut.")
    index = dendrites[segment.sec]
    outwards = -1 if arbor.backwards[index] else 1
    return on_sections(arbor, [index], [segment.x + outwards * _JUST_BEYOND])


def _table(before: Arbor, after: Arbor) -> pd.DataFrame:
    bounds, regions = even_bounds(before, _SHELL_UM, "path"), before.regions
    inner, outer = (np.tile(each, len(regions)) for each in (bounds[:-1], bounds[1:]))
    shells = Shells(np.repeat(regions, len(bounds) - 1), inner, outer, "path")
    held, left = shells.contents(before), shells.contents(after)
    lost = Contents(held.length - left.length, held.branch_points - left.branch_points)
    table = shell_table(shells, held, lost, -1, after)
    return table[table["length_before_um"] > 0].reset_index(drop=True)
