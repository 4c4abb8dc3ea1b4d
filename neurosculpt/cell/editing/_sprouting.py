"""New sections on a live cell: grown dendrite, and explicit spines."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from neuron import h

from neurosculpt._types import Section
from neurosculpt.arbor import Shoot, short_name, spine_shapes
from neurosculpt.cell.core import SPINE, Ledger, with_regions
from neurosculpt.cell.live import (
    Journal,
    Passive,
    copy_membrane,
    delete,
    exists,
    give_form,
    join_lists,
)


def grow_shoots(journal: Journal, ledger: Ledger, shoots: Sequence[Shoot]) -> list[Section]:
    """A section for each shoot, with the membrane of the place where it sprouts."""
    snapshot = ledger.read()
    sections, regions = list(snapshot.sections), snapshot.arbor.region.tolist()
    origin: dict[Section, Section] = {}
    new: list[Section] = []
    journal.on_undo(delete, new)
    numbers = _next_numbers(ledger)
    for shoot in shoots:
        parent = sections[shoot.parent]
        old = shoot.parent < len(snapshot.sections)
        place = snapshot.segment(shoot.parent, shoot.attach) if old else parent(shoot.attach)
        stem = "apic" if regions[shoot.parent] == "apical" else "dend"
        new.append(h.Section(name=f"{stem}[{numbers[stem]}]", cell=ledger.owner))
        numbers[stem] += 1
        give_form(new[-1], shoot.points, place, Passive(ra=parent.Ra, cm=place.cm))
        copy_membrane(place, new[-1:])
        origin[new[-1]] = origin.get(parent, parent)
        sections.append(new[-1])
        regions.append(regions[shoot.parent])
    _adopt(journal, ledger, dict(zip(new, regions[len(snapshot.sections) :], strict=True)))
    join_lists(journal, ledger.model, origin)
    return new


def build_spine_sections(journal: Journal, ledger: Ledger, area: str) -> None:
    """A neck and a head, with the shaft's membrane, for each spine that has no sections yet."""
    snapshot = ledger.read()
    spines, shafts = with_regions(ledger, snapshot)
    shapes = spine_shapes(spines, area, quiet=True)
    built, origin = {}, {}
    new: list[Section] = []
    journal.on_undo(delete, new)
    for row, (spine, x) in enumerate(zip(spines["spine_id"].tolist(), spines["x"], strict=True)):
        if spine in ledger.spine_sections:
            continue
        shaft = snapshot.sections[shafts[row]](x)
        place, first = shaft, len(new)
        for part, length, diam in (
            ("neck", shapes.neck_length[row], shapes.neck_diameter[row]),
            ("head", shapes.head_length[row], shapes.head_diameter[row]),
        ):
            # A stubby spine has no neck.
            if length > 1e-6:
                new.append(h.Section(name=f"spine_{part}[{spine}]", cell=ledger.owner))
                new[-1].L, new[-1].diam = length, diam
                new[-1].connect(place)
                place, origin[new[-1]] = new[-1](1), shaft.sec
        copy_membrane(shaft, new[first:])
        built[spine] = tuple(new[first:])
    _adopt(journal, ledger, dict.fromkeys(new, SPINE))
    journal.assign(ledger, "spine_sections", ledger.spine_sections | built)
    join_lists(journal, ledger.model, origin, lambda members: members >= set(snapshot.sections))


def _adopt(journal: Journal, ledger: Ledger, labels: dict[Section, str]) -> None:
    journal.assign(ledger, "labels", ledger.labels | labels)
    journal.assign(ledger, "created", (*ledger.created, *labels))


def _next_numbers(ledger: Ledger) -> Counter[str]:
    """For `apic` and `dend`, the first index that no section of the cell has had."""
    numbers: Counter[str] = Counter()
    for section in filter(exists, ledger.labels):
        if found := re.fullmatch(r"(apic|dend)\[(\d+)]", short_name(section.name())):
            numbers[found[1]] = max(numbers[found[1]], int(found[2]) + 1)
    return numbers
