"""Neurolucida ASC text: taken apart so that MorphIO sees only plain trees, and written."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.io._headers import key
from neurosculpt.io.morphologies.formats._brackets import Group, Point, parse_brackets
from neurosculpt.io.morphologies.tracing import check_size

_TAGS = {"axon": "Axon", "basal": "Dendrite", "apical": "Apical"}
_SOMA_NAME = re.compile(r"(cellbody|soma)\d*")
# MorphIO calls itself for each fork, so it is given deeper trees in pieces.
_DEEPEST = 200

_Row = tuple[float, ...]


@dataclass
class Tracing:
    """The parts of an ASC file.

    `trees` are texts for MorphIO; those flagged in `continues` are the rest of a deep tree, and
    begin with the point at which they were cut off. `outlines` are the soma's. `spines` holds the
    coordinates of each dendritic spine's base and head, the head's diameter, and its class.
    """

    trees: list[list[str]] = field(default_factory=list)
    continues: list[bool] = field(default_factory=list)
    outlines: list[Floats] = field(default_factory=list)
    spines: list[tuple[_Row, _Row, str | None]] = field(default_factory=list)
    axonal_spines: int = 0
    skipped: int = 0

    @property
    def text(self) -> str:
        return "\n".join(line for tree in self.trees for line in tree) + "\n"

    def new_tree(self, tag: str, *, continues: bool) -> list[str]:
        self.trees.append([f"( ({tag})"])
        self.continues.append(continues)
        return self.trees[-1]


def take_apart(text: str, path: Path) -> Tracing:
    """Sort a file's blocks into trees, soma outlines and spines, and count the others."""
    check_size(text.count("(") // 2, path)
    tracing, untyped = Tracing(), 0
    for block in parse_brackets(text, path):
        tags = {item.word for item in block.items if isinstance(item, Group)}
        texts = [item for item in block.items if isinstance(item, str) and item.startswith('"')]
        points = [item for item in block.items if isinstance(item, Point)]
        tag = next((tag for tag in _TAGS.values() if tag.lower() in tags), None)
        if block.word is not None:
            tracing.skipped += bool(points)
        elif tag is not None:
            _add_tree(tracing, block, tag, path)
        elif points and ("cellbody" in tags or _is_named_soma(block)):
            tracing.outlines.append(np.array([_values(point, path) for point in points]))
        elif len(points) > 1 and not texts and "closed" not in tags:
            untyped += 1
            _add_tree(tracing, block, "Dendrite", path)
        else:
            tracing.skipped += bool(points)
    if not tracing.trees and not tracing.outlines:
        raise InputError(
            f"{path} is empty of trees and of soma outlines; check that it is a Neurolucida ASC "
            "file, with blocks marked (Dendrite), (Apical), (Axon) or (CellBody)."
        )
    if untyped:
        warn(f"{path}: {counted(untyped, 'tree')} of no type counted as basal dendrite.")
    return tracing


def _is_named_soma(block: Group) -> bool:
    name = block.items[0]
    return isinstance(name, str) and _SOMA_NAME.fullmatch(key(name)) is not None


def _add_tree(tracing: Tracing, block: Group, tag: str, path: Path) -> None:
    """Write a tree's points and forks alone, depth first."""
    if not any(isinstance(item, Point) or _is_split(item) for item in block.items):
        return
    lines = tracing.new_tree(tag, continues=False)
    # Each entry is the tree to write in, and a bracket or a branch with its depth and origin.
    stack: list[tuple[list[str], str | Group, int, _Row | None]] = [(lines, ")", 0, None)]
    stack.append((lines, block, 0, None))
    while stack:
        lines, branch, depth, origin = stack.pop()
        if isinstance(branch, str):
            lines.append(branch)
            continue
        rows, daughters = _read_branch(tracing, branch, tag, origin, path)
        lines += map(_point_text, rows)
        if not daughters:
            continue
        if depth == _DEEPEST:
            lines, depth = tracing.new_tree(tag, continues=True), 0
            lines.append(_point_text(rows[-1]))
            stack.append((lines, ")", 0, None))
        stack.append((lines, ")", 0, None))
        for index, daughter in reversed(list(enumerate(daughters))):
            stack += [(lines, daughter, depth + 1, rows[-1]), (lines, "(|"[index > 0], 0, None)]


def _read_branch(
    tracing: Tracing, branch: Group, tag: str, origin: _Row | None, path: Path
) -> tuple[list[_Row], list[Group]]:
    """A branch's points, at least one, and its daughters. Notes its spines in `tracing`."""
    rows: list[_Row] = []
    daughters: list[Group] = []
    for item in branch.items:
        if isinstance(item, Point):
            if daughters:
                raise _error(
                    path, item.line, "a point follows its branch's fork; check the brackets"
                )
            rows.append(_values(item, path))
        elif isinstance(item, str):
            if item == "|" or re.match(r"[+-]?\.?\d", item):
                raise _error(path, branch.line, f"the branch holds a stray {item[:20]!r}; mend it")
        elif item.bracket == "<":
            _add_spine(tracing, item, rows[-1] if rows else origin, tag, path)
        elif _is_split(item):
            daughters += _daughters(item)
        elif _is_damaged_point(item):
            raise _error(path, item.line, f"{item.word!r} is not a number; mend that point")
        else:
            tracing.skipped += any(isinstance(inner, Point) for inner in item.items[2:]) and (
                item.word != "color"
            )
    if not rows and origin is None:
        raise _error(path, branch.line, "the tree forks before its first point; give it one")
    return rows or [origin or ()], daughters


def _is_split(item: object) -> bool:
    return isinstance(item, Group) and item.bracket == "(" and ("|" in item.items or not item.label)


def _is_damaged_point(group: Group) -> bool:
    """Such as (nan 1 2 3), which has the form of a property."""
    numbers = [isinstance(i, str) and re.match(r"[+-]?\.?\d", i) for i in group.items[1:4]]
    return len(group.items) in (4, 5) and all(numbers)


def _daughters(split: Group) -> list[Group]:
    branches = [Group("(", split.line)]
    for item in split.items:
        if item == "|":
            branches.append(Group("(", split.line))
        else:
            branches[-1].items.append(item)
    return [b for b in branches if any(isinstance(i, Point) or _is_split(i) for i in b.items)]


def _add_spine(tracing: Tracing, spine: Group, base: _Row | None, tag: str, path: Path) -> None:
    points = [item for item in spine.items if isinstance(item, Point)]
    if not points:
        raise _error(path, spine.line, "the spine has no point; give it one, or remove it")
    if tag == "Axon":
        tracing.axonal_spines += 1
        return
    classes = [item for item in spine.items if isinstance(item, Group) and item.word == "class"]
    name = classes[0].items[-1] if classes else None
    head = _values(points[-1], path)
    kind = name.strip('"') if isinstance(name, str) and name.startswith('"') else None
    tracing.spines.append((base or head, head, kind))


def _values(point: Point, path: Path) -> _Row:
    """x, y, z and diameter, which is 0 if absent. A tag after them, such as S1, is dropped."""
    cells = point.text.split()
    if len(cells) >= 3 and not any(cell.endswith(",") or cell[0] == "," for cell in cells):
        cells = point.text.replace(",", ".").split()
    else:
        cells = point.text.replace(",", " ").split()
    if len(cells) > 3 and re.fullmatch(
        r"[A-Za-z]+\d+" if len(cells) == 4 else r"[A-Za-z]\w*", cells[-1]
    ):
        cells.pop()
    try:
        values = tuple(float(cell.replace("_", "?")) for cell in cells)
    except ValueError:
        values = ()
    if len(values) not in (3, 4) or not all(math.fabs(value) < 1e15 for value in values):
        raise _error(
            path, point.line, f"({point.text.strip()[:60]}) is not x, y, z and a diameter; mend it"
        )
    return (*values, 0.0)[:4]


def _point_text(row: _Row | list[float]) -> str:
    return "({:.6f} {:.6f} {:.6f} {:.6f})".format(*row)


def _error(path: Path, line: int, problem: str) -> InputError:
    return InputError(f"{path}, line {line}: {problem}.")


def asc_text(arbor: Arbor, outline: Floats | None, path: Path) -> str:
    """An arbor whose sections hang from their parents' ends, with its soma as `outline`."""
    lines = [";\tV3 text file written by neurosculpt."]
    if outline is not None:
        points = [_point_text([*point, 0.1]) for point in outline.tolist()]
        lines += ['("CellBody"', "(CellBody)", *points, ")"]
    children = _children_in_trees(arbor, path)
    stack: list[int | str] = []
    for root in reversed(children[-1]):
        stack += [")", root, f"( ({_TAGS[str(arbor.region[root])]})"]
    while stack:
        section = stack.pop()
        if isinstance(section, str):
            lines.append(section)
            continue
        lines += map(_point_text, arbor.points(section).tolist())
        stack.append(")" if children[section] else "Normal")
        for index, child in reversed(list(enumerate(children[section]))):
            stack += [child, "(|"[index > 0]]
    return "\n".join(lines) + "\n"


def _children_in_trees(arbor: Arbor, path: Path) -> dict[int, list[int]]:
    """Each section's children, and the trees under -1. An ASC tree has one type and no gaps."""
    children, moved, gaps = defaultdict(list), 0, []
    for section in np.flatnonzero(arbor.region != "soma").tolist():
        parent = int(arbor.parent[section]) if arbor.attach[section] == 1 else -1
        if parent >= 0 and arbor.region[parent] != arbor.region[section]:
            if "axon" not in arbor.region[[parent, section]]:
                raise InputError(
                    f"Cannot write {path}: ASC has no tree that is part apical and part basal, as "
                    "one of this cell's is. Save it as .swc or .h5."
                )
            parent, moved = -1, moved + 1
        if parent >= 0:
            gaps.append(math.dist(arbor.points(section)[0, :3], arbor.points(parent)[-1, :3]))
        children[parent].append(section)
    if moved:
        warn(
            f"{path}: an ASC tree has one type, so {counted(moved, 'neurite')} that joined axon "
            "and dendrite will hang from the soma. SWC and H5 keep such a link."
        )
    if sum(gaps) > 0.01:
        warn(
            f"{path}: ASC has no gaps, so {sum(gaps):,.2f} µm between sections and their parents "
            "will be read as neurite. SWC and H5 keep the gaps."
        )
    return children
