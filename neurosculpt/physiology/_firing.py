"""Firing in response to current steps."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, number, several, switch
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._progress import track
from neurosculpt._types import Floats, HocObject
from neurosculpt.cell import Cell, find_site, is_place, simulates
from neurosculpt.electrotonic import CurrentClamp, current_clamp, require_active, run, spike_times
from neurosculpt.physiology._features import features
from neurosculpt.physiology._recordings import events_table, traces_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The currents that are tried when none are given, in multiples of the rheobase.
TIMES_RHEOBASE = (1.25, 1.5, 2.0, 3.0)
_MOST_CURRENTS, _MOST_SAMPLES = 200, 50_000_000
# Long enough for a spike that starts at the step's very end to finish.
_TAIL_MS = 5.0


@dataclass(frozen=True, eq=False, repr=False)
class Firing(ShownAsTable):
    """What `firing` found. Times count from the start of the step.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each `current_na`, with `spikes`, `rate_hz` over the whole step, and the first
        spike's `latency_ms`. From eFEL come `adaptation` (adaptation_index2), `burstiness`
        (ISI_CV), `bursts` (strict_burst_number), and the means over the spikes of `threshold_mv`
        (AP_begin_voltage), `height_mv` (AP_amplitude) and `width_ms` (AP_duration_half_width).
        `block` is true if the step ends in depolarisation block. A step without spikes has
        `steady_mv` (steady_state_voltage_stimend) and, if it hyperpolarises, `sag_mv`
        (sag_amplitude). What a step has too few spikes for is NaN.
    spikes : pandas.DataFrame
        A row for each somatic spike: `current_na` and `time_ms`.
    traces : pandas.DataFrame
        `current_na`, `site`, `time_ms` and `v_mv`, for the "soma" and each recorded site.
    rest_mv : float
        The soma's voltage before each step; NaN for a cell that fires by itself.
    spontaneous_hz : float
        Its rate without any current.
    holding_na : float
        The current that kept it at the holding potential.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.set_membrane(cell, "mainen-1996")
    >>> result = ns.firing(cell, 0.3, duration=50)
    >>> len(result.spikes) == result.summary["spikes"].item()
    True
    """

    summary: pd.DataFrame
    spikes: pd.DataFrame
    traces: pd.DataFrame
    rest_mv: float
    spontaneous_hz: float
    holding_na: float

    def __repr__(self) -> str:
        start = f"from {self.rest_mv:.1f} mV"
        if math.isnan(self.rest_mv):
            start = f"of a cell that fires at {self.spontaneous_hz:.3g} Hz by itself"
        table = self.summary.dropna(axis=1, how="all")
        return f"Firing {start}\n{table.to_string(index=False, float_format='{:.4g}'.format)}"

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "traces",
        currents: float | Iterable[float] | None = None,
        measure: str = "rate_hz",
        label: str | None = None,
        color: str | None = None,
    ) -> Axes:
        """Draw the voltage traces, or the f–I curve.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"traces", "f-I"}
            The traces, one above the other, or the rate against the current.
        currents : float or list of float, optional
            The traces to show; by default all.
        measure : str
            For "f-I", the column of `summary` to draw.
        label, color : str, optional
            For laying several results over one another.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> cell = ns.example()
        >>> ns.set_membrane(cell, "mainen-1996")
        >>> ax = ns.firing(cell, [0.2, 0.4], duration=30).plot(kind="f-I")
        """
        from neurosculpt.physiology._figures import plot_curve, plot_traces

        if choice("kind", kind, ("traces", "f-I")) == "traces":
            return plot_traces(self.traces, "current_na", currents, ax, label, color)
        return plot_curve(self.summary, "current_na", measure, ax, label, color)


@simulates
def firing(
    cell: Cell,
    currents: float | Iterable[float] | None = None,
    *,
    duration: float = 500,
    site: Any = None,
    record: Any = None,
    holding: float | None = None,
    dt: float = 0.025,
    check: bool = False,
) -> Firing:
    """Inject steps of current, and describe the spikes at the soma.

    Each step starts from rest, with your own stimuli off. A spike is an upward crossing of −20 mV.
    A cell that fires by itself first does so for a second or more, and each step starts from there.

    Parameters
    ----------
    cell : Cell
        An active cell.
    currents : float or list of float, optional
        In nA. The default is 1.25, 1.5, 2 and 3 times the rheobase.
    duration : float
        Of each step, in ms.
    site : place, optional
        Where to inject; by default the soma. A place is a segment, a (section name, x) pair, a
        path distance in µm along the apical dendrite, or "apical_trunk".
    record : place or list of places, optional
        Where to record besides the soma.
    holding : float, optional
        A voltage in mV at which a steady somatic current holds the cell before each step.
    dt : float
        The time step in ms.
    check : bool
        Run each step again with a fifth of `dt`, and warn if that changes the count of spikes, as
        it can for late bursts. `summary` gains `spikes_fine` and `time_shift_ms`.

    Returns
    -------
    Firing

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.set_membrane(cell, "mainen-1996")
    >>> summary = ns.firing(cell, [-0.1, 0.3], duration=60).summary
    >>> (summary["spikes"] > 0).tolist()
    [False, True]
    """
    duration, dt, holding = _checked(cell, "firing to measure", duration, dt, holding)
    if currents is None:
        currents = usual_currents(
            rheobase(cell, duration=duration, site=site, holding=holding, dt=dt), cell
        )
    amplitudes, check = _checked_currents(cell, currents), switch("check", check)
    recorded = [] if record is None else [record] if is_place(record) else several(record)
    places = {"soma": find_site(cell, None)}
    places |= {str(place): place for place in (find_site(cell, each) for each in recorded)}
    if len(amplitudes) * len(places) * duration / dt > _MOST_SAMPLES:
        raise InputError(
            f"These steps would record over {_MOST_SAMPLES:,} voltages; give fewer currents or "
            "sites, or a shorter duration, which is in ms."
        )
    rows, spikes, traces = [], [], []
    with current_clamp(cell, site, holding, run_in_dt=dt) as clamp:
        rate, resting = clamp.rest.spontaneous_hz, clamp.rest.reference.v
        for current in track(amplitudes, "Current steps"):
            voltage, times = _step(clamp, current, list(places.values()), duration, dt)
            rows.append({"current_na": current, **features(voltage[:, 0], times, duration, dt)})
            if check:
                rows[-1] |= _compared(
                    times, _step(clamp, current, [places["soma"]], duration, dt / 5)[1]
                )
            spikes.append(times)
            traces.append(voltage[: round(duration / dt) + 1])
    summary = pd.DataFrame(rows)
    if check and len(differ := summary[summary["spikes"] != summary["spikes_fine"]]):
        warn(
            f"With a time step of {dt / 5:g} ms the count of spikes changes in "
            f"{counted(len(differ), 'step')}, such as that of {differ['current_na'].iloc[0]:g} nA. "
            "Give a shorter dt, or draw no conclusion from those counts."
        )
    return Firing(
        summary,
        events_table("current_na", amplitudes, spikes),
        traces_table("current_na", amplitudes, list(places), traces, dt),
        rest_mv=resting if rate is None else math.nan,
        spontaneous_hz=rate or 0.0,
        holding_na=clamp.holding_na,
    )


@simulates
def rheobase(
    cell: Cell,
    *,
    duration: float = 500,
    site: Any = None,
    holding: float | None = None,
    dt: float = 0.025,
) -> float:
    """Find the least current step that makes the cell fire, to within 0.5%.

    Parameters
    ----------
    cell : Cell
        An active cell.
    duration, site, holding, dt
        As for `firing`.

    Returns
    -------
    float
        The current in nA. It is NaN if no current gives a spike, and 0 for a cell that fires by
        itself; give that one a `holding` potential.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.set_membrane(cell, "mainen-1996")
    >>> 0.1 < ns.rheobase(cell, duration=20) < 1
    True
    """
    duration, dt, holding = _checked(cell, "rheobase", duration, dt, holding)
    with current_clamp(cell, site, holding, run_in_dt=dt) as clamp:
        if clamp.rest.spontaneous_hz:
            warn(
                f"{cell.name} fires by itself, so its rheobase is 0; give holding= to stop it "
                "first."
            )
            return 0.0
        return clamp.least_current(duration, dt)


def usual_currents(least: float, cell: Cell) -> list[float]:
    """Steps that suit a cell with this rheobase, to three digits."""
    if math.isnan(least):
        raise InputError(
            f"No current makes {cell.name} fire, so none can be chosen; give currents."
        )
    if least == 0:
        # 1 µA/cm² speeds up most pacemakers well.
        return [float(f"{times * 1e-5 * _area(cell):.2g}") for times in (0, 0.5, 1, 2)]
    return [float(f"{times * least:.3g}") for times in TIMES_RHEOBASE]


def _checked(
    cell: Cell, what: str, duration: float, dt: float, holding: float | None
) -> tuple[float, float, float | None]:
    require_active(cell, what)
    dt = number("dt", dt, 1e-4, 0.5, unit="ms")
    duration = number("duration", duration, max(1, 4 * dt), 100_000, unit="ms")
    return (
        duration,
        dt,
        None if holding is None else number("holding", holding, -150, -20, unit="mV"),
    )


def _checked_currents(cell: Cell, currents: Any) -> list[float]:
    given = several(currents, _MOST_CURRENTS + 1)
    amplitudes = list(dict.fromkeys(number("current", each, unit="nA") for each in given))
    if not 0 < len(given) <= _MOST_CURRENTS:
        raise InputError(f"Give from 1 to {_MOST_CURRENTS} currents, in nA.")
    most = max(amplitudes, key=abs)
    # In µA/cm². Only the largest neurons are ever given more than 15 nA.
    density = 1e5 * abs(most) / _area(cell)
    if density > (30 if abs(most) > 15 else 3000):
        raise InputError(
            f"A current of {most:g} nA is far more than {cell.name} can take. Currents are in nA; "
            f"for {most:g} pA give {most / 1000:g}."
        )
    return amplitudes


def _area(cell: Cell) -> float:
    return sum(segment.area() for section in cell.all for segment in section)


def _step(
    clamp: CurrentClamp, current: float, places: list[HocObject], duration: float, dt: float
) -> tuple[Floats, Floats]:
    """The voltages in a step and just after it, and the times of the soma's spikes within it."""
    voltage = clamp.step(current, places, duration, dt)
    times = spike_times(voltage[:, 0], dt)
    if len(times) and times[-1] > duration - _TAIL_MS:
        tail = run(clamp.rest, places, round((times[-1] + _TAIL_MS - duration) / dt), dt)[1:]
        # It ends before any further spike, which lies outside the step.
        voltage = np.vstack([voltage, tail])
        later = spike_times(voltage[:, 0], dt)[len(times) :]
        voltage = (
            voltage[: max(int(later[0] / dt), round(duration / dt) + 1)] if len(later) else voltage
        )
    return voltage, times


def _compared(times: Floats, fine: Floats) -> dict[str, float]:
    both = min(len(times), len(fine))
    return {
        "spikes_fine": len(fine),
        "time_shift_ms": np.abs(times[:both] - fine[:both]).max(initial=0),
    }
