"""Input resistance, in the three ways of Kabaso et al. 2009."""

from __future__ import annotations

from typing import Any

import numpy as np

from neurosculpt._checks import choice
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import HocObject
from neurosculpt.cell import SPIKE_MV, Cell, at_rest, find_site, simulates
from neurosculpt.electrotonic._cable import cable_of
from neurosculpt.electrotonic._current_clamp import current_clamp, run
from neurosculpt.electrotonic._impedance import CHANNELS, respond, warn_of_linear_mechanisms
from neurosculpt.electrotonic._rall import analytic_input_resistance
from neurosculpt.electrotonic._segments import check_resolution

_STEPS_NA = np.arange(-120, 81, 20) / 1000
_STEP_MS = 200


@simulates
def input_resistance(
    cell: Cell, method: str = "impedance", *, site: Any = None, channels: str = "frozen"
) -> float:
    """Measure the input resistance.

    Parameters
    ----------
    cell : Cell
        The cell. An active one is first brought to rest.
    method : {"impedance", "analytic", "steps"}
        NEURON's impedance at 0 Hz; the cable equations, for a passive cell; or the slope of voltage
        against 200 ms steps from −120 to 80 pA, in which the gates always move.
    site : place, optional
        Measure at this place in place of the soma: a segment, a (section name, x) pair, a
        path distance in µm along the apical dendrite, or "apical_trunk".
    channels : {"frozen", "dynamic"}
        Whether an active cell's gates stay as they are at rest, or follow the signal as they do in
        a recording.

    Returns
    -------
    float
        In MΩ.

    Examples
    --------
    >>> cell = ns.example()
    >>> round(ns.input_resistance(cell) / ns.input_resistance(cell, "analytic"), 3)
    1.0
    """
    choice("method", method, ("impedance", "analytic", "steps"))
    choice("channels", channels, CHANNELS)
    place = find_site(cell, site)
    if method == "steps":
        return _by_steps(cell, place)
    with at_rest(cell, stepped=False, resets=channels == "dynamic") as rest:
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
    with current_clamp(cell, place) as clamp:
        rest, resting = clamp.rest, place.v
        check_resolution(rest, 0)
        dt, steps = 0.5 if rest.passive else 0.025, []
        for current in _STEPS_NA:
            clamp.begin(current)
            steps.append(run(rest, [place, rest.reference], round(_STEP_MS / dt), dt)[1:])
    both = np.array(steps)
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


@simulates
def resistances_without(cell: Cell, sections: list[int]) -> list[float]:
    """The soma's input resistance without each of these sections of the arbor and all beyond it.

    Taking the conductance Y from a node with the input resistance Z, and the transfer resistance T
    to the soma, adds T²Y / (1 − ZY). That holds for a passive cell; any other gets no values.
    """
    with at_rest(cell, stepped=False, resets=False) as rest:
        if not rest.passive:
            return []
        cable = cable_of(rest)
        soma = cable.node(rest.reference)
        first = np.array(
            [cable.first_node(rest.snapshot.sections[index]) for index in sections], dtype=int
        )
    transfer, local, load = (each[:, 0].real for each in cable.impedances(cable.passive([0]), soma))
    lost, on = (
        cable.axial[first] * load[first] / (cable.axial[first] + load[first]),
        cable.parent[first],
    )
    return (local[soma] + transfer[on] ** 2 * lost / (1 - local[on] * lost)).tolist()
