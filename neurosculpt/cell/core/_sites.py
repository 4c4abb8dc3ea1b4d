"""The places on a cell that measures refer to."""

from __future__ import annotations

from typing import Any

from neuron import nrn

from neurosculpt._checks import number
from neurosculpt._errors import InputError
from neurosculpt._types import HocObject, Section
from neurosculpt.arbor import Arbor, chosen_regions, trunk
from neurosculpt.cell.core._cell import Cell, require_cell
from neurosculpt.cell.core._ledger import Ledger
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
    if site is None:
        return soma_segment(ledger)
    if isinstance(site, str) and site == "apical_trunk":
        return _trunk_site(cell.arbor, cell.all)
    if isinstance(site, nrn.Segment):
        site = site.sec, site.x
    section, x = site if isinstance(site, tuple | list) and len(site) == 2 else (site, 0.5)
    if isinstance(section, str):
        section = cell.section(section)
    if not isinstance(section, nrn.Section) or section not in ledger.anchor.wholetree():
        raise InputError(
            f"site={site!r} is not on {cell.name}; give one of its segments, a (section name, x) "
            "pair, or 'apical_trunk'."
        )
    return section(number("the site's x", x, 0, 1))


def _trunk_site(arbor: Arbor, sections: list[Section]) -> HocObject:
    chosen_regions(arbor, "apical")
    place = trunk(arbor)
    return sections[place.section[0]](place.x[0])


def region_of_site(cell: Cell, site: Any) -> str:
    """The region in which a `site=` lies. A spine lies in that of its dendrite."""
    snapshot, section = cell._ledger.read(), find_site(cell, site).sec
    while section not in snapshot.index:
        section = section.parentseg().sec
    return str(snapshot.arbor.region[snapshot.index[section]])
