"""A passive cell from an anatomy."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd
from neuron import h

from neurosculpt._errors import InputError
from neurosculpt._types import FilePath, Section
from neurosculpt.arbor import Arbor, short_name
from neurosculpt.cell.core import Cell, Ledger, add_placed_spines
from neurosculpt.cell.live import CellName, Passive, electrotonic_length, give_form, has_points

MAX_SEGMENTS = 2_000_000


def build_cell(arbor: Arbor, owner: CellName, membrane: Passive) -> list[Section]:
    """A passive live section for each of the arbor's."""
    if (segments := estimated_segments(arbor, membrane)) > MAX_SEGMENTS:
        raise InputError(
            f"{owner} has {arbor.length.sum():,.0f} µm of neurite and would need {segments:,.0f} "
            f"segments, over the limit of {MAX_SEGMENTS:,}. Check its units (scale=) and its "
            "diameters (radius_scale=), or load a part of it."
        )
    sections = [h.Section(name=short_name(name), cell=owner) for name in arbor.names]
    # From the tips inwards, since NEURON walks from each new parent to its root to look for loops.
    for index in np.argsort(-arbor.parent, kind="stable").tolist():
        section, rows = sections[index], arbor.points(index)
        if not has_points(rows):
            rows[:, 0] = arbor.arc[arbor.offsets[index] : arbor.offsets[index + 1]]
        place = None
        if (parent := arbor.parent[index]) >= 0:
            share = arbor.attach[index]
            place = sections[parent](1 - share if arbor.backwards[parent] else share)
        give_form(section, rows, place, membrane, end=int(arbor.backwards[index]))
        section.insert("pas")
        section.Ra, section.cm = membrane.ra, membrane.cm
        section.g_pas, section.e_pas = 1 / membrane.rm, membrane.e_leak
    # Setting v makes NEURON rebuild every tree if any section has changed since.
    for section in sections:
        section.v = membrane.e_leak
    return sections


def estimated_segments(arbor: Arbor, membrane: Passive) -> float:
    """How many segments `give_form` will make, to within one for each section."""
    start = np.repeat(np.cumsum(arbor.length) - arbor.length, np.diff(arbor.offsets))
    end_to_end = np.full((len(arbor.arc), 4), np.nan)
    end_to_end[:, 0], end_to_end[:, 3] = start + arbor.arc, arbor.diam
    length = electrotonic_length(end_to_end, membrane.ra, membrane.cm, membrane.rm, 1000.0)
    return 10 * length + len(arbor.names)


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
