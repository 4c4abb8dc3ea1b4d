"""Current steps into a live cell, the spikes that they set off, and the least that does."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np
from neuron import h

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, HocObject
from neurosculpt.cell import OPEN_CIRCUIT, Cell, Rest, at_rest, find_site, is_passive, require_cell

SPIKE_THRESHOLD_MV = -20.0
# A spike's upstroke is this much steeper (mV/ms) than what came before; mere charging only slows.
_UPSTROKE = 5.0
_UPSTROKE_MS = 2.0
_RUN_IN_MS = 1000.0
_CLAMP_US = 1e3
_LOWEST_MV = -300.0
# Currents are known to this share of their size.
_PRECISION = 0.005


def spike_times(voltage: Floats, dt: float) -> Floats:
    """The upward crossings of −20 mV in samples `dt` ms apart, but for those of mere charging."""
    above, slope = voltage >= SPIKE_THRESHOLD_MV, np.diff(voltage) / dt
    before = np.flatnonzero(above[1:] & ~above[:-1])
    steep = slope - np.maximum(np.minimum.accumulate(slope), 0)
    reach = round(_UPSTROKE_MS / dt)
    before = before[[steep[max(at - reach, 0) : at + 2].max() > _UPSTROKE for at in before]]
    return dt * before + (SPIKE_THRESHOLD_MV - voltage[before]) / slope[before]


def run(
    rest: Rest, places: list[HocObject], steps: int, dt: float, until_spike: bool = False
) -> Floats:
    """The voltage at each place (a column), now and after each step.

    With `until_spike` the run ends soon after the first place has crossed the threshold.
    """
    advance, h.dt = rest.advance, dt
    read = attrgetter("v")
    samples = array("d", map(read, places))
    for _ in range(steps):
        advance()
        samples.extend(map(read, places))
        if until_spike and samples[-2 * len(places)] >= SPIKE_THRESHOLD_MV:
            break
    voltage = np.array(samples).reshape(-1, len(places))
    if not np.isfinite(voltage).all():
        raise InputError(f"The simulation diverged with dt={dt:g} ms; give a shorter dt.")
    return voltage


def spontaneous_rate(dt: float, rest: Rest) -> float:
    """Let a cell without a rest fire for a while. Its rate in Hz, from the later intervals."""
    voltage = run(rest, [rest.reference], round(_RUN_IN_MS / dt), dt)[:, 0]
    if len(spike_times(voltage, dt)) < 6:
        more = run(rest, [rest.reference], round(3 * _RUN_IN_MS / dt), dt)[1:, 0]
        voltage = np.append(voltage, more)
    times = spike_times(voltage, dt)
    times = times[times > len(voltage) * dt / 3]
    return 1000 * (len(times) - 1) / (times[-1] - times[0]) if len(times) > 1 else 0.0


@dataclass(frozen=True, eq=False)
class CurrentClamp:
    """An electrode in a cell at `rest`. A second one at the soma passes `holding_na` throughout."""

    rest: Rest
    holding_na: float
    _parts: list[HocObject]

    def begin(self, current: float) -> None:
        """Go back to rest, and switch on a current."""
        self.rest.reset()
        electrode, holder, clamp = self._parts
        electrode.amp, holder.amp, clamp.rs = current, self.holding_na, OPEN_CIRCUIT

    def end(self) -> None:
        """Switch the current off."""
        self._parts[0].amp = 0

    def step(self, current: float, places: list[HocObject], duration: float, dt: float) -> Floats:
        """The voltages throughout one step from rest."""
        self.begin(current)
        voltage = run(self.rest, places, round(duration / dt), dt)
        if voltage.min() < _LOWEST_MV:
            raise InputError(
                f"A current of {current:g} nA takes the cell to {voltage.min():,.0f} mV. Currents "
                "are in nA, so 50 pA is 0.05."
            )
        return voltage

    def least_current(self, duration: float, dt: float, after: float = 0.0) -> float:
        """The least step that gives a spike within it, or `after` ms more; NaN if none does.

        Long time steps find it nearly, and at a fraction of the cost, so that few runs are needed
        with `dt` itself.
        """
        area = sum(segment.area() for section in self.rest.sections for segment in section)
        guess, ratio = 5e-6 * area * max(1, 30 / duration), 2.0
        coarse = min(16 * dt, duration / 200, 0.4)
        if coarse > 2 * dt:
            near = self._search(
                partial(self._tries, duration, coarse, after), guess, ratio, _PRECISION / 2
            )
            if math.isfinite(near):
                guess, ratio = near * (1 + _PRECISION / 4), 1 + _PRECISION
        return self._search(partial(self._tries, duration, dt, after), guess, ratio, _PRECISION)

    def _tries(self, duration: float, dt: float, after: float, current: float) -> bool | None:
        """Whether a step gives a spike; None if it merely charges the soma past the threshold."""
        self.begin(current)
        soma = [self.rest.reference]
        voltage = run(self.rest, soma, round(duration / dt), dt, until_spike=True)[:, 0]
        if after and voltage.max() < SPIKE_THRESHOLD_MV:
            self.end()
            later = run(self.rest, soma, round(after / dt), dt, until_spike=True)[1:, 0]
            voltage = np.append(voltage, later)
        if voltage.max() < SPIKE_THRESHOLD_MV:
            return False
        return True if len(spike_times(voltage, dt)) else None

    @staticmethod
    def _search(
        tries: Callable[[float], bool | None], guess: float, ratio: float, precision: float
    ) -> float:
        """Widen a bracket about `guess` by ever larger ratios, and then halve it."""
        low, high, fires = 0.0, math.inf, False
        current = guess
        for _ in range(60):
            if (outcome := tries(current)) is False:
                low = current
            else:
                high, fires = current, bool(outcome)
            if high <= low * (1 + (precision if fires else 0.1)) * (1 + 1e-9) or low > 1e4 * guess:
                break
            if high < 1e-6 * guess:
                return 0.0 if fires else math.nan
            if low and math.isfinite(high):
                current = math.sqrt(low * high)
            else:
                current, ratio = low * ratio if low else high / ratio, min(ratio**2, 4)
        return high if fires else math.nan


@contextmanager
def current_clamp(
    cell: Cell, site: Any = None, holding: float | None = None, run_in_dt: float | None = None
) -> Iterator[CurrentClamp]:
    """The cell at rest, or held at `holding` mV, with an electrode at `site`.

    With `run_in_dt`, a cell that fires by itself is taken as it is after doing so for a while.
    """
    soma = find_site(cell, None)
    parts = [h.IClamp(find_site(cell, site)), h.IClamp(soma), h.SEClamp(soma)]
    try:
        # They act only before time 0, when measures run, and so never in a run of the user's.
        parts[0].delay = parts[1].delay = -1e9
        parts[0].dur = parts[1].dur = 1e9 - 1
        parts[2].dur1, parts[2].rs = 0, OPEN_CIRCUIT if holding is None else 1 / _CLAMP_US
        parts[2].amp1 = holding or 0
        run_in = None if run_in_dt is None else partial(spontaneous_rate, run_in_dt)
        with at_rest(cell, keep=parts, held=holding is not None, run_in=run_in) as rest:
            try:
                yield CurrentClamp(rest, 0.0 if holding is None else float(parts[2].i), parts)
            finally:
                parts[2].rs = OPEN_CIRCUIT
    finally:
        # Emptied by hand, because a traceback would keep them alive and in the model.
        parts.clear()


def require_active(cell: Cell, what: str) -> None:
    """Refuse a passive cell, which cannot fire."""
    if all(map(is_passive, require_cell(cell).all)):
        raise InputError(
            f"{cell.name} is passive, so it has no {what}. Give it channels with "
            "ns.set_membrane(cell, 'mainen-1996') (--membrane mainen-1996), or wrap an active "
            "model."
        )
