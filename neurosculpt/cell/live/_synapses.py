"""Point processes and NetCons on sections that are cut, parked or deleted."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from neuron import h

from neurosculpt._types import HocObject, Section
from neurosculpt.cell.live._instances import instances
from neurosculpt.cell.live._journal import Journal


def point_processes(section: Section) -> list[tuple[HocObject, float]]:
    """The section's own point processes with their x, in NEURON's order."""
    found = []
    for segment in section.allseg():
        for process in segment.point_processes():
            # A node at an end, or where a child hangs, lists the neighbours' objects too.
            place = process.get_segment()
            if place.sec == section:
                found.append((process, place.x))
    return found


def keep_order(journal: Journal, nodes: Iterable[HocObject]) -> None:
    """Note the order of the point processes on these nodes, for undo to put back.

    It sets the order of NEURON's sums, and so a trace's last bits. An end node is shared by all
    the sections that meet there, and moving one of them reorders it.
    """
    for node in nodes:
        if len(processes := node.point_processes()) > 1:
            journal.on_undo(_reorder, node.sec, node.x, processes)


def _reorder(section: Section, x: float, order: list[HocObject]) -> None:
    now = section(x).point_processes() if exists(section) else []
    present = set(now)
    order = [process for process in order if process in present]
    if order == now[len(now) - len(order) :]:
        return
    # A process goes to the front of a node that it moves to, but not of one that it stays on.
    elsewhere = h.Section(name="elsewhere")
    for process in reversed(order):
        place = process.get_segment()
        process.loc(elsewhere(0.5))
        process.loc(place)


def voltage_source(netcon: HocObject) -> tuple[Section, float] | None:
    """The section and x that a NetCon watches; x is negative if it watches no voltage there."""
    x = netcon.preloc()
    if x == -1:
        return None
    section = h.cas()
    h.pop_section()
    return section, x


def silence(journal: Journal, netcons: Iterable[HocObject]) -> None:
    """Switch NetCons off, undoably."""
    for netcon in netcons:
        if netcon.active():
            journal.on_undo(netcon.active, True)
            netcon.active(False)


def detach_netcons(sections: Collection[Section]) -> None:
    """Take their targets from the NetCons into `sections`.

    Left in place, they would crash the first `finitialize` after the sections are gone.
    """
    doomed = set(sections)
    for netcon in instances("NetCon"):
        target = netcon.syn()
        if target is not None and section_of(target) in doomed:
            netcon.setpost(None)


def delete(sections: Iterable[Section]) -> None:
    """Delete sections for good, safely."""
    doomed = [section for section in dict.fromkeys(sections) if exists(section)]
    if doomed:
        detach_netcons(doomed)
    for section in doomed:
        h.delete_section(sec=section)


def exists(section: Section) -> bool:
    """False once a section has been deleted."""
    try:
        section.name()
    except ReferenceError:
        return False
    return True


def section_of(process: HocObject) -> Section | None:
    """The section that a point process is on. An artificial cell has none."""
    located = hasattr(process, "has_loc") and process.has_loc()
    return process.get_segment().sec if located else None
