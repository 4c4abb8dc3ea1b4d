"""An active cell's impedances with its gates moving, from each segment's response under clamp.

NEURON's own `Impedance.compute(f, 1)` is wrong in 9.0 for cells of several segments, and in every
version leaves out concentrations and kinetic schemes that it cannot differentiate. So each segment
is held a little above and below rest, the Fourier transform of its current gives its admittance,
and the tree of those admittances is solved here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from neuron import h
from numpy.typing import NDArray

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, HocObject, Section
from neurosculpt.cell import Journal, Probe, Rest, Variable, along, set_values

_Complex = NDArray[np.complex128]
_NUDGE_MV = 0.01
# With this capacitance (µF/cm²) and resistivity (Ω·cm) each segment keeps its voltage by itself,
# and its capacitive current mirrors its ionic one.
_HUGE_CM, _HUGE_RA = 1e14, 1e30
# Steps grow by 1% each, from 0.1 µs, until 100 s have passed.
_TIMES_MS = np.append(0, np.cumsum(1e-4 * 1.01 ** np.arange(1620)))


class LinearisedCell:
    """The nodes of a cell at rest, as NEURON joins them: segment centres and section ends."""

    def __init__(self, rest: Rest) -> None:
        if any(section.has_membrane("extracellular") for section in rest.sections):
            raise InputError("channels='dynamic' takes no `extracellular`; uninsert it first.")
        self._rest = rest
        self._first: dict[Section, int] = {}
        self._parent, self._conductance = [-1], [0.0]
        self._segments: list[HocObject] = []
        self._membrane_nodes: list[int] = []
        for section in rest.sections:
            self._add(section)

    def solve(
        self, site: HocObject, segments: list[HocObject], frequencies: Sequence[float]
    ) -> Iterator[tuple[float, Floats, Floats]]:
        """The site's input impedance, and the segments' transfer and input impedances, in MΩ."""
        admittance = np.zeros((len(self._parent), len(frequencies)), dtype=complex)
        admittance[self._membrane_nodes] = self._admittances(2e-3 * np.pi * np.array(frequencies))
        source, nodes = self._node(site), [self._node(segment) for segment in segments]
        transfer, local = (np.abs(each).T for each in self._impedances(admittance, source))
        for index in range(len(frequencies)):
            yield local[index, source], transfer[index, nodes], local[index, nodes]

    def _add(self, section: Section) -> None:
        place = section.parentseg()
        above = 0 if place is None else self._node(place)
        self._first[section] = len(self._parent)
        outwards = list(section.allseg())[:: -1 if section.orientation() else 1][1:]
        self._segments += outwards[:-1]
        self._membrane_nodes += range(len(self._parent), len(self._parent) + section.nseg)
        for segment in outwards:
            self._parent.append(above)
            self._conductance.append(1 / segment.ri())
            above = len(self._parent) - 1

    def _node(self, place: HocObject) -> int:
        section, share = place.sec, along(place.sec, place.x)
        if share == 0:
            return self._parent[self._first[section]]
        if share == 1:
            return self._first[section] + section.nseg
        index = min(int(place.x * section.nseg), section.nseg - 1)
        return self._first[section] + (section.nseg - 1 - index if section.orientation() else index)

    def _admittances(self, omega: Floats) -> _Complex:
        """Each segment's membrane admittance in µS, at angular frequencies in rad/ms."""
        area = np.array([segment.area() for segment in self._segments])[:, None]
        cm = np.array([segment.cm for segment in self._segments])[:, None]
        up, down = (self._after_step(sign * _NUDGE_MV, omega) for sign in (1, -1))
        self._rest.reset()
        return 1e-2 * area * ((up - down) / (2 * _NUDGE_MV) + 1e-3j * omega * cm)

    def _after_step(self, nudge: float, omega: Floats) -> _Complex:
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

    def _transformed_current(self, omega: Floats) -> _Complex:
        capacitive = Probe(self._segments, "i_cap")
        transform = np.zeros((len(self._segments), len(omega)), dtype=complex)
        last, since = np.zeros(len(self._segments)), 0.0
        # A fixed step reports the current that flowed at its start.
        for start, dt in zip(_TIMES_MS, np.diff(_TIMES_MS), strict=False):
            h.dt = dt
            self._rest.advance()
            current = -capacitive()
            ramp = np.exp(-0.5j * omega * (start + since)) * np.sinc(
                omega * (start - since) / (2 * np.pi)
            )
            transform += np.outer(current - last, ramp)
            last, since = current, start
        return transform

    def _impedances(self, admittance: _Complex, source: int) -> tuple[_Complex, _Complex]:
        """Each node's transfer impedance from `source` and its input impedance (Hines's method)."""
        parent, axial = self._parent, self._conductance
        load, current = admittance.copy(), np.zeros_like(admittance)
        current[source] = 1
        for node in range(len(parent) - 1, 0, -1):
            passed = axial[node] / (axial[node] + load[node])
            load[parent[node]] += passed * load[node]
            current[parent[node]] += passed * current[node]
        transfer, local = current / load[0], np.ones_like(load) / load[0]
        for node in range(1, len(parent)):
            own = 1 / (axial[node] + load[node])
            transfer[node] = own * (current[node] + axial[node] * transfer[parent[node]])
            local[node] = own + (axial[node] * own) ** 2 * local[parent[node]]
        return transfer, local
