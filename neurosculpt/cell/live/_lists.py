"""The lists in which a model keeps its sections: SectionLists, and a Python cell's own lists."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any

from neuron import hoc, nrn

from neurosculpt._types import HocObject, Section
from neurosculpt.cell.live._instances import instances
from neurosculpt.cell.live._journal import Journal
from neurosculpt.cell.live._synapses import exists


def is_section_list(value: Any) -> bool:
    return isinstance(value, hoc.HocObject) and bool(re.fullmatch(r"SectionList\[\d+]", str(value)))


def attributes(model: Any) -> dict[str, Any]:
    """What a Python cell object holds, also one level down in dictionaries."""
    if isinstance(model, hoc.HocObject):
        return {}
    slots = [name for kind in type(model).__mro__ for name in getattr(kind, "__slots__", ())]
    held = {name: getattr(model, name, None) for name in [*slots, *getattr(model, "__dict__", ())]}
    for name, value in list(held.items()):
        if isinstance(value, dict):
            held |= {f"{name}.{key}": item for key, item in value.items()}
    return held


def array_members(value: HocObject, among: list[Section]) -> list[Section] | None:
    """The sections of a HOC array, by name: indexing it kills the process if one is deleted."""
    array = re.fullmatch(r"(.+?)(\[\?])+", str(value))
    return array and [section for section in among if section.name().startswith(f"{array[1]}[")]


def leave_dictionaries(model: Any, doomed: Collection[Section]) -> None:
    """Drop the entries of a cell object's dictionaries that are, or stand for, these sections.

    NetPyNE keeps a dictionary for each section, which holds the section beside its parameters.
    """
    gone = set(doomed)

    def is_doomed(entry: Any) -> bool:
        held = entry.values() if isinstance(entry, dict) else [entry]
        sections = [each for each in held if isinstance(each, nrn.Section)]
        return len(sections) == 1 and sections[0] in gone

    for name, holder in attributes(model).items():
        if isinstance(holder, dict) and "." not in name:
            for key in [key for key, entry in holder.items() if is_doomed(entry)]:
                del holder[key]


def leave_lists(journal: Journal, model: Any, lost: Collection[Section]) -> None:
    """Take sections out of every list, undoably."""
    gone = set(lost)
    for holder, members in _lists(model):
        if not gone.isdisjoint(members):
            _replace(journal, holder, members, [each for each in members if each not in gone])


def join_lists(
    journal: Journal,
    model: Any,
    origin: dict[Section, Section],
    suits: Callable[[set[Section]], bool] = bool,
) -> None:
    """Append each new section to the suitable lists that hold its `origin`, undoably."""
    for holder, members in _lists(model):
        held = set(members)
        joining = [new for new, old in origin.items() if old in held]
        if joining and suits(held):
            _replace(journal, holder, members, members + joining)


def _lists(model: Any) -> Iterator[tuple[Any, list[Section]]]:
    own = {id(value): value for value in attributes(model).values() if isinstance(value, list)}
    for holder in [*instances("SectionList"), *own.values()]:
        members = list(holder)
        if all(isinstance(member, nrn.Section) for member in members):
            yield holder, members


def _replace(journal: Journal, holder: Any, old: list[Section], new: list[Section]) -> None:
    journal.on_undo(_restore, holder, old, new)
    _fill(holder, new)


def _restore(holder: Any, old: list[Section], written: list[Section]) -> None:
    """Put the old members back in their order, keeping the user's own changes since."""
    now = list(holder)
    added = set(now).difference(old, written)
    dropped = set(written).difference(now)
    _fill(holder, [each for each in old if each not in dropped] + [e for e in now if e in added])


def _fill(holder: Any, members: list[Section]) -> None:
    if isinstance(holder, list):
        holder[:] = members
        return
    for section in list(holder):
        holder.remove(sec=section)
    for section in filter(exists, members):
        holder.append(sec=section)
