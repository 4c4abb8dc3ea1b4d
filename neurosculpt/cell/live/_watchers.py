"""POINTERs and recordings that watch places which a cut moves or loses.

NEURON does not tell where either looks, so both are found by the values that they see.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from neuron import h

from neurosculpt._types import HocObject, Section
from neurosculpt.cell.live._instances import instances, kind_of
from neurosculpt.cell.live._journal import Journal
from neurosculpt.cell.live._membrane import Variable, point_variables, variables
from neurosculpt.cell.live._nmodl import declarations
from neurosculpt.cell.live._shapes import OWN_VECTORS, along
from neurosculpt.cell.live._synapses import point_processes, section_of

_MARK = -1.2345678e123

h("""
proc neurosculpt_last_samples() { local i  localobj all, found
    found = $o1
    found.resize(0)
    all = new List("Vector")
    for i = 0, all.count() - 1 if (all.o(i) != found && all.o(i).size() > 1) {
        found.append(all.o(i).x[all.o(i).size() - 1])
    }
}
""")


def pointers_into(lost: Collection[Section], shortened: Collection[Section] = ()) -> list[str]:
    """The names of the POINTERs that look at these sections from outside the `lost` ones.

    A density mechanism on a shortened section is left out, as its segments move together.
    """
    pointers = list(_pointers(set(lost), set(shortened))) if lost or shortened else []
    if not pointers:
        return []
    journal = Journal()
    try:
        for owner, variable in _targets(lost, shortened):
            journal.on_undo(variable.put, owner, variable.get(owner))
            variable.put(owner, _MARK)
        return [f"{owner}.{name}" for owner, name in pointers if _seen(owner, name) == _MARK]
    finally:
        journal.undo()


def recorded_places(changed: Collection[Section], sections: Iterable[Section]) -> list[str]:
    """Places on the `changed` sections whose voltage is the last sample of some Vector."""
    for vector in OWN_VECTORS[:4]:
        vector.resize(0)
    h.neurosculpt_last_samples(OWN_VECTORS[0])
    # Only a number that a simulation has made, with all its digits, is evidence.
    samples = {sample for sample in OWN_VECTORS[0] if sample != round(sample, 6)}
    found = {
        node.v: str(node) for node in _own_nodes(changed if samples else ()) if node.v in samples
    }
    if found:
        for node in _own_nodes(section for section in sections if section not in changed):
            found.pop(node.v, None)
    return list(found.values())


def _own_nodes(sections: Iterable[Section]) -> Iterator[HocObject]:
    """All nodes but those at the connected ends, which are the parents'."""
    for section in sections:
        yield from (node for node in section.allseg() if along(section, node.x) > 0)


def _pointers(lost: set[Section], shortened: set[Section]) -> Iterator[tuple[HocObject, str]]:
    for kind, declared in declarations(point=True).items():
        for process in instances(kind) if declared.pointers else ():
            if section_of(process) not in lost:
                yield from ((process, name) for name in declared.pointers)
    for kind, declared in declarations(point=False).items():
        for section in h.allsec() if declared.pointers else ():
            if section not in lost and section not in shortened and section.has_membrane(kind):
                yield from (
                    (each, f"{name}_{kind}") for each in section for name in declared.pointers
                )


def _targets(
    lost: Collection[Section], shortened: Collection[Section]
) -> Iterator[tuple[HocObject, Variable]]:
    for section in (*lost, *shortened):
        yield from ((node, Variable("v")) for node in _own_nodes([section]))
        found = variables(section, states=True)
        yield from ((segment, variable) for segment in section for variable in found)
    for section in lost:
        if section.parentseg() is None:
            yield section(along(section, 0.0)), Variable("v")
        for process, _ in point_processes(section):
            yield from ((process, each) for each in point_variables(process, kind_of(process)))


def _seen(owner: HocObject, name: str) -> float | None:
    """What a POINTER looks at; None if it has not been set."""
    try:
        return float(getattr(owner, name))
    except (AttributeError, ValueError, TypeError):
        return None
