"""SWC text, to and from points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.io._numbers import is_missing
from neurosculpt.io._text import has_long_stretch
from neurosculpt.io.morphologies.formats._swc_header import FIELDS, column_layout, named_types
from neurosculpt.io.morphologies.tracing import (
    Nodes,
    Tracing,
    check_size,
    point_in_loop,
    stated_unit,
)

_STARTS_WITH_NUMBER = re.compile(r"[+-]?\.?\d[\d.eE+-]*(?:[\s,;|]|$)")
_NAMES_AXES = re.compile(r"(?=.*\bx)(?=.*\by)(?=.*\bz)", re.I)
# Comments that carry what SWC has no column for. Other programs read the links as neurite.
_WIRED, _STEMS = "neurosculpt no membrane to parent:", "neurosculpt separate stems:"


@dataclass(frozen=True)
class _Rows:
    """The lines that hold points, without comments, and their numbers in the file."""

    path: Path
    texts: list[str]
    lines: list[int]

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {problem}.")


def read_swc(text: str, path: Path) -> Tracing:
    """The points in the order of their ids, and what the file states of its units and types."""
    rows, comments, titles = _split_lines(text, path)
    header = next((line for line in reversed(titles or comments) if _NAMES_AXES.match(line)), "")
    places, header_unit, to_diameter, radius_ratio = column_layout(header, path if titles else None)
    separator = _separate(rows, len(places))
    values = _values(rows, separator, places)
    ids, parents = (_whole(rows, separator, places, values, name) for name in ("id", "parent"))
    kinds = _whole(rows, separator, places, values, "type") if "type" in places else 0 * ids
    table = np.column_stack([values[name] for name in ("x", "y", "z", "radius")])
    order = _distinct(rows, ids, np.column_stack([table, kinds, parents]))
    nodes = Nodes(
        id=ids[order],
        kind=kinds[order],
        xyz=table[order, :3],
        diam=table[order, 3] * to_diameter,
        parent=_parent_indices(rows, order, ids[order], parents[order]),
        wired=_listed(comments, (_WIRED, _STEMS), ids[order]),
        stem=_listed(comments, (_STEMS,), ids[order]),
    )
    _refuse_loops(rows, order, nodes)
    _tell_cut_short(text, rows, order, nodes)
    return Tracing(
        nodes,
        [f"SWC with {counted(len(nodes), 'point')}."],
        unit=header_unit or stated_unit([*titles, *comments]),
        radius_ratio=radius_ratio,
        types=named_types(comments),
        has_ids=True,
    )


def swc_text(nodes: Nodes) -> str:
    """Points, in µm, as SWC with every digit kept."""
    lines = ["# Written by neurosculpt", "# units: um"]
    for label, marked in ((_WIRED, nodes.wired & ~nodes.stem), (_STEMS, nodes.stem)):
        ids = nodes.id[marked].tolist()
        lines += [
            f"# {label} {' '.join(map(str, ids[start : start + 10]))}"
            for start in range(0, len(ids), 10)
        ]
    lines.append(f"# {' '.join(FIELDS)}")
    parents = np.where(nodes.parent < 0, -1, nodes.id[nodes.parent])
    columns = (nodes.id, nodes.kind, *nodes.xyz.T, nodes.diam / 2, parents)
    lines += [" ".join(map(repr, row)) for row in zip(*(c.tolist() for c in columns), strict=True)]
    return "\n".join(lines) + "\n"


def _split_lines(text: str, path: Path) -> tuple[_Rows, list[str], list[str]]:
    """The rows of points, the comments, and the titles and headers above the first point."""
    check_size(text.count("\n") // 2, path)
    if has_long_stretch(text, "\n"):
        raise InputError(f"{path} has a line of many megabytes; put each point on its own line.")
    rows = _Rows(path, [], [])
    comments: list[str] = []
    titles: list[str] = []
    text = text.replace('"', "").replace("−", "-").replace("\xa0", " ")
    for number, line in enumerate(text.split("\n"), 1):
        line, _, comment = line.partition("#")
        line = line.strip()
        if not line.strip(",;| \t"):
            if comment:
                comments.append(comment)
        elif rows.texts or _is_point(line):
            if not titles or line != titles[-1]:
                rows.texts.append(line)
                rows.lines.append(number)
        else:
            titles.append(line)
    if not rows.texts:
        raise InputError(
            f"{path} is empty of points: no line has SWC's {', '.join(FIELDS)}. "
            "Check that it is an SWC file."
        )
    check_size(len(rows.texts), path)
    return rows, comments, titles


def _is_point(line: str) -> bool:
    """Whether a line is a point, even a damaged one, and not a title such as "3 May, cell 2"."""
    cells = re.split(r"[\s,;|]+", line)
    numbers = sum(_STARTS_WITH_NUMBER.match(cell) is not None for cell in cells)
    return numbers >= 4 and numbers > len(cells) / 2


def _separate(rows: _Rows, fields: int) -> str | None:
    """The separator (None for blanks). Decimal commas become points, in place."""
    first = rows.texts[0]
    separator = next((mark for mark in ";|" if first.count(mark) >= fields - 1), None)
    blanks = first.split()
    if (
        not separator
        and "," in first
        and (len(blanks) < fields or "," in (blanks[0][-1], blanks[1][0]))
    ):
        return ","
    rows.texts[:] = [text.replace(",", ".") for text in rows.texts]
    return separator


def _values(rows: _Rows, separator: str | None, places: dict[str, int]) -> dict[str, Floats]:
    try:
        table = np.loadtxt(rows.texts, delimiter=separator, comments=None, ndmin=2)
        table = table[:, list(places.values())]
    except (ValueError, IndexError):
        table = _values_line_by_line(rows, separator, places)
    values = dict(zip(places, table.T, strict=True))
    # A radius that is not known is mended later, like one of 0.
    values["radius"] = np.where(np.isnan(values["radius"]), 0, values["radius"])
    for field, column in values.items():
        bad = ~(np.abs(column) < (2.0**63 if field in ("id", "parent") else 1e15))
        if bad.any():
            row = int(bad.argmax())
            raise rows.error(row, f"{field} is {column[row]:g}; give a finite, realistic number")
    return values


def _values_line_by_line(rows: _Rows, separator: str | None, places: dict[str, int]) -> Floats:
    table = np.empty((len(rows.texts), len(places)))
    needed, widths = max(places.values()) + 1, np.zeros(len(table), dtype=np.int64)
    for row, text in enumerate(rows.texts):
        cells = text.rstrip(separator).split(separator)
        if len(cells) < needed:
            raise rows.error(
                row,
                f"{text[:80]!r} has {counted(len(cells), 'value')} where a point needs {needed} "
                f"({', '.join(places)}). If the file was cut short, copy it again; start a "
                "comment with #",
            )
        for column, (field, place) in enumerate(places.items()):
            try:
                table[row, column] = float(cells[place].replace("_", "?"))
            except ValueError:
                if field != "radius" or not is_missing(cells[place].strip()):
                    problem = f"{field} is {cells[place][:40]!r}, which is not a number; mend it"
                    raise rows.error(row, problem) from None
                table[row, column] = np.nan
        widths[row] = sum(_STARTS_WITH_NUMBER.match(cell.strip()) is not None for cell in cells)
    _refuse_shifted(rows, separator, widths, needed)
    return table


def _refuse_shifted(rows: _Rows, separator: str | None, widths: Ints, needed: int) -> None:
    """Further numbers on only some lines may be two points run together, or a split number."""
    usual = max(int(np.sort(widths)[(len(widths) - 1) // 2]), needed)
    odd = widths > usual if separator == "," else widths >= 2 * usual - 1
    if odd.any():
        row = int(odd.argmax())
        raise rows.error(
            row,
            f"{widths[row]} numbers where other lines have {usual}; put one point on each line, "
            "and use decimal points",
        )
    longer = int((widths > usual).sum())
    if longer:
        warn(
            f"{rows.path}: ignored further numbers on {counted(longer, 'line')}, the first being "
            f"line {rows.lines[int((widths > usual).argmax())]}."
        )


def _whole(
    rows: _Rows,
    separator: str | None,
    places: dict[str, int],
    values: dict[str, Floats],
    field: str,
) -> Ints:
    column = values[field]
    broken = column != np.round(column)
    if broken.any():
        row = int(broken.argmax())
        raise rows.error(
            row,
            f"{field} is {column[row]:g}, which is not a whole number; check that the columns are "
            f"{', '.join(FIELDS)}",
        )
    whole = column.astype(np.int64)
    # Electron-microscopy ids have more digits than a float holds.
    for row in np.flatnonzero(np.abs(column) >= 2**53).tolist():
        whole[row] = int(Decimal(rows.texts[row].split(separator)[places[field]].strip()))
    return whole


def _distinct(rows: _Rows, ids: Ints, rest: Floats) -> Ints:
    """The rows in the order of their ids, without exact repeats."""
    order = np.argsort(ids, kind="stable")
    again = np.flatnonzero(ids[order][1:] == ids[order][:-1]) + 1
    differs = again[(rest[order[again]] != rest[order[again - 1]]).any(axis=1)]
    if len(differs):
        first, second = order[differs[0] - 1], order[differs[0]]
        raise rows.error(
            second,
            f"the id {ids[second]} is already used on line {rows.lines[first]}; give each point "
            "its own id, and each cell its own file",
        )
    if len(again):
        warn(f"{rows.path}: left out {counted(len(again), 'row')} that only repeated another.")
    return np.delete(order, again)


def _parent_indices(rows: _Rows, order: Ints, ids: Ints, parents: Ints) -> Ints:
    index = np.minimum(np.searchsorted(ids, parents), len(ids) - 1)
    known = ids[index] == parents
    root = (parents == -1) | (~known & (parents <= 0))
    if not root.any():
        # Some programs mark the root as its own parent. Beside a proper root, that is a loop.
        root = parents == ids
    missing = ~known & ~root
    if missing.any():
        point = int(missing.argmax())
        raise rows.error(
            order[point],
            f"point {ids[point]} has the parent {parents[point]}, which does not exist; add that "
            "point, or correct the parent (-1 marks a root)",
        )
    return np.where(root, -1, index)


def _refuse_loops(rows: _Rows, order: Ints, nodes: Nodes) -> None:
    if (point := point_in_loop(nodes)) is not None:
        raise rows.error(
            order[point],
            f"point {nodes.id[point]} is its own ancestor, so the parents form a loop (a cycle); "
            "correct its parent, or one further up (-1 marks a root)",
        )


def _tell_cut_short(text: str, rows: _Rows, order: Ints, nodes: Nodes) -> None:
    """A file cut inside its last number still parses, but names a parent that lies far away."""
    last = order == len(rows.texts) - 1
    if text[-1].isdigit() and last.any() and len(nodes) > 10:
        length = nodes.link_length
        if length[last][0] > 3 * length[~last].max() > 0:
            warn(
                f"{rows.path}, line {rows.lines[-1]}: the last point lies far from its parent and "
                "the line has no end. If the file was cut short, copy it again."
            )


def _listed(comments: Sequence[str], labels: tuple[str, ...], ids: Ints) -> Bools:
    lists = (c.partition(":")[2] for c in comments if c.strip().startswith(labels))
    return np.isin(ids, [int(n) for text in lists for n in re.findall(r"\b[0-9]{1,18}\b", text)])
