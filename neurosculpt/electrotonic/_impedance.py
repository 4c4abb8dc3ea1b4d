"""A resting cell's response to small sine currents."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell import Rest, instances, section_list, values_of
from neurosculpt.electrotonic._cable import Cable, cable_of
from neurosculpt.electrotonic._linearised import LinearisedCell

CHANNELS = {"frozen": "active cell, gates frozen at rest", "dynamic": "active cell, gates moving"}

# An extracellular layer of this conductance (S/cm²) or more is at ground. NEURON's default is 1e9.
_GROUNDED = 1e3

# Asking for each segment from HOC takes a third of the time that it takes from Python.
h("""
proc neurosculpt_impedances() { local x  localobj impedance, sections, values
    impedance = $o1
    sections = $o2
    values = $o4
    values.resize(0)
    forsec sections for (x, $3) values.append(impedance.transfer(x), impedance.input(x))
}
""")


class Response(NamedTuple):
    """At one frequency: the input impedance of a site, and L from it to segments and back."""

    input_mohm: float
    l_out: Floats
    l_in: Floats


def respond(
    rest: Rest,
    site: HocObject,
    sections: list[Section],
    frequencies: Sequence[float],
    channels: str,
    *,
    ends: bool = False,
) -> Iterator[Response]:
    """A response for each frequency, at the sections' segments, with their `ends` if asked for.

    By reciprocity one solution gives both directions.
    """
    warn_of_linear_mechanisms()
    _refuse_sheaths(rest)
    if channels == "dynamic" and not rest.passive:
        segments = [
            each for section in sections for each in (section.allseg() if ends else section)
        ]
        solutions = LinearisedCell(rest).solve(site, segments, frequencies)
    elif rest.passive and sections and not ends:
        solutions = _passive(cable_of(rest), site, sections, frequencies)
    else:
        solutions = _frozen(site, sections, frequencies, ends)
    for frequency, (at_site, transfer, local) in zip(frequencies, solutions, strict=True):
        if not (np.isfinite(at_site) and (transfer > 0).all() and np.isfinite(local).all()):
            raise InputError(
                f"At {frequency:g} Hz no signal reaches some segments. Check the cell for "
                "diameters near 0 and for units other than µm, or use a lower frequency."
            )
        yield Response(float(at_site), np.log(at_site / transfer), np.log(local / transfer))


def warn_of_linear_mechanisms() -> None:
    """NEURON does not tell which cell one is on."""
    if instances("LinearMechanism"):
        warn(
            "A LinearMechanism exists, and this measure cannot follow its couplings. If it is on "
            "this cell the result may be wrong; input_resistance(cell, 'steps') does follow them."
        )


def _refuse_sheaths(rest: Rest) -> None:
    """`Impedance` silently takes the outside of the membrane to be at ground."""
    for section in () if rest.passive else rest.sections:
        layers = [each.xg for each in section] if section.has_membrane("extracellular") else []
        if any(min(conductances) < _GROUNDED for conductances in layers):
            raise InputError(
                f"{section.name()} has `extracellular` layers that are not grounded (xg), which "
                "NEURON's Impedance class ignores. Use input_resistance(cell, 'steps') and "
                "backpropagation, or uninsert `extracellular` for the measure."
            )


def _frozen(
    site: HocObject, sections: list[Section], frequencies: Sequence[float], ends: bool
) -> Iterator[tuple[float, Floats, Floats]]:
    """The site's input impedance, and the segments' transfer and input impedances, in MΩ."""
    impedance, listed, values = h.Impedance(), section_list(sections), h.Vector()
    impedance.loc(site)
    for frequency in frequencies:
        impedance.compute(frequency)
        h.neurosculpt_impedances(impedance, listed, int(ends), values)
        transfer, local = values_of(values).reshape(-1, 2).T
        yield impedance.input(site), transfer, local


def _passive(
    cable: Cable, site: HocObject, sections: list[Section], frequencies: Sequence[float]
) -> Iterator[tuple[float, Floats, Floats]]:
    """What `_frozen` gives, for all frequencies at once."""
    admittance = cable.passive(2e-3j * np.pi * np.array(frequencies))
    return cable.magnitudes(admittance, cable.node(site), cable.centres(sections))
