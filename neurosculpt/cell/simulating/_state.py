"""All the changing values of some sections and point processes, read and written at once."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from neuron import h

from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell.live import (
    OWN_VECTORS,
    Variable,
    is_passive,
    kind_of,
    mechanisms,
    point_variables,
    run_hoc,
    section_list,
    values_of,
    variables,
)

_numbers = itertools.count()
# A call of `append` costs as much as reading a value. HOC's stack limits how many one call takes.
_BATCH = 16


class State:
    """The voltages, and all that mechanisms hold, in a fixed order. Make it after the last change.

    HOC's own loops visit the segments over ten times as fast as Python's would.
    """

    def __init__(
        self, sections: Iterable[Section], others: Iterable[tuple[HocObject, Variable]]
    ) -> None:
        groups: dict[tuple[str, ...], list[Section]] = defaultdict(list)
        for section in sections:
            groups[() if is_passive(section) else tuple(mechanisms(section))].append(section)
        self.mechanisms = sorted({name for names in groups for name in names})
        self._groups = [
            (_procedure(tuple(variables(own[0], states=True) if names else ())), own)
            for names, own in groups.items()
        ]
        self._others = list(others)

    def read(self) -> list[Floats]:
        values = [self._visit(*group, None) for group in self._groups]
        return [*values, np.array([variable.get(owner) for owner, variable in self._others])]

    def write(self, values: list[Floats]) -> None:
        for group, own in zip(self._groups, values, strict=False):
            self._visit(*group, own)
        for (owner, variable), value in zip(self._others, values[-1].tolist(), strict=True):
            variable.put(owner, value)

    @staticmethod
    def _visit(procedure: HocObject, sections: list[Section], values: Floats | None) -> Floats:
        vector = OWN_VECTORS[0]
        vector.resize(0)
        if values is not None:
            vector.from_python(values.tolist())
        procedure(section_list(sections), vector, values is not None)
        return values_of(vector) if values is None else values


def of_processes(processes: Iterable[HocObject]) -> Iterator[tuple[HocObject, Variable]]:
    """Each point process with each of its variables."""
    for process in processes:
        yield from ((process, each) for each in point_variables(process, kind_of(process)))


@cache
def _procedure(found: tuple[Variable, ...]) -> HocObject:
    """A HOC proc that reads these variables of a SectionList into a Vector, or writes them back."""
    name = f"neurosculpt_state_{next(_numbers)}"
    names = [f"{each.name}{'' if each.element is None else [each.element]}(_x)" for each in found]
    batches = [names[at : at + _BATCH] for at in range(0, len(names), _BATCH)]
    reading = "".join(f"_values.append({', '.join(batch)})\n" for batch in batches)
    writing = "".join(f"{each} = _values.get(_at + {at})\n" for at, each in enumerate(names))
    run_hoc(f"""
        proc {name}() {{ local _x, _at  localobj _sections, _values
            _sections = $o1
            _values = $o2
            _at = 0
            forsec _sections if ($3) {{
                for (_x) {{ v(_x) = _values.x[_at]  _at += 1 }}
                for (_x, 0) {{\n{writing}_at += {len(names)}\n}}
            }} else {{
                for (_x) _values.append(v(_x))
                for (_x, 0) {{\n{reading}}}
            }}
        }}
    """)
    return getattr(h, name)
