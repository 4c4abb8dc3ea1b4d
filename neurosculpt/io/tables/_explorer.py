"""The reports of Neurolucida Explorer."""

from __future__ import annotations

from dataclasses import replace

from neurosculpt._errors import InputError
from neurosculpt.io._headers import key, split_unit
from neurosculpt.io.tables._cells import Cells
from neurosculpt.io.tables._workbooks import Row, Sheets

_BASE = ("base coordinate", "base coordinates")


def explorer_sheet(sheets: Sheets) -> Sheets | None:
    """One sheet with the rows of all the "Spine Details": detected spines and those placed."""
    details = {name: rows for name, rows in sheets.items() if key(name).startswith("spinedetail")}
    if len(details) < 2:
        return details or None
    tables = [_records(rows) for rows in details.values()]
    spines: list[dict[str, str]] = []
    for table in tables:
        # A workbook may report the same spines again, measured along their backbones.
        earlier = {_place(spine) for spine in spines}
        spines += [spine for spine in table if _place(spine) not in earlier and any(_place(spine))]
    if not spines:
        return details
    headers = list(dict.fromkeys(header for spine in spines for header in spine))
    rows = [headers, *([spine.get(header, "") for header in headers] for spine in spines)]
    return {next(iter(details)): list(enumerate(rows, 1))}


def _records(rows: list[Row]) -> list[dict[str, str]]:
    bases = set(map(key, _BASE))
    top = next((at for at, (_, cells) in enumerate(rows) if bases & set(map(key, cells))), None)
    if top is None:
        return []
    headers = [_our_header(header) for header in rows[top][1]]
    return [dict(zip(headers, cells, strict=False)) for _, cells in rows[top + 1 :]]


def _place(spine: dict[str, str]) -> tuple[str, str]:
    return spine.get("Base Coordinate", ""), spine.get("Head Position", "")


def _our_header(header: object) -> str:
    """The reports of placed spines have shorter names for what both kinds of report hold."""
    name, unit = split_unit(header)
    same = {"diameter": "Head Diameter", "length": "Total Extent", "order": "Branch Order"}
    same |= {"headdiameter": "Head Diameter", "totalextent": "Total Extent", "type": "Spine Type"}
    same |= dict.fromkeys(map(key, _BASE), "Base Coordinate")
    return same[name] + f" ({unit})" * bool(unit) if name in same else str(header)


def explorer_spines(cells: Cells) -> Cells:
    """Refuse the reports of segments and forks, which have base coordinates too."""
    if cells.find("tree") is None or cells.find(*_BASE) is None:
        return cells
    if cells.find("tortuosity", "terminal type") is not None:
        raise InputError(
            f"{cells.origin.name} is Neurolucida Explorer's report of segments or forks, not of "
            "spines. Export the report Spine Details, or load the tracing as XML with its spines."
        )
    if cells.find("head diameter") is not None or (at := cells.find("diameter")) is None:
        return cells
    headers = [_our_header(h) if i == at else h for i, h in enumerate(cells.headers)]
    return replace(cells, headers=headers)
