"""The form of a new section: its cell's name, its place, its shape and its number of segments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from neurosculpt._checks import number, positive
from neurosculpt._defaults import CM, E_LEAK, RA, RM
from neurosculpt._errors import InputError
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell.live._shapes import arcs, with_length, write_shape

# Segments are a tenth of the length constant at 1,000 Hz; at 100 Hz the measures miss 1%.
_D_LAMBDA, _FREQUENCY_HZ = 0.1, 1000.0
_MAX_NSEG = 32_765


@dataclass(frozen=True)
class CellName:
    """What NEURON takes for the cell of a Python section: its repr starts the section's name."""

    name: str

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Passive:
    """A passive membrane: rm in Ω·cm², ra in Ω·cm, cm in µF/cm², e_leak in mV."""

    rm: float = RM
    ra: float = RA
    cm: float = CM
    e_leak: float = E_LEAK

    @classmethod
    def checked(cls, rm: float, ra: float, cm: float, e_leak: float) -> Passive:
        """The membrane that a user's arguments give."""
        return cls(
            positive("rm", rm, unit="Ω·cm²"),
            positive("ra", ra, unit="Ω·cm"),
            positive("cm", cm, unit="µF/cm²"),
            number("e_leak", e_leak, unit="mV"),
        )


def electrotonic_length(rows: Floats, ra: float, cm: float, rm: float, frequency: float) -> float:
    """A shape's length in length constants, the shorter of those at 0 Hz and at `frequency`."""
    admittance = max(1 / rm, np.pi * frequency * cm * 1e-6)
    diam = np.maximum((rows[1:, 3] + rows[:-1, 3]) / 2, 1e-6)
    return float((np.diff(arcs(rows)) / np.sqrt(diam)).sum() * 0.02 * np.sqrt(ra * admittance))


def give_form(
    section: Section, rows: Floats, place: HocObject | None, membrane: Passive, end: int = 0
) -> None:
    length = electrotonic_length(rows, membrane.ra, membrane.cm, membrane.rm, _FREQUENCY_HZ)
    nseg = 2 * int(np.ceil(length / _D_LAMBDA) // 2) + 1
    if nseg > _MAX_NSEG:
        raise InputError(
            f"{section.name()} is {arcs(rows)[-1]:,.0f} µm long and would need {nseg:,} segments, "
            f"more than NEURON's {_MAX_NSEG:,}. Check its diameters and units (scale=)."
        )
    section.nseg = nseg
    if place is not None:
        section.connect(place, end)
    write_shape(section, with_length(rows))
