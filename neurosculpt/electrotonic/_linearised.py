"""An active cell's impedances with its gates moving, from each segment's response under clamp.

NEURON's own `Impedance.compute(f, 1)` is wrong in 9.0 for cells of several segments, and in every
version leaves out concentrations and kinetic schemes that it cannot differentiate. So each segment
is held a little above and below rest, the Fourier transform of its current gives its admittance,
and the cable solver joins those admittances.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from neuron import h

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, HocObject
from neurosculpt.cell import Journal, Probe, Rest, Variable, set_values
from neurosculpt.electrotonic._cable import Complex, cable_of

_NUDGE_MV = 0.01
# With this capacitance (µF/cm²) and resistivity (Ω·cm) each segment keeps its voltage by itself,
# and its capacitive current mirrors its ionic one.
_HUGE_CM, _HUGE_RA = 1e14, 1e30
# Steps grow by 1% each, from 0.1 µs, until 100 s have passed.
_TIMES_MS = np.append(0, np.cumsum(1e-4 * 1.01 ** np.arange(1620)))
# At 0 Hz only the last current counts, so longer steps do.
_STEADY_TIMES_MS = np.append(_TIMES_MS[:-20:8], _TIMES_MS[-20:])


class LinearisedCell:
    """An active cell at rest, as it answers to small signals."""

    def __init__(self, rest: Rest) -> None:
        if any(section.has_membrane("extracellular") for section in rest.sections):
            raise InputError("channels='dynamic' takes no `extracellular`; uninsert it first.")
        self._rest = rest
        self._cable = cable_of(rest)
        self._segments = [segment for section in rest.sections for segment in section]

    def solve(
        self, site: HocObject, segments: list[HocObject], frequencies: Sequence[float]
    ) -> Iterator[tuple[float, Floats, Floats]]:
        """The site's input impedance, and the segments' transfer and input impedances, in MΩ."""
        cable = self._cable
        admittance = np.zeros((len(cable.parent), len(frequencies)), dtype=complex)
        omega = 2e-3 * np.pi * np.array(frequencies)
        admittance[cable.centres(self._rest.sections)] = self._admittances(omega)
        nodes = np.array([cable.node(segment) for segment in segments], dtype=np.int64)
        return cable.magnitudes(admittance, cable.node(site), nodes)

    def _admittances(self, omega: Floats) -> Complex:
        """Each segment's membrane admittance in µS, at angular frequencies in rad/ms."""
        area = np.array([segment.area() for segment in self._segments])[:, None]
        cm = np.array([segment.cm for segment in self._segments])[:, None]
        up, down = (self._after_step(sign * _NUDGE_MV, omega) for sign in (1, -1))
        self._rest.reset()
        return 1e-2 * area * ((up - down) / (2 * _NUDGE_MV) + 1e-3j * omega * cm)

    def _after_step(self, nudge: float, omega: Floats) -> Complex:
        """The Fourier transform of the change in ionic current (mA/cm²) after a voltage step."""
        self._rest.reset()
        journal = Journal()
        try:
            for section in self._rest.sections:
                journal.assign(section, "Ra", _HUGE_RA)
                set_values(journal, section, Variable("cm"), np.full(section.nseg, _HUGE_CM))
            for segment in self._segments:
                segment.v += nudge
            return self._transformed_current(omega)
        finally:
            journal.undo()

    def _transformed_current(self, omega: Floats) -> Complex:
        capacitive = Probe(self._segments, "i_cap")
        transform = np.zeros((len(self._segments), len(omega)), dtype=complex)
        last, since = np.zeros(len(self._segments)), 0.0
        # A fixed step reports the current that flowed at its start.
        times = _TIMES_MS if omega.any() else _STEADY_TIMES_MS
        for start, dt in zip(times, np.diff(times), strict=False):
            h.dt = dt
            self._rest.advance()
            current = -capacitive()
            ramp = np.exp(-0.5j * omega * (start + since)) * np.sinc(
                omega * (start - since) / (2 * np.pi)
            )
            transform += np.outer(current - last, ramp)
            last, since = current, start
        return transform
