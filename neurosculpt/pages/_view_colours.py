"""What the 3-D view colours a cell by."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt.arbor import Arbor, Places
from neurosculpt.cell import Cell, shading_of
from neurosculpt.drawing import Shading, shading_at, style
from neurosculpt.electrotonic import SegmentMap, change_by_place, computed_frequency, round_limit
from neurosculpt.studies import ANALYSES, LesionMap

# The names that ask for an analysis, each with the analysis and the column of its map.
_MAPPED = {
    **{name: ("attenuation", name) for name in ("l_out", "l_in")},
    **dict.fromkeys(("amplitude_mv", "nbp_area_mv", "backpropagation"), ("backpropagation", None)),
    **{name: ("epsp_map", name) for name in ANALYSES["epsp_map"].measures},
    **{name: (name, None) for name in ("attenuation", "epsp_map")},
}


def colouring(
    cell: Cell, values: Any, column: str | None, frequency: float | None, before: Any, limits: Any
) -> Shading | str:
    """A shading, or the word "regions" or "parts"."""
    if isinstance(values, str) and values in _MAPPED:
        analysis, own = _MAPPED[values]
        options = {"frequencies": frequency or 0} if analysis == "attenuation" else {}
        values, column = ANALYSES[analysis].function(cell, **options), own or column
    if before is not None and not isinstance(values, SegmentMap):
        raise InputError("before= goes with attenuation, backpropagation or an EPSP map as values.")
    if values is None or (isinstance(values, str) and values == "parts"):
        return values or "regions"
    if isinstance(values, SegmentMap | LesionMap) and not _same(values.arbor, cell.arbor):
        raise InputError(f"values was not measured on {cell.name} as it is now; measure it again.")
    if isinstance(values, LesionMap):
        return values._shading(column or "change_percent", None, limits and max(map(abs, limits)))
    if isinstance(values, SegmentMap):
        return _of_map(cell, values, column, frequency, before, limits)
    if isinstance(values, str) and values == "path_distance_um":
        edges = cell.arbor.edges
        middles = Places(cell.arbor, np.arange(len(edges.length)), edges.length / 2)
        return shading_at(
            middles.section, middles.x, middles.path, "Path distance (µm)", limits=limits
        )
    return shading_of(cell, values, column, None, limits=limits) or "regions"


def _of_map(
    cell: Cell, result: SegmentMap, column: str | None, frequency: Any, before: Any, limits: Any
) -> Any:
    labels, table = result._columns(), result.segments
    column = choice("column", column or next(iter(labels)), labels)
    label, at = re.sub(r"\$L_\\mathrm\{(\w+)\}\$", r"L_\1", labels[column]), ""
    if "frequency_hz" in table:
        frequency = computed_frequency(table, frequency)
        table, at = table[table["frequency_hz"] == frequency], f" at {frequency:g} Hz"
    if before is None:
        return shading_of(cell, table, column, label.removeprefix("the ") + at, limits=limits)
    table = change_by_place(before, result, column, frequency)
    limit, label = round_limit(table["change_percent"]), label.partition(" (")[0]
    look = {"cmap": style.DIVERGING, "limits": limits or (-limit, limit)}
    return shading_of(cell, table, "change_percent", f"Change in {label}{at} (%)", **look)


def _same(first: Arbor, second: Arbor) -> bool:
    alike = len(first.names) == len(second.names)
    return alike and np.allclose(first.length, second.length, atol=0.01)
