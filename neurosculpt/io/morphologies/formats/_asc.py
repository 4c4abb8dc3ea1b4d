"""Neurolucida ASC text, taken apart so that MorphIO sees only plain trees."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from neurosculpt._errors import InputError, counted
from neurosculpt._types import Floats
from neurosculpt.io._headers import key
from neurosculpt.io.morphologies.formats._brackets import Group, Point, parse_brackets
from neurosculpt.io.morphologies.formats._neurolucida import Marks, marks_spines, no_trees
from neurosculpt.io.morphologies.tracing import Tracing, check_size

TREE_TAGS = {"axon": "Axon", "basal": "Dendrite", "apical": "Apical"}
OWN_FIRST_LINE = ";\tV3 text file written by neurosculpt."
_SOMA_NAME = re.compile(r"(cellbody|soma)\d*")
# MorphIO calls itself for each fork, so it is given deeper trees in pieces.
_DEEPEST = 200

_Row = tuple[float, ...]


@dataclass
class _Parts:
    """The parts of an ASC file.

    `trees` are texts for MorphIO; those flagged in `continues` are the rest of a deep tree, and
    begin with the point at which they were cut off. `outlines` are those of somata.
    """

    trees: list[list[str]] = field(default_factory=list)
    continues: list[bool] = field(default_factory=list)
    outlines: list[Floats] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)

    @property
    def text(self) -> str:
        return "\n".join(line for tree in self.trees for line in tree) + "\n"

    def new_tree(self, tag: str, *, continues: bool) -> list[str]:
        self.trees.append([f"( ({tag})"])
        self.continues.append(continues)
        return self.trees[-1]


def read_asc(text: str, path: Path) -> Tracing:
    """The trees, soma outlines and spines of an ASC file."""
    from neurosculpt.io.morphologies.formats._morphio import read_asc_trees

    parts = _take_apart(text, path)
    nodes = read_asc_trees(parts.text, parts.continues, path)
    notes = [f"Neurolucida ASC with {counted(parts.continues.count(False), 'tree')}."]
    spines, is_ours = parts.marks.finish(path, notes), text.startswith(OWN_FIRST_LINE)
    return Tracing(nodes, notes, parts.outlines, has_pieces=not is_ours, spines=spines)


def _take_apart(text: str, path: Path) -> _Parts:
    """Sort a file's blocks into trees, soma outlines and spines, and count the others."""
    check_size(text.count("(") // 2, path)
    parts = _Parts()
    for block in parse_brackets(text, path):
        tags = {item.word for item in block.items if isinstance(item, Group)}
        texts = [item for item in block.items if isinstance(item, str) and item.startswith('"')]
        points = [item for item in block.items if isinstance(item, Point)]
        tag = next((tag for tag in TREE_TAGS.values() if tag.lower() in tags), None)
        if block.word is not None:
            _add_marker(parts, block, path, on_axon=False)
        elif tag is not None:
            _add_tree(parts, block, tag, path)
        elif points and ("cellbody" in tags or _is_named_soma(block)):
            parts.outlines.append(np.array([_values(point, path) for point in points]))
        elif len(points) > 1 and not texts and "closed" not in tags:
            parts.marks.untyped_trees += 1
            _add_tree(parts, block, "Dendrite", path)
        else:
            parts.marks.skipped += bool(points)
    if not parts.trees:
        raise no_trees(
            path,
            bool(parts.outlines),
            "check that it is a Neurolucida ASC file, with blocks marked (Dendrite), (Apical), "
            "(Axon) or (CellBody)",
        )
    return parts


def _is_named_soma(block: Group) -> bool:
    name = block.items[0]
    return isinstance(name, str) and _SOMA_NAME.fullmatch(key(name)) is not None


def _add_tree(parts: _Parts, block: Group, tag: str, path: Path) -> None:
    """Write a tree's points and forks alone, depth first."""
    if not any(isinstance(item, Point) or _is_split(item) for item in block.items):
        return
    lines = parts.new_tree(tag, continues=False)
    # Each entry is the tree to write in, and a bracket or a branch with its depth and origin.
    stack: list[tuple[list[str], str | Group, int, _Row | None]] = [(lines, ")", 0, None)]
    stack.append((lines, block, 0, None))
    while stack:
        lines, branch, depth, origin = stack.pop()
        if isinstance(branch, str):
            lines.append(branch)
            continue
        rows, daughters = _read_branch(parts, branch, tag, origin, path)
        lines += map(point_text, rows)
        if not daughters:
            continue
        if depth == _DEEPEST:
            lines, depth = parts.new_tree(tag, continues=True), 0
            lines.append(point_text(rows[-1]))
            stack.append((lines, ")", 0, None))
        stack.append((lines, ")", 0, None))
        for index, daughter in reversed(list(enumerate(daughters))):
            stack += [(lines, daughter, depth + 1, rows[-1]), (lines, "(|"[index > 0], 0, None)]


def _read_branch(
    parts: _Parts, branch: Group, tag: str, origin: _Row | None, path: Path
) -> tuple[list[_Row], list[Group]]:
    """A branch's points, at least one, and its daughters. Notes its spines in `parts`."""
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
            _add_spine(parts, item, rows[-1] if rows else origin, tag, path)
        elif _is_split(item):
            daughters += _daughters(item)
        elif _is_damaged_point(item):
            raise _error(path, item.line, f"{item.word!r} is not a number; mend that point")
        else:
            _add_marker(parts, item, path, on_axon=tag == "Axon")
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


def _add_spine(parts: _Parts, spine: Group, base: _Row | None, tag: str, path: Path) -> None:
    points = [item for item in spine.items if isinstance(item, Point)]
    if not points:
        raise _error(path, spine.line, "the spine has no point; give it one, or remove it")
    if tag == "Axon":
        parts.marks.on_axon += 1
        return
    classes = [item for item in spine.items if isinstance(item, Group) and item.word == "class"]
    name = classes[0].items[-1] if classes else None
    head = _values(points[-1], path)
    kind = name.strip('"') if isinstance(name, str) and name.startswith('"') else None
    # Rounded as MorphIO rounds the points, so that a base on a fork stays exactly on it.
    parts.marks.add_spine(np.array(base or head, dtype=np.float32).tolist(), head, kind)


def _add_marker(parts: _Parts, group: Group, path: Path, *, on_axon: bool) -> None:
    """A bracket that starts with a word is a marker if it has points, and else a property."""
    points = [item for item in group.items if isinstance(item, Point)]
    if not points or group.word == "color":
        return
    names = [
        each.items[-1] for each in group.items if isinstance(each, Group) and each.word == "name"
    ]
    name = names[0].strip('"') if names and isinstance(names[0], str) else ""
    if marks_spines(name):
        parts.marks.add_markers(name, [_values(point, path) for point in points], on_axon=on_axon)
    else:
        parts.marks.skipped += 1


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


def point_text(row: _Row | list[float]) -> str:
    return "({:.6f} {:.6f} {:.6f} {:.6f})".format(*row)


def _error(path: Path, line: int, problem: str) -> InputError:
    return InputError(f"{path}, line {line}: {problem}.")
