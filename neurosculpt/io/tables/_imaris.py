"""The statistics that Imaris exports of a filament, cut down to a row for each spine."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from neurosculpt._errors import InputError, counted, warn
from neurosculpt.io._headers import key, split_unit, unit_of
from neurosculpt.io.tables._cells import Cells
from neurosculpt.io.tables._workbooks import Row, Sheets

# What Imaris writes beside every value.
_ABOUT = {"unit", "category", "collection", "depth", "level", "time", "timeindex", "filamentid"}
_ABOUT |= {"id", "channel", "image", "distance", "radius", "type"}
_FILAMENT_PARTS = {"spine", "dendrite", "filament", "point", "segment", "overall", ""}
_POINT = re.compile(r"(dendrite|spine|segment)(beginning|branch|terminal|attachment)(pt|point)?s?")


def imaris_sheet(sheets: Sheets) -> Sheets | None:
    """One sheet with the spines' values from all the sheets, if those say where spines lie."""
    values = [value for rows in sheets.values() for value in _values_of_sheet(rows)]
    rows = _by_spine(values)
    return {"Spines": rows} if rows else None


def _values_of_sheet(rows: list[Row]) -> Iterable[tuple[str, str, dict[str, str]]]:
    """Each value of a spine, with its statistic's name and the rest of its row."""
    top = next((at for at, row in enumerate(rows[:5]) if _is_header(row[1])), None)
    if top is None:
        return
    headers = rows[top][1]
    keys = [key(header) for header in headers]
    for _, cells in rows[top + 1 :]:
        row = dict(zip(keys, cells, strict=False))
        if key(row.get("category", "")) != "spine":
            continue
        if "variable" in row:
            yield row["variable"], row.get("value", ""), row
            continue
        for header, name, cell in zip(headers, keys, cells, strict=False):
            if name and name not in _ABOUT:
                yield rows[0][1][0] if name == "value" else header, cell, row


def _is_header(cells: Iterable[object]) -> bool:
    return {"category", "unit", "id"} <= set(map(key, cells))


def _by_spine(values: Iterable[tuple[str, str, dict[str, str]]]) -> list[Row]:
    """A header and a row for each spine's ID, or nothing if no statistic is a position."""
    spines: dict[tuple[str, ...], dict[str, str]] = {}
    headers: dict[str, None] = {}
    for name, value, row in values:
        header = f"{name} ({row['unit']})" if row.get("unit") else name
        headers[header] = None
        spine = (row.get("id", ""), row.get("filamentid", ""), row.get("time", ""))
        spines.setdefault(spine, {})[header] = value
    if not any(split_unit(header)[0].endswith("positionx") for header in headers):
        return []
    table = [[*headers, "ID", "FilamentID", "Time"]]
    table += [[*(row.get(name, "") for name in headers), *spine] for spine, row in spines.items()]
    return list(enumerate(table, 1))


def imaris_spines(cells: Cells) -> Cells:
    """The spines alone of a table from Imaris. Any other table is left as it is."""
    if _is_header(cells.headers) and cells.find("variable") is not None:
        cells = _from_one_long_list(cells)
    points = [_POINT.fullmatch(key(text)) for text in cells.texts("type")]
    if any(points):
        cells = _spine_points(cells, [found and found.group(1, 2) for found in points])
    parts = [key(text) for text in cells.texts("category")]
    if _is_header(cells.headers) and not any(points) and set(parts) <= _FILAMENT_PARTS:
        if parts and "spine" not in parts:
            raise _no_spines(cells)
        cells = cells.only([part == "spine" for part in parts])
    if any(points) or _is_header(cells.headers):
        cells = _with_unit(cells.without(cells.find("category")))
    elif cells.find("filamentid") is None:
        return cells
    return _first_time_point(cells)


def _from_one_long_list(cells: Cells) -> Cells:
    """All the statistics in one file, a row for each value."""
    names = [str(header) for header in cells.headers]
    rows = [names, *map(list, zip(*map(cells.texts, names), strict=True))]
    table = [row for _, row in _by_spine(_values_of_sheet(list(enumerate(rows))))]
    if not table:
        raise _no_spines(cells)
    origin = replace(cells.origin, word="spine", numbers=range(1, len(table)))
    return Cells(table[0], list(map(list, zip(*table[1:], strict=True))), origin, cells.separator)


def _spine_points(cells: Cells, points: list[Any]) -> Cells:
    """A spine has a point at each end, and forks and tips of the dendrite have theirs too."""
    end = next((end for end in ("attachment", "terminal") if ("spine", end) in points), None)
    if end is None:
        raise _no_spines(cells)
    cells = cells.only([point == ("spine", end) for point in points]).without(cells.find("type"))
    headers = [
        f"Spine Attachment Pt Position {str(header)[-1]}"
        if end == "attachment" and re.fullmatch("(pt)?position[xyz]", key(header))
        else header
        for header in cells.headers
    ]
    return replace(cells, headers=headers)


def _with_unit(cells: Cells) -> Cells:
    """The unit has a column of its own, and belongs in the headers of the positions."""
    units = {unit_of(f"length {text}") for text in set(cells.texts("unit"))}
    if len(units) != 1 or units <= {None, "um"}:
        return cells
    (unit,) = units
    headers = [f"{h} ({unit})" if re.search("position[xyz]$", key(h)) else h for h in cells.headers]
    return replace(cells, headers=headers)


def _first_time_point(cells: Cells) -> Cells:
    times = cells.texts("time")
    if len(set(times)) < 2:
        return cells
    kept = [time == times[0] for time in times]
    warn(
        f"{cells.origin.name} is a time series: read time point {times[0]}, and left out "
        f"{counted(kept.count(False), 'row')} of the others."
    )
    return cells.only(kept)


def _no_spines(cells: Cells) -> InputError:
    return InputError(
        f"{cells.origin.name} is from Imaris, but has no positions of spines, only those of "
        "dendrites or other values. Export the statistic Spine Attachment Pt Position."
    )
