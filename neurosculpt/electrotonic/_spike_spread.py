"""The peak that a somatic spike reaches in each segment: under a clamp, or evoked by a pulse."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from neuron import h

from neurosculpt._errors import Unmeasurable, warn
from neurosculpt._types import Floats, HocObject
from neurosculpt.arbor import Arbor
from neurosculpt.cell import (
    OPEN_CIRCUIT,
    Cell,
    Probe,
    Rest,
    at_rest,
    find_site,
    instances,
    is_passive,
    require_cell,
)
from neurosculpt.electrotonic._cable import cable_of
from neurosculpt.electrotonic._current_clamp import (
    SPIKE_THRESHOLD_MV,
    current_clamp,
    require_active,
)
from neurosculpt.electrotonic._segments import Segments, check_resolution, dendritic_segments

_DT_MS, _LONGEST_DT_MS = 0.005, 0.1
_LONGEST_WAIT_MS = 500
# The frequency by which nseg is judged: most of a spike's power lies below it.
_SPIKE_HZ = 500.0
_PULSE_MS, _ABOVE_THRESHOLD = 2.0, 1.05
# How long after the pulse its spike may come, and how long that is then followed.
_LATEST_MS, _FOLLOWED_MS = 20.0, 20.0

# It takes time steps, each to a command above rest, and gives the peaks above rest so far.
_Follow = Callable[[Floats, Floats], Floats]


def _time_grid(t: Floats, v: Floats) -> Floats:
    """Fine steps while the waveform moves fast, growing with the time since it last did.

    A passive tree only smooths, so whatever peaks late also peaks slowly.
    """
    fine = np.arange(0, t[-1] + _DT_MS, _DT_MS)
    ahead, behind = np.interp(fine + 0.1, t, v), np.interp(fine - 0.1, t, v)
    fast = np.abs(ahead - behind) >= 0.25 * np.abs(ahead - behind).max()
    since = fine - np.maximum.accumulate(np.where(fast, fine, 0))
    dt = np.minimum(_DT_MS * (1 + 2 * since), _LONGEST_DT_MS)
    elapsed_steps = np.cumsum(_DT_MS / dt)
    return fine[np.diff(np.floor(elapsed_steps + 1e-6), prepend=-1) > 0]


class Spread(NamedTuple):
    """The soma's time and voltage, and the amplitude in each of the `segments`."""

    arbor: Arbor
    segments: Segments
    t: Floats
    v: Floats
    amplitude: Floats


def clamped_spread(cell: Cell, t: Floats, v: Floats, from_rest: bool, simulate: bool) -> Spread:
    """Clamp the soma to a waveform. A passive cell needs no NEURON run, unless `simulate` asks."""
    sections = require_cell(cell).all[0].wholetree()
    if not (simulate or instances("LinearMechanism")) and all(map(is_passive, sections)):
        with at_rest(cell, stepped=False, resets=False) as rest:
            if rest.passive:
                return _solved(rest, t, v, from_rest)
    # With no duration the clamp acts only before time 0, so never in a run of the user's.
    clamp = h.SEClamp(find_site(cell, None))
    clamp.rs, clamp.dur1 = OPEN_CIRCUIT, 0
    with at_rest(cell, keep=[clamp]) as rest:
        try:
            return _simulated(rest, clamp, t, v, from_rest)
        finally:
            clamp.rs = OPEN_CIRCUIT


def evoked_spread(cell: Cell) -> Spread:
    """Set off one spike by a brief pulse just above its threshold. A second one ends the run."""
    require_active(cell, "spike of its own")
    with current_clamp(cell) as clamp:
        rest, segments = clamp.rest, _checked_segments(clamp.rest)
        voltages, soma = _probe(segments), rest.reference
        resting = voltages().copy()
        current = _ABOVE_THRESHOLD * clamp.least_current(_PULSE_MS, 0.025, after=_LATEST_MS)
        peak, trace, spikes, end = resting.copy(), [soma.v], 0, _PULSE_MS + _LATEST_MS
        if math.isfinite(current):
            clamp.begin(current)
            h.dt = _DT_MS
        while math.isfinite(current) and len(trace) * _DT_MS < end:
            if len(trace) > round(_PULSE_MS / _DT_MS):
                clamp.end()
            rest.advance()
            trace.append(soma.v)
            if trace[-2] < SPIKE_THRESHOLD_MV <= trace[-1]:
                spikes, end = spikes + 1, len(trace) * _DT_MS + _FOLLOWED_MS * (not spikes)
            np.maximum(peak, voltages(), out=peak)
    if not spikes:
        raise Unmeasurable(
            f"No pulse of {_PULSE_MS:g} ms makes {cell.name} fire; leave out evoked=True."
        )
    if spikes > 1:
        warn(
            "The pulse sets off a burst, which often comes with a spike of the dendrite's own. The "
            "amplitudes are the highest before the soma's second spike, and may jump when an edit "
            "ends the bursting; look at the result's waveform."
        )
    t = np.linspace(0, _DT_MS * (len(trace) - 1), len(trace))
    return Spread(rest.snapshot.arbor, segments, t, np.array(trace), peak - resting)


def _solved(rest: Rest, t: Floats, v: Floats, from_rest: bool) -> Spread:
    from neurosculpt.electrotonic._clamped_cable import ClampedCable

    segments, cable = _checked_segments(rest), cable_of(rest)
    soma = cable.node(rest.reference)
    soma_rest = cable.resting_voltages()[soma]
    v = _aligned(v, soma_rest, from_rest)
    follow = ClampedCable(cable, soma, cable.centres(segments.sections)).follow
    amplitude = _peaks(follow, _time_grid(t - t[0], v), t - t[0], v - soma_rest)
    return Spread(rest.snapshot.arbor, segments, t, v, amplitude)


def _simulated(rest: Rest, clamp: HocObject, t: Floats, v: Floats, from_rest: bool) -> Spread:
    segments, soma_rest = _checked_segments(rest), rest.reference.v
    v, voltages = _aligned(v, soma_rest, from_rest), _probe(segments)
    resting = voltages().copy()
    peak, advance = resting.copy(), rest.advance

    def follow(steps: Floats, commands: Floats) -> Floats:
        clamp.rs = 1e-3
        for dt, command in zip(steps.tolist(), (soma_rest + commands).tolist(), strict=True):
            h.dt, clamp.amp1 = dt, command
            advance()
            np.maximum(peak, voltages(), out=peak)
        return peak - resting

    waveform = t - t[0], v - soma_rest
    times = _time_grid(waveform[0], v) if rest.passive else np.arange(0, waveform[0][-1], _DT_MS)
    amplitude = None if rest.passive else _peaks_if_early(follow, times, *waveform)
    if amplitude is None:
        rest.reset()
        peak[:] = resting
        amplitude = _peaks(follow, times, *waveform)
    return Spread(rest.snapshot.arbor, segments, t, v, amplitude)


def _peaks(follow: _Follow, times: Floats, t: Floats, v: Floats) -> Floats:
    """Each segment's highest voltage above rest while the soma follows `v`."""
    steps = np.diff(times)
    return _late_peaks(
        follow, follow(steps, np.interp(times[1:], t, v)), steps[-1] if len(steps) else _DT_MS
    )


def _late_peaks(follow: _Follow, peak: Floats, dt: float) -> Floats:
    """Far tips may peak after the waveform has ended."""
    count = round(1 / dt)
    for _ in range(_LONGEST_WAIT_MS):
        before, peak = peak, follow(np.full(count, dt), np.zeros(count))
        if (peak - before).max() < 1e-4:
            break
    return peak


def _peaks_if_early(follow: _Follow, times: Floats, t: Floats, v: Floats) -> Floats | None:
    """`_peaks`, with long steps once the spike is over and every segment has peaked.

    None if some segment then rises to a new peak after all, which takes fine steps to get right.
    """
    commands, count = np.interp(times, t, v), round(0.5 / _DT_MS)
    over = np.flatnonzero(np.abs(np.diff(commands)) > 5 * _DT_MS).max(initial=0)
    peak = follow(np.zeros(0), np.zeros(0))
    for start in range(0, len(times) - 1, count):
        stop = min(start + count + 1, len(times))
        before, peak = peak, follow(np.diff(times[start:stop]), commands[start + 1 : stop])
        if start > over and np.array_equal(peak, before):
            coarse = np.arange(times[stop - 1], t[-1] + 1, _LONGEST_DT_MS)
            later = follow(np.diff(coarse), np.interp(coarse[1:], t, v, right=0))
            return peak if np.array_equal(later, peak) else None
    return _late_peaks(follow, peak, _DT_MS)


def _checked_segments(rest: Rest) -> Segments:
    segments = dendritic_segments(rest)
    check_resolution(rest, _SPIKE_HZ)
    return segments


def _probe(segments: Segments) -> Probe:
    return Probe([each for section in segments.sections for each in section])


def _aligned(v: Floats, rest: float, from_rest: bool) -> Floats:
    if from_rest:
        return v + (rest - v[0])
    if abs(v[0] - rest) > 2:
        warn(
            f"The waveform starts at {v[0]:.1f} mV but the soma rests at {rest:.1f} mV, and the "
            "step between them counts as amplitude. from_rest=True shifts the waveform to rest."
        )
    return v
