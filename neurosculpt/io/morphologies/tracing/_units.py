"""A tracing's unit of length: stated, given as `scale`, or plainly not µm."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from neurosculpt._errors import InputError, warn
from neurosculpt._types import Floats
from neurosculpt.io._conventions import Conventions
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
# SNT names whatever unit its image had, such as inches or "?" for one that was not calibrated.
_SNT_STATEMENT = re.compile(r"\W*(?:all )?positions and radi\w+ (?:are )?in\b(.*)", re.I)


def stated_unit(comments: Iterable[str]) -> float | None:
    """The µm per unit that the first comment on the subject states."""
    for comment in comments:
        # Such a comment tells what the unit used to be.
        if re.search("original|converted from|converted to", comment, re.I):
            continue
        if found := _SNT_STATEMENT.match(comment):
            return named_unit(found[1])
        for count, word in _STATEMENT.findall(comment[:1000].replace("_", " ")):
            unit = unit_of(f"length {word}")
            if unit in UNITS and float(count or 1) > 0:
                return float(count or 1) * UNITS[unit]
    return None


def named_unit(name: str) -> float:
    """The µm per unit, or NaN for pixels and any other unit whose size is not known."""
    # Java writes µ as an escape, or as a question mark where the system's code page lacks it.
    name = re.sub(r"^(\\u00b5|[?\ufffd])(?=m$)", "u", name.strip(" \t.,;"), flags=re.I)
    return UNITS.get(unit_of(f"length {name}") or "", np.nan)


def microns_per_unit(
    given: Conventions, source: object, stated: float | None = None, radius_ratio: float = 1.0
) -> tuple[Floats, float]:
    """The factors for x, y and z and for diameters: the user's, or else what the file states."""
    scale = _coordinate_scale(given.scale, stated, source)
    if given.radius_scale is not None:
        return scale, given.radius_scale
    # Radii are measured in the plane of the image.
    across = float(scale[:2].mean())
    if np.ptp(scale) > 0 and (scale[:2] != 1).any():
        warn(
            f"{source}: the radii were taken to be in the unit of x and y, {across:g} µm. Give "
            "their own with radius_scale= (--radius-scale)."
        )
    return scale, across * radius_ratio


def _coordinate_scale(scale: Floats, stated: float | None, source: object) -> Floats:
    is_given = (scale != 1).any()
    if stated is None or stated == 1 or (scale == stated).all():
        return scale
    if np.isnan(stated):
        if not is_given:
            warn(
                f"{source} states that it is in pixels or another unit of unknown size, here taken "
                "as µm; give scale= (--scale)."
            )
        return scale
    if is_given:
        used = ",".join(f"{each:g}" for each in (scale if np.ptp(scale) else scale[:1]))
        warn(f"{source} states {stated:g} µm per unit; used scale={used} instead.")
        return scale
    unit = {1e-3: "nanometres (nm)", 1e3: "millimetres"}.get(stated, f"units of {stated:g} µm")
    warn(f"{source} states that it is in {unit}; converted it to µm.")
    return np.full(3, stated)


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
            "scale=0.001 for nanometres (--scale on the command line). If its radii or its type "
            "codes are its own too, give radius_scale= and types=."
        )
    if not vouched and 0 < span < 5 and diam < 0.02:
        raise InputError(
            f"{found}, so it cannot be in µm. Give the µm per unit with scale=, such as "
            "scale=1000 for millimetres (--scale on the command line)."
        )
    if not vouched and sparse:
        warn(f"{found}. If it is not in µm, give the µm per unit with scale=.")
