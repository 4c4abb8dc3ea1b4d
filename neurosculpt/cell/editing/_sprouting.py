"""New sections on a live cell: grown dendrite, and explicit spines."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from neuron import h

from neurosculpt._types import Section
from neurosculpt.arbor import Shoot, short_name, spine_shapes
from neurosculpt.cell.core import SPINE, Correction, Ledger, with_regions
from neurosculpt.cell.live import (
    Journal,
    Passive,
    copy_membrane,
    delete,
    exists,
    give_form,
    join_lists,
)

_NUMBERED = re.compile(r"\[(\d+)]$")


def grow_shoots(
    journal: Journal, ledger: Ledger, shoots: Sequence[Shoot], wrapped: bool
) -> list[Section]:
    """A section for each shoot, with the membrane of the place where it sprouts.

    On a `wrapped` model it is named after the old section there, so that the model's own patterns
    find it: `user5[3]` may bear `user5[49]`, and `basal_a` bears `basal_a[0]`.
    """
    snapshot = ledger.read()
    sections, regions = list(snapshot.sections), snapshot.arbor.region.tolist()
    origin: dict[Section, Section] = {}
    new: list[Section] = []
    journal.on_undo(delete, new)
    numbers = next_numbers(ledger)
    for shoot in shoots:
        parent = sections[shoot.parent]
        old = shoot.parent < len(snapshot.sections)
        place = snapshot.segment(shoot.parent, shoot.attach) if old else parent(shoot.attach)
        stem = "apic" if regions[shoot.parent] == "apical" else "dend"
        if wrapped:
            stem = _NUMBERED.sub("", short_name(origin.get(parent, parent).name()))
        new.append(h.Section(name=f"{stem}[{numbers[stem]}]", cell=ledger.owner))
        numbers[stem] += 1
        give_form(new[-1], shoot.points, place, Passive(ra=parent.Ra, cm=place.cm))
        copy_membrane(place, new[-1:])
        origin[new[-1]] = origin.get(parent, parent)
        sections.append(new[-1])
        regions.append(regions[shoot.parent])
    adopt(journal, ledger, dict(zip(new, regions[len(snapshot.sections) :], strict=True)))
    join_lists(journal, ledger.model, origin)
    return new


def build_spine_sections(journal: Journal, ledger: Ledger, correction: Correction) -> None:
    """A neck and a head, with the shaft's membrane, for each spine that has no sections yet."""
    snapshot = ledger.read()
    spines, shafts = with_regions(ledger, snapshot)
    shapes = spine_shapes(spines, str(correction.area), quiet=True)
    wanted = correction.covers(snapshot.arbor, shafts, spines["x"].to_numpy()) & (shapes.area > 0)
    built, origin = {}, {}
    new: list[Section] = []
    journal.on_undo(delete, new)
    for row, (spine, x) in enumerate(zip(spines["spine_id"].tolist(), spines["x"], strict=True)):
        if spine in ledger.spine_sections or not wanted[row]:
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
    adopt(journal, ledger, dict.fromkeys(new, SPINE))
    journal.assign(ledger, "spine_sections", ledger.spine_sections | built)
    join_lists(journal, ledger.model, origin, lambda members: members >= set(snapshot.sections))


def adopt(journal: Journal, ledger: Ledger, labels: dict[Section, str]) -> None:
    journal.assign(ledger, "labels", ledger.labels | labels)
    journal.assign(ledger, "created", (*ledger.created, *labels))


def next_numbers(ledger: Ledger) -> Counter[str]:
    """For each array of sections, the first index that no section of the cell has had."""
    numbers: Counter[str] = Counter()
    for name in [*(each.name() for each in filter(exists, ledger.labels)), *ledger.kept]:
        if found := _NUMBERED.search(name := short_name(name)):
            stem = name[: found.start()]
            numbers[stem] = max(numbers[stem], int(found[1]) + 1)
    return numbers
