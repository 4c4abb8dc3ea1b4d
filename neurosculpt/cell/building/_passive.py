"""A passive cell from an anatomy."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd
from neuron import h

from neurosculpt._types import FilePath, Section
from neurosculpt.arbor import Arbor, short_name
from neurosculpt.cell.core import Cell, Ledger, add_placed_spines
from neurosculpt.cell.live import CellName, Passive, along, give_form, has_points


def build_cell(arbor: Arbor, owner: CellName, membrane: Passive) -> list[Section]:
    """A passive live section for each of the arbor's."""
    sections: list[Section] = []
    for index, name in enumerate(arbor.names):
        rows = arbor.points(index)
        if not has_points(rows):
            rows[:, 0] = arbor.arc[arbor.offsets[index] : arbor.offsets[index + 1]]
        place = None
        if (parent := arbor.parent[index]) >= 0:
            place = sections[parent](along(sections[parent], arbor.attach[index]))
        section = h.Section(name=short_name(name), cell=owner)
        give_form(section, rows, place, membrane, end=int(arbor.backwards[index]))
        section.insert("pas")
        section.Ra, section.cm = membrane.ra, membrane.cm
        section.g_pas, section.e_pas = 1 / membrane.rm, membrane.e_leak
        section.v = membrane.e_leak
        sections.append(section)
    return sections


def cell_from_arbor(
    arbor: Arbor,
    name: str,
    spines: pd.DataFrame | None = None,
    membrane: Passive | None = None,
    inputs: Iterable[FilePath] = (),
) -> Cell:
    """A passive cell with this anatomy. `spines` is a placed table, with section indices."""
    # NEURON takes only ASCII in a section's name.
    owner = CellName(name.encode("ascii", "replace").decode().replace("?", "_"))
    sections = build_cell(arbor, owner, membrane or Passive())
    labels = dict(zip(sections, arbor.region.tolist(), strict=True))
    ledger = Ledger(sections[0], labels, owner, pins_all=True)
    ledger.pin()
    if spines is not None:
        add_placed_spines(ledger, sections, spines)
    return Cell(ledger, name, wrapped=False, inputs=inputs)
