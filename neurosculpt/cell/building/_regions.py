"""The regions of a user's model: as the user says, else by its lists, else by names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from neuron import hoc, nrn

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Section
from neurosculpt.arbor import DENDRITIC, matching
from neurosculpt.cell.building._model_lists import Listed, listed_labels, sections_in
from neurosculpt.cell.core import DENDRITE, SPINE, hang_from, named_label, settle_label
from neurosculpt.cell.live import array_members

_SOMA_TIMES_THICKER, _LEAST_SOMA_UM = 4, 5.0


def label_sections(
    members: list[Section], model: Any, given: dict[str, Any]
) -> tuple[Section, dict[Section, str], dict[Section, str]]:
    """The anchor, each section's label, and the way in which that label was found.

    A region that is `given` holds those sections, the dendrites that grow from them, and no others.
    """
    said = {each: region for region in given for each in _chosen(region, given[region], members)}
    conflicts: dict[Section, str] = {}
    evidence = _evidence(members, model, given, conflicts)
    evidence |= {each: (said[each], "argument") for each in said}
    anchor = _anchor(members[0].wholetree(), evidence, conflicts)
    hanging, _ = hang_from(anchor)
    if given.keys().isdisjoint(DENDRITIC):
        _by_what_they_bear(anchor, hanging, evidence)
    labels, ways = {}, {}
    stack = [(anchor, "soma", False)]
    while stack:
        section, above, follows_argument = stack.pop()
        label, way = evidence.get(section, (None, "place"))
        if follows_argument and way != "argument" and label in (None, DENDRITE, *DENDRITIC):
            label, way = above, "argument"
        label = settle_label(label, above)
        passes_on = way == "argument" and label in DENDRITIC
        if label == "basal" and way != "argument" and not given.keys().isdisjoint(DENDRITIC):
            label, way = "basal" if "apical" in given else "apical", "argument"
        if {label, above} == set(DENDRITIC) and way != "argument":
            conflicts.setdefault(section, f"is {label}, but grows from {above} dendrite")
        labels[section], ways[section] = label, way
        stack += [(child, label, passes_on) for child, _ in hanging[section]]
    if doubtful := [section for section in conflicts if ways[section] != "argument"]:
        warn(
            f"The evidence for the regions conflicts in {counted(len(doubtful), 'section')}: "
            f"{doubtful[0].name()} {conflicts[doubtful[0]]}, and was taken as "
            f"{labels[doubtful[0]]}. Look at ns.plot_cell(cell), and if that is wrong give soma=, "
            "apical=, basal= or axon=."
        )
    return anchor, {section: labels[section] for section in members}, ways


def tell_assumptions(name: str, labels: dict[Section, str], ways: dict[Section, str]) -> None:
    """Warn of every label that no list or argument settled."""
    reasons = {"name": "by name", "place": "by its place in the tree", "size": "as the thickest"}
    reasons["children"] = "by what grows from it"
    counts = Counter((labels[each], ways[each]) for each in labels if ways[each] in reasons)
    assumed = [
        f"{counted(count, 'section')} as {label} {reasons[way]}"
        for (label, way), count in sorted(counts.items())
    ]
    absent = {
        "soma": "no soma",
        "apical": "no apical dendrites (apical='longest' takes the largest stem)",
    }
    assumed += [text for label, text in absent.items() if label not in labels.values()]
    if counts:
        warn(f"Assumed of {name}: {'; '.join(assumed)}. If wrong, give soma=, apical= or basal=.")


def _evidence(
    members: list[Section], model: Any, given: dict[str, Any], conflicts: dict[Section, str]
) -> dict[Section, tuple[str, str]]:
    """What lists and names say of each section, and which of the two says it."""
    listed = listed_labels(model)
    soma_is_listed = any(listed[each].label == "soma" for each in members if each in listed)
    evidence = {}
    for section in members:
        found, named = listed.get(section), named_label(section.name())
        if named == "soma" and soma_is_listed:
            named = None
        label, way = named, "name"
        if found and not _name_outweighs(named, found):
            label, way = found.label, "list"
        if found and found.firm and _disagree(named, found.label):
            conflicts[section] = f"is {named} by its name, but is in the list {found.name}"
        if label is not None and label not in given:
            evidence[section] = label, way
        elif label in DENDRITIC:
            evidence[section] = DENDRITE, way
    return evidence


def _name_outweighs(named: str | None, found: Listed) -> bool:
    """Any list may hold spines, and one of dendrites may hold more than its name says."""
    if named in (None, DENDRITE, found.label):
        return False
    return named in (SPINE, "soma") or found.label == DENDRITE or not found.firm


def _disagree(named: str | None, listed: str) -> bool:
    both_dendrite = DENDRITE in (named, listed) and {named, listed} <= {DENDRITE, *DENDRITIC}
    return named not in (None, SPINE, DENDRITE, listed) and not both_dendrite


def _by_what_they_bear(
    anchor: Section,
    hanging: dict[Section, list[tuple[Section, float]]],
    evidence: dict[Section, tuple[str, str]],
) -> None:
    """A section of no known kind is apical, or axon, if all that is known to grow from it is."""
    downwards = [anchor]
    for section in downwards:
        downwards += [child for child, _ in hanging[section]]
    borne: dict[Section, set[str | None]] = {}
    for section in reversed(downwards[1:]):
        label = evidence.get(section, (None,))[0]
        beyond = set().union(*(borne[child] for child, _ in hanging[section]))
        if label in (None, DENDRITE) and beyond - {None, DENDRITE, SPINE} == {"apical"}:
            evidence[section] = "apical", "children"
        elif label is None and beyond - {None} == {"axon"} and _is_stub(section):
            evidence[section] = "axon", "children"
        borne[section] = beyond | {label}


def _chosen(argument: str, value: Any, members: list[Section]) -> list[Section]:
    if isinstance(value, str):
        found = matching([section.name() for section in members], value)
        chosen = [section for section, fits in zip(members, found, strict=True) if fits]
    elif isinstance(value, hoc.HocObject) and (array := array_members(value, members)) is not None:
        chosen = array
    else:
        plain = isinstance(value, hoc.HocObject | nrn.Section) or not isinstance(value, Iterable)
        chosen = sections_in(value if plain or isinstance(value, nrn.Segment) else list(value))
    if not chosen or not set(chosen) <= set(members):
        raise InputError(
            f"{argument}={value!r} names {'sections outside' if chosen else 'no section of'} this "
            f"cell; give its sections, a SectionList, or a pattern for names such as "
            f"{members[-1].name()}."
        )
    return chosen


def _anchor(
    downwards: list[Section],
    evidence: dict[Section, tuple[str, str]],
    conflicts: dict[Section, str],
) -> Section:
    """The somatic section nearest the root. Failing one the thickest, unless that is a dendrite."""
    for section in downwards:
        if section in evidence and evidence[section][0] == "soma":
            return section
    thickest = max(downwards, key=lambda section: section.diam)
    if thickest in evidence:
        label, way = evidence[thickest]
        usual = float(np.median([section.diam for section in downwards]))
        is_ball = thickest.diam >= max(_SOMA_TIMES_THICKER * usual, thickest.L / 4, _LEAST_SOMA_UM)
        if way == "argument" or not is_ball:
            return downwards[0]
        conflicts[thickest] = f"is {label} by its {way}, but has the shape of a soma"
    evidence[thickest] = "soma", "size"
    return thickest


def _is_stub(section: Section) -> bool:
    """Whether a section that bears only axon is a hillock, and no dendrite of its own."""
    return bool(len(section.children()) == 1 and section.children()[0].parentseg().x in (0, 1))
