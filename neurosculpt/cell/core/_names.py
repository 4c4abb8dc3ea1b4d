"""What the name of a section, or of a list of them, says about its region."""

from __future__ import annotations

import re

from neurosculpt.arbor import short_name

SPINE = "spine"
# A dendrite whose name leaves open whether it is apical or basal.
DENDRITE = "dendrite"

_START = r"(?<![a-z])"
_PATTERNS = {
    # "spiny" and "spinedend" name dendrites that carry spines.
    SPINE: rf"^(spines?|sp)?_?(neck|head)s?(?![a-z])|{_START}spines?(?![a-z]|_?dend)",
    "axon": rf"axon|myelin|hillock|{_START}(ais|iseg|hill|i?nodes?|ranvier)(?![a-z])",
    "apical": rf"{_START}(apic|apdend|adend|tuft|trunk|obliq)",
    "basal": rf"{_START}(basal|basil|bdend)",
    DENDRITE: "dend",
    "soma": r"soma|cell_?body",
}


def named_label(name: str) -> str | None:
    """A region, SPINE or DENDRITE, or None if the name says nothing."""
    short = short_name(name).lower()
    return next((label for label, pattern in _PATTERNS.items() if re.search(pattern, short)), None)


def settle_label(label: str | None, parent: str) -> str:
    """The region of a section that is `label` by name or list, given its parent's region."""
    if parent == SPINE:
        return SPINE
    if label is None:
        return "basal" if parent == "soma" else parent
    if label == DENDRITE:
        return "apical" if parent == "apical" else "basal"
    return label


def label_by_name(name: str, parent: str) -> str:
    return settle_label(named_label(name), parent)
