"""The morphology of a NeuroML 2 or MorphML (NeuroML 1) cell. Its biophysics is not read."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats
from neurosculpt.io._xml import Element
from neurosculpt.io.morphologies.formats._neuroml_groups import segment_regions
from neurosculpt.io.morphologies.tracing import (
    KINDS,
    SOMA,
    Nodes,
    Tracing,
    named_unit,
    nodes_of,
    parents_first,
    point_in_loop,
)

_CODES = {**KINDS, "spine": 100}
_Row = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class _Segment:
    """A cone that hangs a share `along` its parent. Without a `start` it begins there."""

    element: Element
    parent: int
    along: float
    start: _Row | None
    end: _Row


def read_neuroml(root: Element) -> Tracing:
    """The first cell under a <neuroml> or <morphml> element."""
    cells = [each for each in root.within("morphology", "cell") if _segments_of(each)]
    if not cells:
        raise InputError(
            f"{root.path} is NeuroML without a morphology. The files that it includes are not "
            "opened; give the one that has the cell's segments."
        )
    if len(cells) > 1:
        warn(f"{root.path} holds {len(cells):,} cells, and the first alone was loaded.")
    elements = _segments_of(cells[0])
    index: dict[str, int] = {}
    for at, element in enumerate(elements):
        if index.setdefault(element.get("id"), at) != at:
            raise element.error(f"repeats the id {element.get('id')[:20]!r}; give each its own")
    segments = [_segment(element, index) for element in elements]
    segments = _along_cables(segments, _parents_first(segments), cells[0])
    order = _parents_first(segments)
    parents = [segment.parent for segment in segments]
    regions = segment_regions(cells[0], elements, index, parents)
    if "soma" not in regions and regions[order[0]] is None and _is_stout(segments[order[0]]):
        warn(
            f"{root.path} names no soma; took its first segment, which is short and thick, as one."
        )
        regions[order[0]] = "soma"
    unit = root.get("length_units", "lengthunits")
    return Tracing(
        _nodes(segments, order, [_CODES.get(region or "", 0) for region in regions]),
        [f"NeuroML with {counted(len(segments), 'segment')}."],
        soma_is_cones=True,
        unit=named_unit(unit) if unit else None,
        types={_CODES["spine"]: "spine"},
    )


def _segments_of(cell: Element) -> list[Element]:
    return (cell.first("segments") or cell).all("segment")


def _segment(element: Element, index: dict[str, int]) -> _Segment:
    link, start, end = map(element.first, ("parent", "proximal", "distal"))
    parent = link.get("segment") if link else element.get("parent")
    if (link or parent) and parent not in index:
        raise element.error(f"has the parent {parent[:20]!r}, which does not exist; correct it")
    if end is None or (start is None and not parent):
        raise element.error(f"has no {'distal' if start else 'proximal'} point; give it one")
    along = _fraction(link, "fractionalong") if link else 1.0
    return _Segment(
        element, index[parent] if parent else -1, along, _row(start) if start else None, _row(end)
    )


def _row(point: Element) -> _Row:
    return (*map(point.number, "xyz"), point.number("diameter", default=0.0))


def _fraction(element: Element, *names: str) -> float:
    fraction = element.number(*names, default=1.0)
    if not -1e-6 <= fraction <= 1 + 1e-6:
        raise element.error(f"hangs at {fraction:g} of its parent; give a share from 0 to 1")
    return min(max(fraction, 0.0), 1.0)


def _parents_first(segments: list[_Segment]) -> list[int]:
    parents = [segment.parent for segment in segments]
    graph = nodes_of(np.zeros((len(parents), 4)), np.zeros(len(parents)), parents, wired=False)
    if (looped := point_in_loop(graph)) is not None:
        raise segments[looped].element.error("is its own ancestor, in a loop; correct its parent")
    return list((parents_first(graph).id - 1).tolist())


def _along_cables(segments: list[_Segment], order: list[int], cell: Element) -> list[_Segment]:
    """In MorphML a cable, which is a run of segments, says how far along another it hangs."""
    names = ("fract_along_parent", "fractalongparent")
    shares = {c.get("id"): _fraction(c, *names) for c in cell.within("cable") if c.get(*names)}
    if not shares:
        return segments
    cables: dict[str, list[int]] = defaultdict(list)
    for at in order:
        cables[segments[at].element.get("cable")].append(at)
    moved = list(segments)
    for name, (first, *_) in cables.items():
        if name not in shares or segments[first].parent < 0:
            continue
        run = cables[segments[segments[first].parent].element.get("cable")]
        lengths = np.array([_length(segments, at) for at in run])
        ends, wanted = lengths.cumsum(), shares[name] * lengths.sum()
        at = min(int(np.searchsorted(ends, wanted - 1e-9)), len(run) - 1)
        along = 1 - (ends[at] - wanted) / lengths[at] if lengths[at] else 1.0
        moved[first] = replace(segments[first], parent=run[at], along=min(max(along, 0.0), 1.0))
    return moved


def _length(segments: list[_Segment], at: int) -> float:
    segment = segments[at]
    return math.dist((segment.start or segments[segment.parent].end)[:3], segment.end[:3])


def _is_stout(segment: _Segment) -> bool:
    start = segment.start or segment.end
    return math.dist(start[:3], segment.end[:3]) <= 3 * min(start[3], segment.end[3])


def _nodes(segments: list[_Segment], order: list[int], kinds: list[int]) -> Nodes:
    """A point for each segment's end, each fork within one, and each start that is not shared."""
    forks = defaultdict(set)
    for segment in segments:
        forks[segment.parent].add(segment.along)
    points: list[tuple[Floats, int, int, bool]] = []
    point_at: dict[tuple[int, float], int] = {}
    for at in order:
        segment, kind = segments[at], kinds[at]
        last = point_at.get((segment.parent, segment.along), -1)
        start = np.array(segment.start or points[last][0])
        on_soma = last >= 0 and (points[last][1] == SOMA) != (kind == SOMA)
        if last < 0 or on_soma or np.abs(start - points[last][0]).max() > 1e-9:
            points.append((start, kind, last, last >= 0))
            last = len(points) - 1
        point_at[at, 0.0] = last
        for along in sorted(forks[at] - {0.0} | {1.0}):
            points.append(((1 - along) * start + along * np.array(segment.end), kind, last, False))
            point_at[at, along] = last = len(points) - 1
    return nodes_of(*zip(*points, strict=True))
