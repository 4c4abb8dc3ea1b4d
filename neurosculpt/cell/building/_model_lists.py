"""What the lists of a user's model say about its regions."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from neuron import h, hoc, nrn

from neurosculpt._types import HocObject, Section
from neurosculpt.arbor import DENDRITIC
from neurosculpt.cell.core import DENDRITE, SPINE
from neurosculpt.cell.live import attributes, exists, is_section_list

# A section that is in two lists has the label that comes later here.
_WORDS = {
    DENDRITE: ("dend", "dends", "dendritic", "dendrite", "dendrites"),
    "basal": ("basal", "basals", "basilar"),
    "apical": ("apical", "apic", "apicals", "apics", "tuft", "tufts", "oblique", "obliques"),
    "axon": ("axonal", "axon", "axons", "myelinated", "myelin"),
    SPINE: ("spines", "spine"),
    "soma": ("somatic", "soma", "somas"),
}
_LABELS = {word: label for label, words in _WORDS.items() for word in words}
_FILLERS = {"list", "lists", "sec", "secs", "section", "sections", "seclist", "sl", "tree", "only"}
# What HOC's name_declared gives for one.
_OBJREF = 2


class Listed(NamedTuple):
    """A section's `label` by the list of this `name`, which is `firm` if it says nothing else."""

    firm: bool
    rank: int
    label: str
    name: str


def sections_in(value: Any) -> list[Section]:
    """The live sections that a value is or holds."""
    if isinstance(value, nrn.Segment):
        value = value.sec
    if isinstance(value, nrn.Section):
        return [value] if exists(value) else []
    if is_section_list(value) or isinstance(value, list | tuple | set):
        return [each for each in value if isinstance(each, nrn.Section) and exists(each)]
    return []


def listed_labels(model: Any) -> dict[Section, Listed]:
    """What the model's lists, or those at HOC's top level, say of each section in them."""
    held = {name.rpartition(".")[2].strip("_"): value for name, value in attributes(model).items()}
    holder = h if model is None else model
    for name in dir(holder) if isinstance(holder, hoc.HocObject) else ():
        if _meaning(name) and _is_object(holder, name) and is_section_list(getattr(holder, name)):
            held[name] = getattr(holder, name)
    labels: dict[Section, Listed] = {}
    for name, value in held.items():
        if meaning := _meaning(name):
            for section in sections_in(value):
                labels[section] = max(labels.get(section, meaning), meaning)
    return labels


def _meaning(name: str) -> Listed | None:
    """`axon_sec_list` is firm, `apical_tip_list` is a hint, and `perisomatic` says nothing."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-z])(?=list$)", "_", name)
    words = [word for word in spaced.lower().split("_") if word and word not in _FILLERS]
    labels = {_LABELS[word] for word in words if word in _LABELS}
    if not labels.isdisjoint(DENDRITIC):
        labels.discard(DENDRITE)
    if len(labels) != 1 or words[0] not in _LABELS:
        return None
    label, firm = labels.pop(), all(word in _LABELS for word in words)
    return (
        Listed(firm, list(_WORDS).index(label), label, name) if firm or label in DENDRITIC else None
    )


def _is_object(holder: HocObject, name: str) -> bool:
    """Whether a HOC name is an objref. Fetching one that is a deleted section kills the process."""
    if holder is h:
        return bool(h.name_declared(name) == _OBJREF)
    kept = h.hoc_ac_
    h.execute(f'hoc_ac_ = name_declared("{name}", 1)', holder)
    kind, h.hoc_ac_ = h.hoc_ac_, kept
    return bool(kind == _OBJREF)
