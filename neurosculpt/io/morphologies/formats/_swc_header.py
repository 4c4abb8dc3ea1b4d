"""What the lines above an SWC file's points say of its columns and its type codes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from neurosculpt._errors import InputError
from neurosculpt.io._headers import MICRONS_PER, key, split_unit
from neurosculpt.io.morphologies.tracing import UNITS

FIELDS = ("id", "type", "x", "y", "z", "radius", "parent")
_SPELLINGS = {
    spelling: field
    for field, spellings in {
        "id": "id n index node nodeid rowid pointno sample sampleid samplenumber treenodeid",
        "type": "type t label structure structureid structureidentifier typeid swctype",
        "x": "x xpos xposition",
        "y": "y ypos yposition",
        "z": "z zpos zposition",
        "radius": "radius r rad radii",
        "diameter": "diameter diam",
        "parent": "parent p pid parentid parentindex parentnode parentnodeid parentsample link",
    }.items()
    for spelling in spellings.split()
}
# The first that fits counts.
_DOMAINS = {
    "spine": "spine",
    "apical": "apic|trunk|tuft|oblique|nexus",
    "axon": "axon|ais$|hillock|myelin|node",
    "basal": "basal|dend$",
    "soma": "soma",
}


class _Layout(NamedTuple):
    """Each field's column, the µm per unit, and how to turn a size into a diameter in that unit."""

    places: dict[str, int]
    unit: float | None = None
    to_diameter: float = 2.0
    radius_ratio: float = 1.0


def column_layout(header: str, path: Path | None) -> _Layout:
    """What a header says of the columns.

    With a `path`, a header that is not understood and not in the usual order is refused.
    """
    between = r"[,;|\t]" if re.search(r"[,;|\t]", header.strip()) else r"\s+(?![(\[\s])"
    named = [split_unit(cell) for cell in re.split(between, header.strip("# \t")[:2000])]
    places: dict[str, int] = {}
    for place, (name, _) in enumerate(named):
        if name in _SPELLINGS:
            places.setdefault(_SPELLINGS[name], place)
    usual = {field: place for place, field in enumerate(FIELDS)}
    if not {"x", "y", "z"} <= set(places):
        return _Layout(usual)
    unit = UNITS.get(named[places["x"]][1] or "")
    is_diameter = "radius" not in places and "diameter" in places
    size = places.pop("diameter", 0)
    if is_diameter:
        places["radius"] = size
    to_diameter, radius_ratio = 1.0 if is_diameter else 2.0, 1.0
    own = named[places["radius"]][1] if "radius" in places else None
    if own in MICRONS_PER and own != named[places["x"]][1]:
        if unit is None or np.isnan(unit):
            raise InputError(
                f"{path or 'The SWC file'} gives its radii in {own}, and no such unit for x, y and "
                "z. Head every column with its unit, as in x_um, or none."
            )
        radius_ratio = MICRONS_PER[own] / unit
    complete = set(places) >= set(FIELDS) - {"type"}
    # Words before the names, as in "columns: id type ...", shift them all alike. A blank
    # header is that of a real column, such as the index that pandas writes.
    shifts = {place - usual[field] for field, place in places.items()}
    if (
        len(shifts) == 1
        and named[0][0]
        and ("type" in places or not any(shifts))
        and {"radius", "parent"} & set(places)
    ):
        return _Layout(usual, unit, to_diameter, radius_ratio)
    if complete and (path or min(places.values()) == 0):
        return _Layout(places, unit, to_diameter, radius_ratio)
    if path and (any(shifts) or len(named) < len(usual)):
        raise InputError(
            f"{path} has the header {' '.join(header.split())[:80]!r}, where SWC has "
            f"{', '.join(FIELDS)}. Use those names; a table of spines goes in spines= (--spines)."
        )
    return _Layout(usual)


def named_types(comments: Sequence[str]) -> dict[int, str]:
    """The regions of the type codes in DendroTweaks' comment, "DOMAIN_NAMES 1:soma 41:trunk"."""
    line = next((each for each in comments if key(each).startswith("domainnames")), "")
    types: dict[int, str] = {}
    for code, name in re.findall(r"\b([0-9]{1,9}) ?: ?([a-z_]+)", line[:10_000].lower()):
        words = name.split("_")
        for region, pattern in _DOMAINS.items():
            if any(re.match(pattern, word) for word in words):
                types.setdefault(int(code), region)
    return types
