"""The mechanisms of a live section, and their values segment by segment."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from neuron import h

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell.live._journal import Journal
from neurosculpt.cell.live._nmodl import declarations
from neurosculpt.cell.live._shapes import outwards, resample
from neurosculpt.cell.live._synapses import exists

_ALL, _PARAMETER, _ASSIGNED, _STATE = range(4)
# What HOC's name_declared gives for one.
_NUMBER = 5


class Variable(NamedTuple):
    """A range variable, or one `element` of a range variable that is an array."""

    name: str
    element: int | None = None

    def get(self, segment: HocObject) -> float:
        value = getattr(segment, self.name)
        return value if self.element is None else value[self.element]

    def get_all(self, segments: Iterable[HocObject]) -> Iterator[float]:
        return map(attrgetter(self.name) if self.element is None else self.get, segments)

    def reference(self, segment: HocObject) -> HocObject:
        """NEURON's pointer to it."""
        pointer = getattr(segment, f"_ref_{self.name}")
        return pointer if self.element is None else pointer[self.element]

    def put(self, segment: HocObject, value: float) -> None:
        if self.element is None:
            setattr(segment, self.name, value)
        else:
            getattr(segment, self.name)[self.element] = value


def mechanisms(section: Section) -> list[str]:
    """The names of the section's density mechanisms and ions."""
    return [mechanism.name() for mechanism in section(0.5)]


def is_passive(section: Section) -> bool:
    for mechanism in section(0.5):
        if (name := mechanism.name()) != "pas" and not name.endswith("_ion"):
            return False
    return True


def variables(section: Section, *, states: bool = False) -> list[Variable]:
    """All that a user may have set on the section's membrane, and if asked for, its `states`.

    That includes ASSIGNED variables, where some MOD files keep their densities.
    """
    names = [each for mechanism in mechanisms(section) for each in _settable(mechanism)]
    if states:
        names += [each for mechanism in mechanisms(section) for each in _states(mechanism)]
    return _elements(section(0.5), [("cm", 1), *names])


def point_variables(process: HocObject, kind: str) -> list[Variable]:
    """The same, with its states, for a point process of this kind."""
    return _elements(process, _settable(kind) + _states(kind))


def parameters(owner: HocObject, mechanism: str) -> list[float]:
    """The values of a mechanism's PARAMETERs in a segment, or in a point process."""
    values: list[float] = []
    for name, size in _declared(mechanism, _PARAMETER):
        value = getattr(owner, name, 0.0)
        values += [value] if isinstance(value, float) else [value[i] for i in range(size)]
    return values


def settable_names(mechanism: str) -> list[str]:
    """The single range variables of a density mechanism that hold a setting, and not a result."""
    if mechanism.endswith("_ion"):
        return [name for name, _ in _settable(mechanism)[:3]]
    written = declarations(point=False)[mechanism].written
    found = _settable(mechanism)
    return [n for n, size in found if size == 1 and n.removesuffix(f"_{mechanism}") not in written]


def is_global(name: str) -> bool:
    """Whether HOC has a number of this name."""
    return name.isascii() and h.name_declared(name) == _NUMBER


@cache
def fixed_parameters(mechanism: str) -> list[str]:
    """The names of a density mechanism's single PARAMETERs that only a user changes."""
    if mechanism.endswith("_ion"):
        return []
    written = declarations(point=False)[mechanism].written
    return [
        name
        for name, size in _declared(mechanism, _PARAMETER)
        if size == 1 and name.removesuffix(f"_{mechanism}") not in written
    ]


def read_values(section: Section, variable: Variable) -> Floats:
    """A variable's value in each segment, outwards."""
    return outwards(section, np.fromiter(variable.get_all(section), float))


def read_each(sections: list[Section], name: str) -> Floats:
    """A plain range variable in every segment of some sections."""
    return np.fromiter(map(attrgetter(name), chain.from_iterable(sections)), float)


def set_values(journal: Journal, section: Section, variable: Variable, values: Floats) -> None:
    """Set a variable in each segment, outwards and undoably."""
    journal.on_undo(_write_values, section, variable, read_values(section, variable))
    _write_values(section, variable, values)


def copy_membrane(source: HocObject, targets: list[Section]) -> None:
    """Give whole sections the mechanisms, values and axial resistivity of the segment `source`."""
    section = source.sec
    half = 0.5 / section.nseg
    source = section(min(max(source.x, half), 1 - half))
    names = mechanisms(section)[::-1]
    for name in names:
        if _has_pointers(name):
            raise InputError(
                f"New sections cannot take the membrane of {section.name()}: its mechanism {name} "
                f"has a POINTER or RANDOM variable that only your model can set. Uninsert {name}, "
                "make the edit, and set it up again afterwards."
            )
    values = [(variable, variable.get(source)) for variable in variables(section)]
    for target in targets:
        target.Ra = section.Ra
        for name in names:
            target.insert(name)
        for ion in (name for name in names if name.endswith("_ion")):
            _set_ion_style(ion, int(h.ion_style(ion, sec=section)), target)
        for segment in target:
            segment.v = source.v
            for variable, value in values:
                variable.put(segment, value)


def take_out(journal: Journal, section: Section, mechanism: str) -> None:
    """Uninsert a mechanism, undoably."""
    if _has_pointers(mechanism):
        raise InputError(
            f"The mechanism {mechanism} of {section.name()} has a POINTER or RANDOM variable, "
            "which undo could not set again. Uninsert it yourself first."
        )
    names = _elements(section(0.5), _settable(mechanism) + _states(mechanism))
    ions = [name for name in mechanisms(section) if name.endswith("_ion")]
    styles = {ion: int(h.ion_style(ion, sec=section)) for ion in ions}
    values = {variable: read_values(section, variable) for variable in names}
    journal.on_undo(_put_in, section, mechanism, values, styles)
    section.uninsert(mechanism)


def _put_in(
    section: Section, mechanism: str, values: dict[Variable, Floats], styles: dict[str, int]
) -> None:
    if exists(section):
        section.insert(mechanism)
        for variable, own in values.items():
            _write_values(section, variable, own)
        for ion, style in styles.items():
            _set_ion_style(ion, style, section)


def _elements(owner: HocObject, names: list[tuple[str, int]]) -> list[Variable]:
    return [
        Variable(name, element)
        for name, size in names
        for element in ([None] if isinstance(getattr(owner, name), float) else range(size))
    ]


def _write_values(section: Section, variable: Variable, values: Floats) -> None:
    # By the time of an undo the user may have changed nseg, or taken the mechanism out.
    if exists(section) and hasattr(section(0.5), variable.name):
        values = outwards(section, resample(values, 1.0, section.nseg))
        for segment, value in zip(section, values.tolist(), strict=True):
            variable.put(segment, value)


def _set_ion_style(ion: str, style: int, target: Section) -> None:
    if style != h.ion_style(ion, sec=target):
        concentration, reversal = style & 3, style >> 3 & 3
        initial_e, advancing_e, initial_c = style >> 5 & 1, style >> 6 & 1, style >> 2 & 1
        h.ion_style(ion, concentration, reversal, initial_e, advancing_e, initial_c, sec=target)


@cache
def _settable(mechanism: str) -> list[tuple[str, int]]:
    if mechanism.endswith("_ion"):
        ion = mechanism.removesuffix("_ion")
        return [(name, 1) for name in (f"e{ion}", f"{ion}i", f"{ion}o", f"i{ion}")]
    if mechanism in ("pas", "extracellular"):
        return _declared(mechanism, _PARAMETER)
    return _declared(mechanism, _PARAMETER) + _declared(mechanism, _ASSIGNED)


@cache
def _states(mechanism: str) -> list[tuple[str, int]]:
    return [] if mechanism.endswith("_ion") else _declared(mechanism, _STATE)


@cache
def _has_pointers(mechanism: str) -> bool:
    plain = sum(len(_declared(mechanism, kind)) for kind in (_PARAMETER, _ASSIGNED, _STATE))
    return not mechanism.endswith("_ion") and len(_declared(mechanism, _ALL)) > plain


@cache
def _declared(mechanism: str, kind: int) -> list[tuple[str, int]]:
    """The names and array sizes of one kind of a mechanism's range variables."""
    standard, name = h.MechanismStandard(mechanism, kind), h.ref("")
    found = []
    for index in range(int(standard.count())):
        size = int(standard.name(name, index))
        found.append((name[0], size))
    return found
