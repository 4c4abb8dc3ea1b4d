"""Places of the unedited cell, and where edits have left them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from neuron import nrn

from neurosculpt._checks import number
from neurosculpt._errors import InputError, Unmeasurable
from neurosculpt._types import HocObject, Section
from neurosculpt.arbor import Arbor, Places, chosen_regions, extent, short_name
from neurosculpt.cell.core._ledger import Ledger
from neurosculpt.cell.live import along, exists

# A place this near a cut, as a share of the section, is at the cut.
ROUNDING = 1e-9


class Site(NamedTuple):
    """A place on the unedited cell. Given as a `site=`, it follows the cell's edits."""

    section: str
    x: float


class LostPlace(Unmeasurable):
    """A place that was asked for has been cut off."""


def thickest_at(arbor: Arbor, distance: float, region: str) -> Site:
    """The region's thickest dendrite at a path distance."""
    distance, edges = number("distance", distance, 0, unit="µm"), arbor.edges
    offset = distance - edges.path
    own = np.isin(edges.region, chosen_regions(arbor, region)) & (edges.length > 0)
    crossing = np.flatnonzero(own & (offset >= 0) & (offset <= edges.length))
    if not len(crossing):
        raise InputError(
            f"No {region or 'such'} dendrite lies at a path distance of {distance:g} µm; it "
            f"reaches {extent(arbor, 'path', region):,.0f} µm."
        )
    places = Places(arbor, crossing, offset[crossing])
    best = places.diam.argmax()
    return Site(arbor.names[places.section[best]], float(places.x[best]))


def follow(ledger: Ledger, section: Any, x: float) -> tuple[Section, float] | None:
    """Where the place at `x` on the uncut section is now. `section` may be a name."""
    x = number("x", x, 0, 1)
    if isinstance(section, nrn.Section) and not exists(section):
        return None
    live = {ledger.name_of(each): each for each in ledger.anchor.wholetree()}
    name = _full_name(ledger, section, live)
    kept = ledger.kept.get(name, 1.0)
    if name not in live or kept == 0:
        return None
    share = along(live[name], x)
    if share > kept + ROUNDING:
        return None
    return live[name], x if kept == 1 else along(live[name], min(share / kept, 1.0))


def site_of(ledger: Ledger, segment: HocObject) -> Site:
    """The place of the unedited cell at which a live segment lies."""
    section, name = segment.sec, ledger.name_of(segment.sec)
    kept = ledger.kept.get(name, 1.0)
    # Without the cell's name, which another copy of a template does not share.
    x = segment.x if kept == 1 else along(section, along(section, segment.x) * kept)
    return Site(short_name(name), x)


def _full_name(ledger: Ledger, section: Any, live: Mapping[str, Section]) -> str:
    known = dict.fromkeys([*live, *ledger.kept])
    if isinstance(section, nrn.Section):
        ours = section in ledger.labels or section in live.values()
        found = [ledger.name_of(section)] * ours
    else:
        text = section if isinstance(section, str) else None
        found = [text] if text in known else [name for name in known if short_name(name) == text]
    if len(found) != 1:
        raise InputError(
            f"The cell has had {'several sections' if found else 'no section'} {section!r}; give "
            f"one of its own, or a name such as {[*live][-1]!r}."
        )
    return str(found[0])
