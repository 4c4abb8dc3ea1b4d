"""The membrane time constant."""

from __future__ import annotations

from neurosculpt._errors import Unmeasurable
from neurosculpt.cell import Cell, at_rest, instances, simulates
from neurosculpt.electrotonic._cable import cable_of
from neurosculpt.electrotonic._current_clamp import CurrentClamp, current_clamp, run

_PULSE_MS, _LONGEST_MS = 1.0, 5000.0
# The decay is followed from this long after the pulse, until this share of the voltage is left.
_FROM_MS, _LEFT = 2.0, 0.05


@simulates
def time_constant(cell: Cell) -> float:
    """The slowest time constant with which the soma returns to rest.

    For a passive cell it is exact. An active cell gets a small, brief, hyperpolarising pulse, and
    the result is the longest time constant that the decay shows before 95% of it is over. Its
    channels take part, as they do in a recording.

    Parameters
    ----------
    cell : Cell
        The cell to measure.

    Returns
    -------
    float
        The time constant in ms.

    Examples
    --------
    >>> round(ns.time_constant(ns.example()), 3)
    20.0
    """
    with at_rest(cell, stepped=False, resets=False) as rest:
        if rest.passive and not instances("LinearMechanism"):
            return cable_of(rest).slowest_time_constant()
    with current_clamp(cell) as clamp:
        return _by_decay(clamp, cell.name)


def _by_decay(clamp: CurrentClamp, name: str) -> float:
    rest, dt = clamp.rest, 0.025
    soma, resting = [rest.reference], rest.reference.v
    capacitance = cable_of(rest).capacitance.sum()
    # The charge that would take the whole cell 0.1 mV below rest.
    clamp.step(-0.1 * capacitance / _PULSE_MS, soma, _PULSE_MS, dt)
    clamp.end()
    first = last = resting - run(rest, soma, round(_FROM_MS / dt), dt)[-1, 0]
    slowest, elapsed = 0.0, 0.0
    while last > _LEFT * first and elapsed < _LONGEST_MS:
        dt = max(0.025, slowest / 500)
        now = resting - run(rest, soma, 40, dt)[-1, 0]
        if not 0 < now < last:
            break
        # Backward Euler shrinks a mode by 1 + dt / τ in each step.
        slowest = max(slowest, dt / ((last / now) ** (1 / 40) - 1))
        last, elapsed = now, elapsed + 40 * dt
    if not slowest:
        raise Unmeasurable(
            f"The voltage of {name} does not decay after a pulse, so it has no time constant."
        )
    return float(slowest)
