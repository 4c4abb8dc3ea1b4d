"""The places on a cell that measures refer to."""

from __future__ import annotations

import numbers
from typing import Any

from neuron import nrn

from neurosculpt._checks import number
from neurosculpt._errors import InputError
from neurosculpt._types import HocObject, Section
from neurosculpt.arbor import chosen_regions, trunk
from neurosculpt.cell.core._cell import Cell, require_cell
from neurosculpt.cell.core._ledger import Ledger
from neurosculpt.cell.core._places import LostPlace, Site, site_of
from neurosculpt.cell.live import along


def soma_segment(ledger: Ledger) -> HocObject:
    """The middle of the largest somatic section; without a soma, the root's start."""
    return soma_middle(ledger, ledger.members("soma")[0])


def soma_middle(ledger: Ledger, somatic: list[Section]) -> HocObject:
    if not somatic:
        return ledger.anchor(along(ledger.anchor, 0.0))
    return max(somatic, key=lambda section: sum(segment.area() for segment in section))(0.5)


def find_site(cell: Cell, site: Any) -> HocObject:
    """The live segment that a `site=` argument stands for; None is the soma."""
    ledger = require_cell(cell)._ledger
    if site is None or (isinstance(site, str) and site == "soma"):
        return soma_segment(ledger)
    if isinstance(site, str) and site == "apical_trunk":
        return _trunk_site(cell)
    if isinstance(site, numbers.Real) and not isinstance(site, bool):
        site = cell.site(float(site))
    if isinstance(site, Site):
        if (place := cell.locate(*site)) is None:
            raise LostPlace(f"The site {tuple(site)} has been cut off {cell.name}; choose another.")
        site = place
    if isinstance(site, nrn.Segment):
        site = site.sec, site.x
    section, x = site if isinstance(site, tuple | list) and len(site) == 2 else (site, 0.5)
    if isinstance(section, str):
        section = cell.section(section)
    if not isinstance(section, nrn.Section) or section not in ledger.anchor.wholetree():
        raise InputError(
            f"site={site!r} is not on {cell.name}; give one of its segments, a (section name, x) "
            "pair, a distance in µm along the apical dendrite, or 'apical_trunk'."
        )
    return section(number("the site's x", x, 0, 1))


def is_place(value: Any) -> bool:
    """Whether this is one place, a segment or a (section, x) pair, and not several things."""
    pair = isinstance(value, tuple | list) and len(value) == 2
    named = pair and isinstance(value[0], str | nrn.Section) and isinstance(value[1], numbers.Real)
    return isinstance(value, nrn.Segment) or (named and 0 <= value[1] <= 1)


def lasting_site(cell: Cell, site: Any) -> Any:
    """A `site=` of the cell as it is now, in a form that follows later edits and can be stored."""
    segment = find_site(cell, site)
    own_rule = (
        site is None or isinstance(site, numbers.Real) or str(site) in ("soma", "apical_trunk")
    )
    return site if own_rule else site_of(cell._ledger, segment)


def _trunk_site(cell: Cell) -> HocObject:
    chosen_regions(cell._unedited_arbor, "apical")
    place = trunk(cell.arbor)
    if not len(place):
        raise LostPlace(f"The apical trunk has been cut off {cell.name}; choose another site.")
    return cell.all[place.section[0]](place.x[0])


def region_of_site(cell: Cell, site: Any) -> str:
    """The region in which a `site=` lies. A spine lies in that of its dendrite."""
    snapshot, section = cell._ledger.read(), find_site(cell, site).sec
    while section not in snapshot.index:
        section = section.parentseg().sec
    return str(snapshot.arbor.region[snapshot.index[section]])
