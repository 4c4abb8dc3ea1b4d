"""The regions of a user's model: as the user says, else by its lists, else by names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from neuron import h, hoc, nrn

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import HocObject, Section
from neurosculpt.arbor import DENDRITIC, matching
from neurosculpt.cell.core import DENDRITE, SPINE, hang_from, named_label, settle_label
from neurosculpt.cell.live import attributes, exists, is_section_list

# The usual names of a model's lists. Others, such as "perisomatic", cut across the regions.
_LISTS = {
    DENDRITE: ("dend", "dendritic", "dendrites"),
    "basal": ("basal",),
    "apical": ("apical", "apic"),
    "axon": ("axonal", "axon", "myelinated"),
    SPINE: ("spines", "spine"),
    "soma": ("somatic", "soma"),
}
_ENDINGS = ("", "s", "_list", "List", "list", "_dendrites", "_sections", "_secs")
# What HOC's name_declared gives for one.
_OBJREF = 2


def sections_in(value: Any) -> list[Section]:
    """The live sections that a value is or holds."""
    if isinstance(value, nrn.Segment):
        value = value.sec
    if isinstance(value, nrn.Section):
        return [value] if exists(value) else []
    if is_section_list(value) or isinstance(value, list | tuple | set):
        return [each for each in value if isinstance(each, nrn.Section) and exists(each)]
    return []


def label_sections(
    members: list[Section], model: Any, given: dict[str, Any]
) -> tuple[Section, dict[Section, str], dict[Section, str]]:
    """The anchor, each section's label, and the way in which that label was found.

    A region that is `given` holds those sections, the dendrites that grow from them, and no others.
    """
    said = {each: region for region in given for each in _chosen(region, given[region], members)}
    evidence = _evidence(members, model, given) | {each: (said[each], "argument") for each in said}
    anchor = _anchor(members[0].wholetree(), evidence)
    hanging, _ = hang_from(anchor)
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
        labels[section], ways[section] = label, way
        stack += [(child, label, passes_on) for child, _ in hanging[section]]
    return anchor, {section: labels[section] for section in members}, ways


def tell_assumptions(name: str, labels: dict[Section, str], ways: dict[Section, str]) -> None:
    """Warn of every label that no list or argument settled."""
    reasons = {"name": "by name", "place": "by its place in the tree", "size": "as the thickest"}
    counts = Counter((labels[each], ways[each]) for each in labels if ways[each] in reasons)
    assumed = [
        f"{counted(count, 'section')} as {label} {reasons[way]}"
        for (label, way), count in sorted(counts.items())
    ]
    absent = {"soma": "no soma", "apical": "no apical dendrites"}
    assumed += [text for label, text in absent.items() if label not in labels.values()]
    if counts:
        warn(f"Assumed of {name}: {'; '.join(assumed)}. If wrong, give soma=, apical= or basal=.")


def _evidence(
    members: list[Section], model: Any, given: dict[str, Any]
) -> dict[Section, tuple[str, str]]:
    """What lists and names say of each section, and which of the two says it."""
    listed = _listed(model)
    soma_is_listed = any(listed.get(section) == "soma" for section in members)
    evidence = {}
    for section in members:
        label, named = listed.get(section), named_label(section.name())
        way = "list"
        # A list of dendrites may hold apical ones, and any list may hold spines.
        refines = named == SPINE != label or (label == DENDRITE and named in DENDRITIC)
        if refines or (label is None and not (named == "soma" and soma_is_listed)):
            label, way = named, "name"
        if label is not None and label not in given:
            evidence[section] = label, way
        elif label in DENDRITIC:
            evidence[section] = DENDRITE, way
    return evidence


def _chosen(argument: str, value: Any, members: list[Section]) -> list[Section]:
    if isinstance(value, str):
        found = matching([section.name() for section in members], value)
        chosen = [section for section, fits in zip(members, found, strict=True) if fits]
    elif isinstance(value, hoc.HocObject) and (array := re.fullmatch(r"(.+?)(\[\?])+", str(value))):
        # Indexing a HOC array of sections kills the process if one of them has been deleted.
        chosen = [section for section in members if section.name().startswith(f"{array[1]}[")]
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


def _listed(model: Any) -> dict[Section, str]:
    """Labels from the model's lists; the later in `_LISTS` wins for a section in two."""
    held = {name.rpartition(".")[2].strip("_"): value for name, value in attributes(model).items()}
    holder = h if model is None else model
    public = set(dir(holder)) if isinstance(holder, hoc.HocObject) else set()
    labels: dict[Section, str] = {}
    for label, stems in _LISTS.items():
        for name in (stem + ending for stem in stems for ending in _ENDINGS):
            value = held.get(name)
            if name in public and _is_object(holder, name):
                value = getattr(holder, name) if is_section_list(getattr(holder, name)) else None
            labels |= dict.fromkeys(sections_in(value), label)
    return labels


def _is_object(holder: HocObject, name: str) -> bool:
    """Whether a HOC name is an objref. Fetching one that is a deleted section kills the process."""
    if holder is h:
        return bool(h.name_declared(name) == _OBJREF)
    kept = h.hoc_ac_
    h.execute(f'hoc_ac_ = name_declared("{name}", 1)', holder)
    kind, h.hoc_ac_ = h.hoc_ac_, kept
    return bool(kind == _OBJREF)


def _anchor(downwards: list[Section], evidence: dict[Section, tuple[str, str]]) -> Section:
    """The somatic section nearest the root. Failing one, the thickest if nothing is known of it."""
    for section in downwards:
        if section in evidence and evidence[section][0] == "soma":
            return section
    thickest = max(downwards, key=lambda section: section.diam)
    if thickest in evidence:
        return downwards[0]
    evidence[thickest] = "soma", "size"
    return thickest
