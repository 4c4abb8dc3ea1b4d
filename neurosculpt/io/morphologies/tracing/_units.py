"""A tracing's unit of length: stated, given as `scale`, or plainly not µm."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from neurosculpt._errors import InputError, warn
from neurosculpt.io._headers import MICRONS_PER, unit_of
from neurosculpt.io.morphologies.tracing._nodes import AXON, SOMA, Nodes

MAX_COORDINATE_UM = 1e7
# The µm per unit. That of a pixel is not known.
UNITS = {**MICRONS_PER, "px": np.nan}
# "units: nm", "coordinates are in nanometres" and '"units": "8 nanometer"', but not "488 nm laser".
_STATEMENT = re.compile(
    r"(?:\bunits?|\bcoordinates?(?: and radi\w+)?|\ball (?:values|lengths)|^\W*(?=in |nanom))"
    r"(?:\W{1,5}(?:is|are|given|of length)\b){0,2}(?:\W{0,5}in\b)?\W{0,5}?"
    r"(\d{1,6}(?:\.\d{1,9})?)? ?([^\W\d_]+)\b",
    re.I,
)


def stated_unit(comments: Iterable[str]) -> float | None:
    """The µm per unit that the first comment on the subject states."""
    for comment in comments:
        # Such a comment tells what the unit used to be.
        if re.search("original|converted from|converted to", comment, re.I):
            continue
        for count, word in _STATEMENT.findall(comment[:1000].replace("_", " ")):
            unit = unit_of(f"length {word}")
            if unit in UNITS and float(count or 1) > 0:
                return float(count or 1) * UNITS[unit]
    return None


def microns_per_unit(scale: float, stated: float | None, source: object) -> float:
    """The user's `scale` if there is one, and otherwise what the file states."""
    if stated is None or stated == 1 or stated == scale:
        return scale
    if np.isnan(stated):
        if scale == 1:
            warn(f"{source} states that it is in pixels, here taken as µm; give scale= (--scale).")
        return scale
    if scale != 1:
        warn(f"{source} states {stated:g} µm per unit; used scale={scale:g} instead.")
        return scale
    unit = {1e-3: "nanometres (nm)", 1e3: "millimetres"}.get(stated, f"units of {stated:g} µm")
    warn(f"{source} states that it is in {unit}; converted it to µm.")
    return stated


def check_microns(nodes: Nodes, source: object, *, vouched: bool) -> None:
    """Refuse a cell that is a thousand times too large or small, unless the file says it is µm."""
    farthest = max(np.abs(nodes.xyz).max(), nodes.diam.max())
    if farthest > MAX_COORDINATE_UM:
        raise InputError(
            f"{source} has a coordinate or diameter of {farthest:.3g} µm, over the limit of "
            f"{MAX_COORDINATE_UM:,.0f}; correct it, or give the µm per unit with scale=."
        )
    dendritic = ~np.isin(nodes.kind, (SOMA, AXON))
    body = dendritic if dendritic.any() else np.ones(len(nodes), dtype=bool)
    span = float(np.ptp(nodes.xyz[body], axis=0).max())
    sized = nodes.diam[body & (nodes.diam > 0)]
    diam = float(np.median(sized)) if len(sized) else np.nan
    step = float(np.median(nodes.link_length[body]))
    found = f"{source} would be {span:,.6g} µm across" + (
        f", with neurites {diam:,.4g} µm thick" if len(sized) else ""
    )
    sparse = span > 20_000 and step > 20
    if not vouched and ((span > 5_000 and diam > 40) or (sparse and not len(sized))):
        raise InputError(
            f"{found}, so it cannot be in µm. Give the µm per unit with scale=, such as "
            "scale=0.001 for nanometres (--scale on the command line)."
        )
    if not vouched and 0 < span < 5 and diam < 0.02:
        raise InputError(
            f"{found}, so it cannot be in µm. Give the µm per unit with scale=, such as "
            "scale=1000 for millimetres (--scale on the command line)."
        )
    if not vouched and (sparse or diam > 40):
        warn(f"{found}. If it is not in µm, give the µm per unit with scale=.")
