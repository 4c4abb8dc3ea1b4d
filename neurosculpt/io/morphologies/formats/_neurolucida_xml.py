"""Neurolucida XML, by MBF Bioscience's Neuromorphological File Specification 4.0."""

from __future__ import annotations

import re

import numpy as np

from neurosculpt._errors import counted
from neurosculpt.io._headers import key
from neurosculpt.io._numbers import is_missing
from neurosculpt.io._xml import Element
from neurosculpt.io.morphologies.formats._neurolucida import Marks, marks_spines, no_trees
from neurosculpt.io.morphologies.tracing import APICAL, AXON, BASAL, Tracing, nodes_of

# "Soma 1" and "Cell Body", but not "Somatosensory cortex".
_SOMA_NAME = re.compile(r"(?<![a-z])soma(?![a-z])|cell[ _-]?body", re.I)
_KINDS = {"axon": AXON, "dendrite": BASAL, "basaldendrite": BASAL}
_KINDS |= {"apicaldendrite": APICAL, "apical": APICAL}
# Places in a spine's GeneratedMetrics, from 0.
_METRICS = {"length_um": 1, "neck_diameter_um": 6, "area_um2": 9}

_Row = tuple[float, ...]


def read_neurolucida_xml(root: Element) -> Tracing:
    """The trees, soma outlines and spines under an <mbf> element."""
    marks, outlines = Marks(), []
    points: list[tuple[_Row, int, int]] = []
    for element in root.children:
        if element.tag == "tree":
            marks.untyped_trees += key(element.get("type")) not in _KINDS
            _add_tree(points, marks, element, _KINDS.get(key(element.get("type")), BASAL))
        elif element.tag == "contour" and _SOMA_NAME.search(element.get("name")):
            outlines += [np.array(_rows(element))] if element.first("point") else []
        else:
            _add_marker(marks, element, on_axon=False)
        # Markers may have been attached to any outline.
        for marker in element.all("marker") if element.tag == "contour" else ():
            _add_marker(marks, marker, on_axon=False)
    if not points:
        raise no_trees(root.path, bool(outlines), "trace the cell with Neurolucida's tree tool")
    rows, kinds, parents = zip(*points, strict=True)
    notes = [f"Neurolucida XML with {counted(parents.count(-1), 'tree')}."]
    nodes = nodes_of(rows, kinds, parents, wired=np.array(parents) < 0)
    return Tracing(nodes, notes, outlines, has_pieces=True, spines=marks.finish(root.path, notes))


def _add_tree(points: list[tuple[_Row, int, int]], marks: Marks, tree: Element, kind: int) -> None:
    """Add each point with its kind and its parent, depth first."""
    stack = [(tree, -1)]
    while stack:
        branch, last = stack.pop()
        daughters = []
        for element in branch.children:
            if element.tag == "point":
                points.append((_row(element), kind, last))
                last = len(points) - 1
            elif element.tag == "branch":
                if last < 0:
                    raise branch.error("forks before its first point; give it one")
                daughters.append((element, last))
            elif element.tag == "spine" and kind == AXON:
                marks.on_axon += 1
            elif element.tag == "spine":
                _add_spine(marks, element, points[last][0] if last >= 0 else None)
            else:
                _add_marker(marks, element, on_axon=kind == AXON)
        stack += reversed(daughters)


def _add_spine(marks: Marks, spine: Element, before: _Row | None) -> None:
    """A detected spine has a backbone that starts on the dendrite. Others stand on a point."""
    heads = _rows(spine)
    if not heads:
        raise spine.error("has no point; give it one, or remove it")
    properties = {key(each.get("name")): each for each in spine.all("property")}
    backbone, metrics = (
        properties[name].all("n") if name in properties else []
        for name in ("backbone", "generatedmetrics")
    )
    base = [each.number() for each in backbone[1:4]] if len(backbone) > 4 else before or heads[-1]
    sizes = {name: _size(metrics[at]) for name, at in _METRICS.items() if at < len(metrics)}
    kind = spine.get("classification")
    if not kind and "class" in properties:
        kind = "".join(each.text for each in properties["class"].all("s"))
    marks.add_spine(base, heads[-1], kind or None, **sizes)


def _size(metric: Element) -> float:
    """What could not be measured is written as 0, as less, or as no number."""
    size = np.nan if is_missing(metric.text.strip()) else metric.number()
    return size if size > 0 else np.nan


def _add_marker(marks: Marks, element: Element, *, on_axon: bool) -> None:
    if element.tag == "marker" and marks_spines(element.get("name")):
        marks.add_markers(element.get("name"), _rows(element), on_axon=on_axon)
    else:
        marks.skipped += element.first("point") is not None


def _rows(element: Element) -> list[_Row]:
    return [_row(point) for point in element.all("point")]


def _row(point: Element) -> _Row:
    return (*map(point.number, "xyz"), point.number("d", default=0.0))
