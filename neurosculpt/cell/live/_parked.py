"""Noticing that the user's own code has reached parked sections.

`forall` and `forsec "name"` still meet them, 1e20 µm from the soma. A rule that scales a gradient
by the farthest tip then goes flat on the whole cell, and NEURON says nothing.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any
from weakref import WeakKeyDictionary

from neuron import h

from neurosculpt._errors import counted, warn
from neurosculpt._types import HocObject, Section
from neurosculpt.cell.live._instances import has_point_processes
from neurosculpt.cell.live._journal import Journal
from neurosculpt.cell.live._membrane import fixed_parameters, mechanisms
from neurosculpt.cell.live._synapses import exists, point_processes

# For each edit: its cell's name, its parked sections' settings, and the point processes on them.
_watched: WeakKeyDictionary[Journal, tuple[str, list[list[Any]], set[str]]] = WeakKeyDictionary()
OWN_HANDLERS: list[HocObject] = []


def watch_parked(journal: Journal, cell_name: str) -> None:
    """Note what the sections that an edit has parked are like. Each run looks at them again."""
    if journal.parked:
        _watched[journal] = cell_name, list(map(_settings, journal.parked)), _processes(journal)
        if not OWN_HANDLERS:
            OWN_HANDLERS.append(h.FInitializeHandler(3, tell_of_changes))


def tell_of_changes() -> None:
    """Warn, once for each change, if parked sections are not as their edit left them."""
    changed: dict[str, list[str]] = defaultdict(list)
    for journal, (name, then, known) in list(_watched.items()):
        now, processes = list(map(_settings, journal.parked)), _processes(journal)
        _watched[journal] = name, now, processes
        if placed := processes - known:
            warn(
                "Your code has put "
                f"{counted(len(placed), 'synapse or electrode', 'synapses or electrodes')} on "
                f"dendrite that {name} has lost, such as {min(placed)}, where it has no effect on "
                "the cell. cell.locate(section, x) tells where a place is now, or that it is gone."
            )
        for section, old, new in zip(journal.parked, then, now, strict=False):
            changed[name] += [section.name()] if new and old != new else []
    for name, sections in changed.items():
        if sections:
            warn(
                f"Your code has changed {counted(len(sections), 'section')} that {name} has lost, "
                f"such as {sections[0]}. Lost sections are parked for undo, and loops such as "
                "forall, forsec and h.allsec() still meet them, at a distance() of 1e20 µm. A rule "
                "that depends on the farthest tip or on all the sections has then gone wrong on "
                "the living cell too. Call cell.commit() before such code, or in an experiment "
                "give it as after_edit=."
            )


def _processes(journal: Journal) -> set[str]:
    sections = filter(exists, journal.parked) if has_point_processes() else ()
    return {process.hname() for each in sections for process, _ in point_processes(each)}


def _settings(section: Section) -> list[Any]:
    if not exists(section):
        return []
    middle, names = section(0.5), mechanisms(section)
    values = [getattr(middle, each) for name in names for each in fixed_parameters(name)]
    # As text, since NaN differs from itself.
    return [
        names,
        repr([section.Ra, section.nseg, middle.cm, f"{section.L:.5g} {middle.diam:.5g}", *values]),
    ]
