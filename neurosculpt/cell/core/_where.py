"""What a `where=` argument stands for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from neuron import hoc, nrn

from neurosculpt._errors import InputError, warn
from neurosculpt._types import Bools
from neurosculpt.arbor import DENDRITIC, PARTS, Arbor, extent, matching, parts_by_rule, short_name
from neurosculpt.cell.core._cell import Cell
from neurosculpt.cell.core._places import site_of
from neurosculpt.cell.core._sites import find_site, is_place
from neurosculpt.cell.live import array_members, exists, is_section_list

_WORDS = (*PARTS, "terminal", *DENDRITIC, "dendrites", "soma", "axon")
_EARLY, _MOST = 0.15, 0.8


class Chosen(NamedTuple):
    """Edges of the dendrites, and the somatic and axonal sections among the arbor's."""

    edges: Bools
    others: Bools


def choose(cell: Cell, where: Any, argument: str = "where") -> Chosen:
    """All that any item of `where` names. Sections that have been cut off name nothing."""
    arbor, index = cell.arbor, cell._ledger.read().index
    edges, sections = np.zeros(len(arbor.edges.length), bool), np.zeros(len(arbor.names), bool)
    for item in _items(where, cell):
        word = {"obliques": "oblique", "terminals": "terminal"}.get(str(item), item)
        if isinstance(item, nrn.Section) and (
            not exists(item) or item in cell._ledger.labels or item in index
        ):
            sections[[index[item]] if item in index else []] = True
        elif not isinstance(word, str):
            raise InputError(
                f"{argument}= holds {item!r}, which is not a part of {cell.name}; give "
                f"{', '.join(map(repr, _WORDS))}, its own sections, or a pattern for their names."
            )
        elif word in PARTS:
            edges |= _part(cell, word, argument)
        elif word == "terminal":
            edges |= arbor.branches.children[arbor.edges.branch] == 0
        elif word in _WORDS:
            sections |= np.isin(arbor.region, DENDRITIC if word == "dendrites" else word)
        else:
            sections |= _named(cell, word, argument)
    return Chosen(
        edges | sections[arbor.edges.section], sections & ~np.isin(arbor.region, DENDRITIC)
    )


def where_as_text(cell: Cell, where: Any) -> Any:
    """`where` with sections as their names, for the history and for other processes."""
    if where is None or isinstance(where, str):
        return where
    if is_place(where):
        return site_of(cell._ledger, find_site(cell, where))
    return [
        short_name(cell._ledger.name_of(item)) if isinstance(item, nrn.Section) else item
        for item in _items(where, cell)
        if not isinstance(item, nrn.Section) or exists(item)
    ]


def _items(where: Any, cell: Cell) -> Iterator[Any]:
    if isinstance(where, hoc.HocObject) and not is_section_list(where):
        yield from array_members(where, cell.all) or [where]
    elif isinstance(where, str | nrn.Section) or is_place(where) or not isinstance(where, Iterable):
        yield where
    else:
        for item in where:
            yield from _items(item, cell)


def _named(cell: Cell, pattern: str, argument: str) -> Bools:
    """The reading of a pattern must not change as the sections that it named are lost."""
    names = cell.arbor.names
    found = matching([*names, *cell._ledger.kept], pattern)
    if not pattern or not found.any():
        raise InputError(
            f"{argument}={pattern!r} names no part of {cell.name}; give "
            f"{', '.join(map(repr, _WORDS))}, or a pattern for names such as "
            f"{short_name(names[-1])}."
        )
    return found[: len(names)]


def _part(cell: Cell, part: str, argument: str) -> Bools:
    arbor, first = cell.arbor, cell._unedited_arbor
    if "apical" not in first.regions:
        raise InputError(
            f"{argument}={part!r} is a part of the apical dendrites, and {cell.name} has none; say "
            "which are apical with apical= when you load or wrap the cell."
        )
    chosen = cell._parts() == part
    named = np.array([part[:5] in short_name(name).lower() for name in arbor.names])
    own = named[arbor.edges.section]
    if cell._ledger.parts is None and own.any() and (own & ~chosen).any():
        warn(
            f"{argument}={part!r} follows neurosculpt's rule, which leaves out "
            f"{arbor.edges.length[own & ~chosen].sum():,.0f} µm of the sections that the model "
            f"itself calls {part}. To use the model's, call ns.set_parts(cell, "
            f"{part}='*{part[:5]}*')."
        )
    elif cell._ledger.parts is None:
        _tell_if_forked_early(first, cell.name)
    return chosen


def _tell_if_forked_early(arbor: Arbor, name: str) -> None:
    """In CA3 and many CA1 cells the rule's tuft is most of the apical tree."""
    edges, tuft = arbor.edges, parts_by_rule(arbor) == "tuft"
    start, reach = edges.path[tuft].min(initial=np.inf), extent(arbor, "path", "apical")
    share = edges.length[tuft].sum() / edges.length[edges.region == "apical"].sum()
    if start < _EARLY * reach and share > _MOST:
        warn(
            f"The trunk of {name} divides only {start:,.0f} µm from the soma, so by the rule "
            f"{share:.0%} of its apical dendrite is tuft. See ns.plot_cell(cell, 'parts'), and say "
            "where the tuft begins with ns.set_parts(cell, tuft=distance)."
        )
