"""Saying which dendrites are apical."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from neurosculpt._errors import InputError
from neurosculpt._types import Bools
from neurosculpt.arbor._arbor import Arbor
from neurosculpt.arbor._dendrites import DENDRITIC, true_attachment
from neurosculpt.arbor._names import matching


def with_apical(arbor: Arbor, apical: str | None) -> Arbor:
    """The arbor with these dendrites apical and all others basal. None keeps its labels.

    `apical` is "all", "longest" (the stem with most dendrite), or a pattern for `matching`; what
    grows from a matching section is apical too.
    """
    if apical is None:
        return arbor
    if not isinstance(apical, str) or not apical:
        raise InputError(
            f"apical={apical!r} is unknown; give 'all', 'longest' or a pattern of section names."
        )
    dendritic = np.isin(arbor.region, DENDRITIC)
    if not dendritic.any():
        raise InputError(f"apical={apical!r} cannot apply, as the cell has no dendrites; omit it.")
    if apical == "all":
        chosen = dendritic
    elif apical == "longest":
        chosen = _longest_stem(arbor)
    else:
        chosen = _named_subtrees(arbor, apical, dendritic)
    region = np.where(dendritic, np.where(chosen, "apical", "basal"), arbor.region)
    return replace(arbor, region=region)


def _longest_stem(arbor: Arbor) -> Bools:
    stem = np.bincount(arbor.branches.stem, weights=arbor.branches.length).argmax()
    chosen = np.zeros(len(arbor.names), dtype=bool)
    chosen[arbor.edges.section[arbor.branches.stem[arbor.edges.branch] == stem]] = True
    return chosen


def _named_subtrees(arbor: Arbor, pattern: str, dendritic: Bools) -> Bools:
    sections = np.flatnonzero(dendritic).tolist()
    names = [arbor.names[section] for section in sections]
    chosen = np.zeros(len(arbor.names), dtype=bool)
    chosen[sections] = matching(names, pattern)
    if not chosen.any():
        raise InputError(
            f"apical={pattern!r} matches no dendrite; give 'all', 'longest' or a pattern for "
            f"names such as {names[0]} and {names[-1]}."
        )
    for section in sections:
        parent = true_attachment(arbor, section)[0]
        chosen[section] |= parent >= 0 and chosen[parent]
    return chosen
