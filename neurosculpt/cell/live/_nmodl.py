"""What the MOD text of a loaded mechanism declares, where NEURON has no other way of telling."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from neuron import h

# NEURON 9.0 leaks a little with each object that Python makes, so HOC counts the mechanisms.
h("""
func neurosculpt_kinds() { localobj kinds
    kinds = new MechanismType($1)
    return kinds.count()
}
""")

_COMMENTS = re.compile(r"\bCOMMENT\b.*?\bENDCOMMENT\b|[:?][^\n]*", flags=re.DOTALL)
_DECLARATIONS = re.compile(r"\b(PARAMETER|CONSTANT|UNITS)\s*{.*?}", flags=re.DOTALL)
_NEURON_BLOCK = re.compile(r"\bNEURON\s*{(.*?)}", flags=re.DOTALL)


class Declared(NamedTuple):
    """A mechanism's currents, whether they are an electrode's, and its POINTERs to numbers."""

    currents: tuple[str, ...]
    electrode: bool
    pointers: tuple[str, ...]
    # The names that its own code assigns to, among which may be PARAMETERs.
    written: frozenset[str]


def declarations(*, point: bool) -> dict[str, Declared]:
    """Those of every loaded kind of `point` process, or else of density mechanism, by name."""
    return _declarations(point, int(h.neurosculpt_kinds(point)))


@cache
def _declarations(point: bool, count: int) -> dict[str, Declared]:
    kinds, name, found = h.MechanismType(point), h.ref(""), {}
    for index in range(count):
        kinds.select(index)
        kinds.selected(name)
        found[name[0]] = parse(kinds.code())
    return found


def parse(text: str) -> Declared:
    block = _NEURON_BLOCK.search(_COMMENTS.sub("", text))

    def after(keyword: str) -> list[str]:
        lists = re.findall(rf"\b{keyword}\s+(\w+(?:\s*,\s*\w+)*)", block[1] if block else "")
        return re.findall(r"\w+", " ".join(lists))

    injected = after("ELECTRODE_CURRENT")
    ionic = [name for name in after("WRITE") if name[1:] in after("USEION") and name[0] == "i"]
    # C code takes a POINTER as `_p_name` to keep things of its own there, such as a random stream.
    pointers = [name for name in after("POINTER") if not re.search(rf"\b_p_{name}\b", text)]
    currents = *injected, *after("NONSPECIFIC_CURRENT"), *ionic
    code = _DECLARATIONS.sub("", _COMMENTS.sub("", text))
    written = frozenset(re.findall(r"\b(\w+)(?:\[[^]]*])?\s*=(?!=)", code))
    return Declared(currents, bool(injected), tuple(pointers), written)
