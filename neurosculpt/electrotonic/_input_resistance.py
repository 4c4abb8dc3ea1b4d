"""Input resistance, in the three ways of Kabaso et al. 2009."""

from __future__ import annotations

from typing import Any

import numpy as np
from neuron import h

from neurosculpt._checks import choice
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import HocObject
from neurosculpt.cell import SPIKE_MV, Cell, Rest, at_rest, find_site
from neurosculpt.electrotonic._impedance import CHANNELS, respond, warn_of_linear_mechanisms
from neurosculpt.electrotonic._rall import analytic_input_resistance
from neurosculpt.electrotonic._segments import check_resolution

_STEPS_NA = np.arange(-120, 81, 20) / 1000
_STEP_MS = 200


def input_resistance(
    cell: Cell, method: str = "impedance", *, site: Any = None, channels: str = "frozen"
) -> float:
    """The input resistance in MΩ, at the soma or at `site`.

    `method` is "impedance" (NEURON's Impedance class at 0 Hz), "analytic" (the cable recursion, for
    passive cells) or "steps" (the slope of voltage against 200 ms currents from −120 to 80 pA).
    `site` is a segment, a (section name, x) pair, or "apical_trunk". On an active cell "impedance"
    holds the gates at rest unless `channels="dynamic"`, and "steps" always lets them move.
    """
    choice("method", method, ("impedance", "analytic", "steps"))
    choice("channels", channels, CHANNELS)
    place = find_site(cell, site)
    if method == "steps":
        return _by_steps(cell, place)
    with at_rest(cell, stepped=False) as rest:
        if method == "impedance":
            check_resolution(rest, 0)
            return next(respond(rest, place, [], [0.0], channels)).input_mohm
        if not rest.passive:
            raise InputError(
                f"method='analytic' is for passive cells, and {cell.name} has other mechanisms "
                "than pas; use method='impedance' or 'steps'."
            )
        warn_of_linear_mechanisms()
        return analytic_input_resistance(rest.sections, place)


def _by_steps(cell: Cell, place: HocObject) -> float:
    electrode = h.IClamp(place)
    # It is on from long before time 0, when measures run, and off in any run of the user's.
    electrode.delay, electrode.dur = -1e9, 1e9 - 1
    with at_rest(cell, keep=[electrode]) as rest:
        check_resolution(rest, 0)
        resting = place.v
        both = np.array([_step(rest, electrode, place, current) for current in _STEPS_NA])
    # A somatic spike may be small by the time that it reaches the site.
    traces, quiet = both[:, :, 0], (both.max(axis=(1, 2)) < SPIKE_MV) | rest.passive
    if quiet.sum() < 3:
        raise InputError(f"{cell.name} fires in nearly all the steps; use method='impedance'.")
    if not quiet.all():
        warn(f"Left out {counted(int((~quiet).sum()), 'current step')} in which the cell fired.")
    last, earlier = traces[quiet, -1], traces[quiet, -len(traces.T) // 10]
    if np.abs(last - earlier).max() > 2e-3 * np.abs(last - resting).max():
        warn(f"The voltage was still changing at the end of the {_STEP_MS} ms current steps.")
    return float(np.polyfit(_STEPS_NA[quiet], last, 1)[0])


def _step(
    rest: Rest, electrode: HocObject, place: HocObject, current: float
) -> list[tuple[float, float]]:
    """The voltages at `place` and at the soma throughout one current step."""
    rest.reset()
    electrode.amp = current
    h.dt = 0.5 if rest.passive else 0.025
    trace = []
    for _ in range(round(_STEP_MS / h.dt)):
        rest.advance()
        trace.append((place.v, rest.reference.v))
    return trace
