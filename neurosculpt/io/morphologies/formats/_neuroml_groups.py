"""The region of each NeuroML segment, from its groups or else from its name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from neurosculpt.io._headers import key
from neurosculpt.io._xml import Element
from neurosculpt.io.morphologies.tracing import nearest_marked

# From the weakest claim to the strongest, since "dendrites" may hold any of the others.
_NAMES = {
    "basal": "basal|dend|dendrite|dendritic|basaldend|basaldendrite",
    "apical": "apic|apical|apicaldend|apicaldendrite|apicaltrunk|apicaltuft|trunk|tuft|oblique",
    "axon": "axon|axonal|myelin|myelinated|ais|hillock|initialsegment",
    "soma": "soma|somatic|cellbody",
    "spine": "spine|spinehead|spineneck",
}
_PATTERNS = {
    region: re.compile(rf"(?:seg\d+)?(?:{names})s?(?:group|list)?\d*")
    for region, names in _NAMES.items()
}
# The terms of the Gene Ontology and of NeuroLex.
_TERMS = {
    **dict.fromkeys(("go0030425", "sao1211023249"), "basal"),
    **dict.fromkeys(("go0030424", "sao1770195789"), "axon"),
    **dict.fromkeys(("go0043025", "sao1044911821"), "soma"),
    **dict.fromkeys(("go0043197", "sao1145756102", "sao1799103720"), "spine"),
}


def segment_regions(
    cell: Element, segments: Sequence[Element], index: Mapping[str, int], parents: Sequence[int]
) -> list[str | None]:
    """Each segment's region or "spine", or None if nothing says. `index` is by their ids."""
    members, includes, claims = _groups(cell, segments, index, parents)
    regions: list[str | None] = [None] * len(segments)
    for region in _NAMES:
        pending = [name for name, claim in claims if claim == region]
        seen = set(pending)
        for name in pending:
            for at in members[name]:
                regions[at] = region
            pending += includes[name] - seen
            seen |= includes[name]
    has_soma = "soma" in regions
    for at, segment in enumerate(segments):
        named = _named(segment.get("name"))
        refines = regions[at] == "basal" and named in ("apical", "spine")
        if refines or (regions[at] is None and not (named == "soma" and has_soma)):
            regions[at] = named
    return regions


def _named(name: str) -> str | None:
    plain = key(name)
    return next((region for region, names in _PATTERNS.items() if names.fullmatch(plain)), None)


def _groups(
    cell: Element, segments: Sequence[Element], index: Mapping[str, int], parents: Sequence[int]
) -> tuple[dict[str, list[int]], dict[str, set[str]], list[tuple[str, str | None]]]:
    """Each group's own segments, the groups that it includes, and the regions that groups claim."""
    members: dict[str, list[int]] = defaultdict(list)
    includes: dict[str, set[str]] = defaultdict(set)
    claims: list[tuple[str, str | None]] = []
    for group in cell.all("segmentgroup"):
        name = group.get("id")
        claims += [(name, _named(name)), (name, _TERMS.get(key(group.get("neurolexid"))))]
        includes[name] |= {each.get("segmentgroup") for each in group.all("include")}
        members[name] += [_at(each, index) for each in group.all("member")]
        for stretch in (*group.all("path"), *group.all("subtree")):
            members[name] += _stretch(stretch, index, parents)
    # MorphML puts segments in cables, and cables in groups.
    for at, segment in enumerate(segments):
        members[f"cable {segment.get('cable')}"].append(at)
    for cables in cell.all("cables"):
        for cable in cables.all("cable"):
            names = [cable.get("name"), *(group.text for group in cable.all("group"))]
            claims += [(f"cable {cable.get('id')}", _named(name)) for name in names]
        for group in cables.all("cablegroup"):
            region = _named(group.get("name"))
            claims += [(f"cable {cable.get('id')}", region) for cable in group.all("cable")]
    return members, includes, claims


def _at(reference: Element, index: Mapping[str, int]) -> int:
    name = reference.get("segment")
    if name not in index:
        raise reference.error(f"names the segment {name[:20]!r}, which does not exist; remove it")
    return index[name]


def _stretch(stretch: Element, index: Mapping[str, int], parents: Sequence[int]) -> list[int]:
    """The segments from one out to another, or else to all the tips beyond it."""
    start, end = (
        None if each is None else _at(each, index)
        for each in (stretch.first("from"), stretch.first("to"))
    )
    if end is not None:
        found = [end]
        while found[-1] != start and parents[found[-1]] >= 0:
            found.append(parents[found[-1]])
        return found
    above = np.where(np.array(parents) < 0, np.arange(len(parents)), parents)
    top = nearest_marked(above, np.arange(len(parents)) == start)
    return list(np.flatnonzero(top == start).tolist())
