"""The objects of one kind that exist in NEURON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from neuron import h

from neurosculpt._types import HocObject

# NEURON 9.0 leaks a little with each object that Python makes, so HOC says if a list is needed.
h("func neurosculpt_count() { localobj all\n all = new List($s1)\n return all.count() }")
h("""
strdef neurosculpt_kind
func neurosculpt_located() { local i, found  localobj kinds
    kinds = new MechanismType(1)
    found = 0
    for i = 0, kinds.count() - 1 if (!kinds.is_artificial(i)) {
        kinds.select(i)
        kinds.selected(neurosculpt_kind)
        found += neurosculpt_count(neurosculpt_kind)
    }
    return found
}
""")


class PointKind(NamedTuple):
    """A kind of point process, with its instances."""

    name: str
    artificial: bool
    takes_events: bool
    instances: list[HocObject]


def instances(kind: str) -> list[HocObject]:
    """Every object of a HOC class, such as "NetCon"."""
    return list(h.List(kind)) if h.neurosculpt_count(kind) else []


def kind_of(process: HocObject) -> str:
    """The name of an object's HOC class."""
    return str(process.hname().partition("[")[0])


def point_kinds() -> Iterator[PointKind]:
    """The kinds of point process and artificial cell that have instances."""
    kinds, name = h.MechanismType(1), h.ref("")
    for index in range(int(kinds.count())):
        kinds.select(index)
        kinds.selected(name)
        if found := instances(name[0]):
            yield PointKind(
                name[0], kinds.is_artificial(index), kinds.is_netcon_target(index), found
            )


def has_point_processes() -> bool:
    """Whether any exists in NEURON, other than artificial cells."""
    return bool(h.neurosculpt_located())
