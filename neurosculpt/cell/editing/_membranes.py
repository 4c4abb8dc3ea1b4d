"""Changes to the mechanisms of live sections, and a new axon."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from neuron import h

from neurosculpt._errors import warn
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell.core import Ledger, soma_segment
from neurosculpt.cell.editing._sprouting import adopt, next_numbers
from neurosculpt.cell.live import (
    Journal,
    Variable,
    delete,
    exists,
    instances,
    join_lists,
    mechanisms,
    point_processes,
    read_values,
    recorded_places,
    set_values,
    take_out,
    voltage_source,
)


@dataclass(frozen=True)
class Membrane:
    """An axial resistivity, `mechanisms`, and the `values` of range variables by name."""

    ra: float
    values: dict[str, float]
    mechanisms: tuple[str, ...]


@dataclass(frozen=True)
class AxonPiece:
    """A section without 3-D points, which hangs from the one before. `diams` are its segments'."""

    name: str
    length: float
    diams: tuple[float, ...]
    membrane: Membrane


def replace_membrane(journal: Journal, section: Section, membrane: Membrane) -> None:
    """Give a section this membrane in place of its own. NEURON cannot take its ions out."""
    for name in mechanisms(section):
        if name not in membrane.mechanisms and not name.endswith("_ion"):
            take_out(journal, section, name)
    for name in membrane.mechanisms:
        if not section.has_membrane(name):
            journal.on_undo(_uninsert, section, name)
            section.insert(name)
    journal.on_undo(_set_ra, section, section.Ra)
    section.Ra = membrane.ra
    for name, value in membrane.values.items():
        set_values(journal, section, Variable(name), np.full(section.nseg, value))


def scale_variable(journal: Journal, section: Section, name: str, factors: Floats) -> None:
    """Multiply a range variable in each segment, outwards; or Ra, by the mean of the factors."""
    if name == "Ra":
        journal.on_undo(_set_ra, section, section.Ra)
        section.Ra *= float(factors[0] + (factors - factors[0]).mean())
    else:
        set_values(journal, section, Variable(name), factors * read_values(section, Variable(name)))


def resegment(journal: Journal, counts: Mapping[Section, int], everything: list[Section]) -> None:
    """Give traced sections of a uniform membrane these numbers of segments."""
    changing = {each: count for each, count in counts.items() if each.n3d() and each.nseg != count}
    sources = [source[0] for source in map(voltage_source, instances("NetCon")) if source]
    if recorded_places(changing, everything) or not changing.keys().isdisjoint(sources):
        warn(
            "The dendrites have new segments, and NEURON ends any recording or NetCon source on "
            "one that is gone. Set those up again, or keep the segments with resolution=None."
        )
    for section, count in changing.items():
        journal.on_undo(_restore_segments, section, section.nseg, point_processes(section))
        section.nseg = count


def _restore_segments(
    section: Section, count: int, processes: list[tuple[HocObject, float]]
) -> None:
    if exists(section):
        section.nseg = count
        for process, x in reversed(processes):
            process.loc(section(x))


def build_axon(journal: Journal, ledger: Ledger, pieces: Sequence[AxonPiece]) -> None:
    """Hang an axon from the middle of the soma. It joins the lists that hold the present one."""
    new: list[Section] = []
    journal.on_undo(delete, new)
    place, numbers = soma_segment(ledger), next_numbers(ledger)
    everything, old = ledger.members()[0], ledger.members("axon")[0]
    for piece in pieces:
        new.append(h.Section(name=f"{piece.name}[{numbers[piece.name]}]", cell=ledger.owner))
        numbers[piece.name] += 1
        new[-1].nseg, new[-1].L = len(piece.diams), piece.length
        for segment, diam in zip(new[-1], piece.diams, strict=True):
            segment.diam, segment.v = diam, piece.membrane.values["e_pas"]
        new[-1].connect(place)
        replace_membrane(Journal(), new[-1], piece.membrane)
        place = new[-1](1)
    adopt(journal, ledger, dict.fromkeys(new, "axon"))
    origin = dict.fromkeys(new, (old or everything)[0])
    join_lists(journal, ledger.model, origin, lambda held: held >= set(old or everything))


def _uninsert(section: Section, name: str) -> None:
    if exists(section) and section.has_membrane(name):
        section.uninsert(name)


def _set_ra(section: Section, ra: float) -> None:
    if exists(section):
        section.Ra = ra
