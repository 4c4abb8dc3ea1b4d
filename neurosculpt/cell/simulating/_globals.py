"""The parts of a model that NEURON keeps outside its sections, for another process to take over."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from neuron import h

_SIMULATOR = ("celsius", "dt", "secondorder", "v_init", "steps_per_ms", "tstop")
_GLOBAL = -1


@dataclass(frozen=True)
class Globals:
    """HOC's global numbers by name, and the method of integration."""

    numbers: dict[str, float]
    variable_step: bool
    tolerance: float

    def apply(self) -> None:
        cvode = h.CVode()
        cvode.active(self.variable_step)
        cvode.atol(self.tolerance)
        for name, value in self.numbers.items():
            if hasattr(h, name):
                setattr(h, name, value)


def read_globals(mechanisms: Iterable[str]) -> Globals:
    """The temperature, the time step and the like, with these mechanisms' GLOBAL variables."""
    names, name = list(_SIMULATOR), h.ref("")
    for mechanism in mechanisms:
        standard = h.MechanismStandard(mechanism, _GLOBAL)
        for index in range(int(standard.count())):
            standard.name(name, index)
            names.append(name[0])
    values = {name: getattr(h, name, None) for name in names}
    numbers = {name: value for name, value in values.items() if isinstance(value, int | float)}
    return Globals(numbers, bool(h.CVode().active()), h.CVode().atol())
