"""One synapse's EPSP at each of many sites: solved for a passive cell, simulated for any other."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from neuron import h
from scipy import fft

from neurosculpt._progress import track
from neurosculpt._types import Bools, Floats, HocObject, Ints
from neurosculpt.cell import OPEN_CIRCUIT, Rest
from neurosculpt.electrotonic import SPIKE_THRESHOLD_MV, Cable, cable_of
from neurosculpt.physiology._conductances import NMDA, Event, unblocked

_LONGEST_MS = 2000.0
# The most complex numbers that the solver holds in one array.
_CHUNK = 400_000
# So many sites' traces fit in a processor's cache.
_SITES_AT_ONCE = 256


class Shapes(NamedTuple):
    """For each site, the peak in mV from rest, the 10–90% rise time and the half-width in ms."""

    peak: Floats
    rise: Floats
    width: Floats


def shapes_of(t: Floats, v: Floats) -> Shapes:
    """The shapes of the columns of `v`, which may go either way from 0. What is not over is NaN."""
    sites = np.arange(v.shape[1])
    sign = np.where(v.max(axis=0) >= -v.min(axis=0), 1.0, -1.0)
    v = v * sign
    top = v.argmax(axis=0).clip(1, len(t) - 2)
    before, peak, after = (v[top + step, sites] for step in (-1, 0, 1))
    # The top of the parabola through the three highest samples.
    bend = np.minimum(before - 2 * peak + after, -1e-300)
    peak = np.where(
        (peak >= before) & (peak >= after), peak - (after - before) ** 2 / (8 * bend), v.max(axis=0)
    )

    def crossing(found: Bools, level: Floats) -> Floats:
        step = found.argmax(axis=0).clip(1)
        low, high = v[step - 1, sites], v[step, sites]
        part = (level - low) / np.where(high != low, high - low, np.inf)
        return np.where(
            found.any(axis=0) & (peak > 1e-12), t[step - 1] + part * np.diff(t)[step - 1], np.nan
        )

    tenth, half, most = (crossing(v >= part * peak, part * peak) for part in (0.1, 0.5, 0.9))
    falling = crossing((v < peak / 2) & (np.arange(len(t))[:, None] > top), peak / 2)
    return Shapes(sign * peak, most - tenth, falling - half)


def solved(rest: Rest, places: list[HocObject], event: Event) -> tuple[Shapes, Shapes]:
    """The EPSPs at the sites and at the soma, from the cable's impulse responses."""
    cable = cable_of(rest)
    soma, nodes = cable.node(rest.reference), np.array([cable.node(place) for place in places])
    drive = event.reversal - cable.resting_voltages()[nodes]
    dt = float(np.clip(event.time_to_peak / 8, 0.01, 0.25))
    duration = event.t[-1] + 1.6 * cable.capacitance.sum() / cable.leak.sum()
    while True:
        t = np.arange(0, min(duration, _LONGEST_MS), dt)
        g = event.at(t[t <= event.t[-1]])
        # A conductance that starts with a jump is on for only half of the first step.
        g[0] /= 2
        found = [
            _respond(t, g, drive[sites], *responses)
            for sites, responses in _impulse_responses(cable, soma, nodes, len(t), dt)
        ]
        here, there = (Shapes(*each) for each in np.concatenate(found, axis=2))
        unfinished = np.isnan(there.width) & (abs(there.peak) > 1e-12)
        if not unfinished.any() or duration >= _LONGEST_MS:
            return here, there
        duration *= 2


def _respond(t: Floats, g: Floats, drive: Floats, local: Floats, transfer: Floats) -> list[Shapes]:
    """The EPSPs that the conductance `g` gives at some sites, and from them at the soma."""
    current = np.zeros((len(g), len(drive)))
    for step in range(len(g)):
        # The voltage that earlier currents have left lessens the driving force.
        earlier = np.einsum("ts,ts->s", local[step:0:-1], current[:step])
        current[step] = g[step] * (drive - earlier) / (1 + g[step] * local[0])
    size = fft.next_fast_len(len(t) + len(g), real=True)
    spectrum = fft.rfft(current, size, axis=0)
    return [
        shapes_of(t, fft.irfft(fft.rfft(each, size, axis=0) * spectrum, size, axis=0)[: len(t)])
        for each in (local, transfer)
    ]


def _impulse_responses(
    cable: Cable, soma: int, nodes: Ints, count: int, dt: float
) -> Iterator[tuple[slice, Floats]]:
    """For some of the nodes at a time: the weights by which past currents at each give its own
    voltage, and the soma's.

    They are the Taylor coefficients of the impedance at the frequency that second-order backward
    differences make of a delay (Lubich's convolution quadrature), found on a circle by an FFT.
    """
    size = fft.next_fast_len(count, real=True)
    radius = 1e-6 ** (1 / size)
    delay = radius * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    s = (3 - 4 * delay + delay**2) / (2 * dt)
    found = np.empty((2, len(s), len(nodes)), dtype=complex)
    for part in np.array_split(
        np.arange(len(s)), min(1 + len(s) * len(cable.parent) // _CHUNK, 1 + len(s) // 32)
    ):
        impedances = cable.impedances(cable.passive(s[part]), soma)
        found[0, part], found[1, part] = impedances.local[nodes].T, impedances.transfer[nodes].T
    scale = radius ** np.arange(count)[:, None]
    for first in range(0, len(nodes), _SITES_AT_ONCE):
        sites = slice(first, first + _SITES_AT_ONCE)
        yield sites, fft.irfft(found[:, :, sites], size, axis=1)[:, :count] / scale


def simulated(
    rest: Rest, synapse: HocObject, places: list[HocObject], event: Event
) -> tuple[Shapes, Shapes, Bools]:
    """The same, and where the soma fired, by a run for each site.

    `synapse` is a clamp whose series conductance is set at each step, so no compiler is needed.
    """
    found, fired = [], []
    for place in track(places, "Simulating synapses"):
        synapse.loc(place)
        t, v = _one_site(rest, synapse, place, event)
        found.append(shapes_of(t, v - v[0]))
        fired.append(not rest.passive and v[:, 1].max() > SPIKE_THRESHOLD_MV)
    here, there = np.transpose(found, (2, 1, 0))
    return Shapes(*here), Shapes(*there), np.array(fired)


def _one_site(
    rest: Rest, synapse: HocObject, place: HocObject, event: Event
) -> tuple[Floats, Floats]:
    """Times, and the voltages at the site and the soma, until both are well past their peaks."""
    rest.reset()
    shortest, soma = float(np.clip(event.time_to_peak / 130, 0.001, 0.025)), rest.reference
    t, v = [0.0], [(place.v, soma.v)]
    while t[-1] < _LONGEST_MS:
        dt = min(shortest + 0.004 * t[-1], 0.1)
        middles = t[-1] + dt * (0.5 + np.arange(20))
        nmda = event.nmda_weight * NMDA(middles) / 1000
        for g, slow in zip(event.at(middles).tolist(), nmda.tolist(), strict=True):
            g += slow and slow * unblocked(place.v)
            h.dt, synapse.amp1, synapse.rs = dt, event.reversal, 1 / g if g else OPEN_CIRCUIT
            rest.advance()
            t.append(t[-1] + dt)
            v.append((place.v, soma.v))
        away = np.abs(np.subtract(v, v[0]))
        if t[-1] > event.t[-1] and not (away[-1] >= 0.45 * away.max(axis=0) + 1e-9).any():
            break
    synapse.rs = OPEN_CIRCUIT
    return np.array(t), np.array(v)
