"""The cell under a barrage of excitation and inhibition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from neuron import h

from neurosculpt._checks import choice, number, positive, resolve_seed, several, switch
from neurosculpt._defaults import MAX_DENSITY
from neurosculpt._errors import InputError
from neurosculpt._notebook import ShownAsTable
from neurosculpt._progress import track
from neurosculpt._types import Floats, HocObject, Ints
from neurosculpt.arbor import chosen_regions
from neurosculpt.cell import (
    Cell,
    Rest,
    at_rest,
    centre_of,
    heads_by_spine,
    require_cell,
    simulates,
    synapse_class,
    unedited_arbor,
)
from neurosculpt.electrotonic import run, spike_times, spontaneous_rate
from neurosculpt.physiology._conductances import AMPA, GABA_A, TwoExponentials
from neurosculpt.physiology._layout import Layout, even_places, inhibitory, moved, on_spines
from neurosculpt.physiology._recordings import events_table, traces_table
from neurosculpt.physiology._trains import chances, poisson_events

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_EVENTS = 20_000_000
_MOST_RATES = 100
# Events are handed to NEURON this many steps at a time, so that its queue stays short.
_STEPS_AT_ONCE = 400


@dataclass(frozen=True, eq=False, repr=False)
class SynapticDrive(ShownAsTable):
    """What `synaptic_drive` found. Times count from the end of the warm-up.

    Attributes
    ----------
    summary : pandas.DataFrame
        For each `input_rate_hz`: the number of excitatory `synapses` and of `inhibitory_synapses`,
        the somatic voltage's `mean_mv` and `sd_mv` (spikes included), and the output `rate_hz`.
    spikes : pandas.DataFrame
        A row for each somatic spike: `input_rate_hz` and `time_ms`.
    traces : pandas.DataFrame
        The soma's voltage: `input_rate_hz`, `site`, `time_ms` and `v_mv`.
    seed : int
        The seed of the trains.

    Examples
    --------
    >>> ns.synaptic_drive(ns.example(), 1, nmda=False, duration=20, warm_up=0, seed=1)
    Synaptic drive, seed 1
    ...
    """

    summary: pd.DataFrame
    spikes: pd.DataFrame
    traces: pd.DataFrame
    seed: int

    def __repr__(self) -> str:
        table = self.summary.to_string(index=False, float_format="{:.4g}".format)
        return f"Synaptic drive, seed {self.seed}\n{table}"

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "curve",
        measure: str | None = None,
        rates: float | Iterable[float] | None = None,
        label: str | None = None,
        color: str | None = None,
    ) -> Axes:
        """Draw the input–output curve, or the voltage traces.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"curve", "traces"}
            Which of the two to draw.
        measure : str, optional
            The column of `summary` for the curve: by default `rate_hz`, or `mean_mv` if the cell
            never fired.
        rates : float or list of float, optional
            The input rates whose traces to show; by default all.
        label, color : str, optional
            For laying several results over one another.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> result = ns.synaptic_drive(ns.example(), [1, 2], nmda=False, duration=20, warm_up=0)
        >>> ax = result.plot(kind="traces")
        """
        from neurosculpt.physiology._figures import plot_curve, plot_traces

        if choice("kind", kind, ("curve", "traces")) == "traces":
            return plot_traces(self.traces, "input_rate_hz", rates, ax, label, color)
        measure = measure or ("rate_hz" if len(self.spikes) else "mean_mv")
        return plot_curve(self.summary, "input_rate_hz", measure, ax, label, color)


@simulates
def synaptic_drive(
    cell: Cell,
    rates: float | Iterable[float],
    *,
    density: float | None = None,
    weight: float = 1.0,
    inhibition: float = 0.2,
    nmda: bool = True,
    lost: str = "drop",
    duration: float = 1000,
    seed: int | None = None,
    region: str | None = None,
    inhibitory_weight: float | None = None,
    warm_up: float = 200,
    dt: float = 0.025,
) -> SynapticDrive:
    """Drive the cell with random trains at many synapses, and measure the soma's response.

    Each synapse has a Poisson train of its own, which the seed and the synapse's place on the
    unedited cell fix. Two variants of a cell therefore differ by their edits, and not by noise.
    Excitatory synapses are those of Eyal et al. 2018 (AMPA 0.73 nS, NMDA 1.31 nS). Inhibitory ones
    are the GABA-A synapses of Hay and Segev 2015 (1 nS, rise 1 ms, decay 20 ms, −80 mV).

    Parameters
    ----------
    cell : Cell
        The cell, passive or active.
    rates : float or list of float
        The rate of each synapse's input, in Hz. A run may hold up to 20 million events.
    density : float, optional
        Excitatory synapses per µm, evenly spread. By default there is one on each spine.
    weight : float
        Multiplies the conductances.
    inhibition : float
        The number of inhibitory shaft synapses for each excitatory one.
    nmda : bool
        Whether excitatory synapses have NMDA, whose first use needs a C/C++ compiler.
    lost : {"drop", "move"}
        Whether synapses go with the dendrite or spine that an edit removed, or are put on what
        remains. The two can give opposite answers.
    duration : float
        How long to measure at each rate, in ms.
    seed : int, optional
        Fixes the trains. Give the same one before and after an edit.
    region : {"apical", "basal"}, optional
        Drive only this region.
    inhibitory_weight : float, optional
        Multiplies the inhibitory conductance; by default `weight` does.
    warm_up : float
        How long the inputs run before the measuring starts, in ms.
    dt : float
        The time step in ms.

    Returns
    -------
    SynapticDrive

    Examples
    --------
    >>> cell, options = ns.example(), {"nmda": False, "duration": 20, "warm_up": 0, "seed": 1}
    >>> ns.synaptic_drive(cell, 1, **options).summary["synapses"].item()
    4280
    >>> _ = ns.thin_spines(cell, 0.25, seed=1)
    >>> ns.synaptic_drive(cell, 1, **options).summary["synapses"].item()
    3210
    """
    given = several(rates, _MOST_RATES + 1)
    hertz = list(dict.fromkeys(number("rate", each, 0, 10_000, unit="Hz") for each in given))
    if not 0 < len(given) <= _MOST_RATES:
        raise InputError(f"Give from 1 to {_MOST_RATES} rates, in Hz.")
    weight, dt = positive("weight", weight, 1000), number("dt", dt, 1e-3, 0.5, unit="ms")
    weights = (
        weight,
        weight
        if inhibitory_weight is None
        else number("inhibitory_weight", inhibitory_weight, 0, 1000),
    )
    steps = round(number("duration", duration, 2 * dt, 5e6 * dt, unit="ms") / dt)
    skipped, seed = (
        round(number("warm_up", warm_up, 0, 5e6 * dt, unit="ms") / dt),
        resolve_seed(seed),
    )
    kinds = _synapses(require_cell(cell), density, inhibition, region, lost, seed)
    identity = np.concatenate([each.identity for each in kinds])
    total = (skipped + steps) * dt
    if (events := len(identity) * max(hertz) * total / 1000) > MOST_EVENTS:
        raise InputError(
            f"{len(identity):,} synapses at {max(hertz):g} Hz for {total:,g} ms would get "
            f"{events:,.0f} events, and the limit is {MOST_EVENTS:,}; give a lower rate or a "
            "shorter duration."
        )
    traces = []
    with _connected(cell, kinds, weights, switch("nmda", nmda), dt) as (rest, netcons):
        for rate in track(hertz, "Input rates"):
            synapse, times = poisson_events(seed, identity, rate, total)
            traces.append(_run(rest, netcons, synapse, times, skipped + steps, dt)[skipped:])
    spikes = [np.empty(0) if rest.passive else spike_times(each[:, 0], dt) for each in traces]
    summary = {
        "input_rate_hz": hertz,
        "synapses": len(kinds[0]),
        "inhibitory_synapses": len(kinds[1]),
    }
    summary["mean_mv"], summary["sd_mv"] = np.mean(traces, axis=(1, 2)), np.std(traces, axis=(1, 2))
    summary["rate_hz"] = [1000 * len(each) / (steps * dt) for each in spikes]
    return SynapticDrive(
        pd.DataFrame(summary),
        events_table("input_rate_hz", hertz, spikes),
        traces_table("input_rate_hz", hertz, ["soma"], traces, dt),
        seed,
    )


def _synapses(
    cell: Cell, density: Any, inhibition: Any, region: str | None, lost: str, seed: int
) -> list[Layout]:
    """The excitatory and the inhibitory synapses that the cell has now."""
    ratio, move = (
        number("inhibition", inhibition, 0, 10),
        choice("lost", lost, ("drop", "move")) == "move",
    )
    regions, arbor = chosen_regions(unedited_arbor(cell), region), cell.arbor
    first, second = np.random.default_rng(seed).random(2).tolist()
    if density is None:
        excitatory = on_spines(cell)
    else:
        excitatory = even_places(
            cell, 1 / positive("density", density, MAX_DENSITY, unit="synapses per µm"), first
        )
    kinds = [excitatory, inhibitory(excitatory, ratio, second, arbor)]
    kinds = [each[np.isin(each.region, regions)] for each in kinds]
    if not len(kinds[0]):
        raise InputError(
            f"{cell.name} has no {region or ''}{' ' * bool(region)}spines to put synapses on; give "
            "density=, in synapses per µm, or load it with spines=."
        )
    if move:
        kinds = [moved(each, arbor, regions, chances(seed, each.identity, 0)) for each in kinds]
    return [each[~each.lost] for each in kinds]


@contextmanager
def _connected(
    cell: Cell, kinds: list[Layout], weights: tuple[float, float], nmda: bool, dt: float
) -> Iterator[tuple[Rest, list[HocObject]]]:
    """The resting cell, and each synapse's NetCon. Those of one kind in one segment share one."""
    processes: list[HocObject] = []
    netcons: list[HocObject] = []
    try:
        for layout, weight, shape in zip(kinds, weights, (AMPA, GABA_A), strict=True):
            shared: dict[HocObject, HocObject] = {}
            for place in _live_places(cell, layout):
                if place not in shared:
                    processes.append(
                        synapse_class()(place) if nmda and shape is AMPA else _plain(place, shape)
                    )
                    strength = weight if nmda and shape is AMPA else weight * shape.peak / 1000
                    shared[place] = h.NetCon(None, processes[-1], 0, 0, strength)
                netcons.append(shared[place])
            shared.clear()
        with at_rest(cell, keep=processes, run_in=partial(spontaneous_rate, dt)) as rest:
            yield rest, netcons
    finally:
        # Emptied by hand, because a traceback would keep them alive and in the model.
        netcons.clear()
        processes.clear()


def _plain(place: HocObject, shape: TwoExponentials) -> HocObject:
    synapse = h.Exp2Syn(place)
    synapse.tau1, synapse.tau2, synapse.e = shape.rise, shape.decay, shape.reversal
    return synapse


def _live_places(cell: Cell, layout: Layout) -> list[HocObject]:
    sections, places, heads = cell.all, layout.places(cell.arbor), heads_by_spine(cell)
    return [
        heads[spine] if spine in heads else centre_of(sections[index], x)
        for spine, index, x in zip(
            layout.spine.tolist(), places.section.tolist(), places.x.tolist(), strict=True
        )
    ]


def _run(
    rest: Rest, netcons: list[HocObject], synapse: Ints, times: Floats, steps: int, dt: float
) -> Floats:
    """The soma's voltage from rest on, as one column."""
    rest.reset()
    h.dt, start = dt, h.t
    starts = range(0, steps, _STEPS_AT_ONCE)
    bounds = np.searchsorted(times, [(first + _STEPS_AT_ONCE) * dt for first in starts])
    parts = [np.array([[rest.reference.v]])]
    for first, (low, high) in zip(starts, pairwise([0, *bounds]), strict=True):
        due = np.maximum(start + times[low:high], h.t)
        for index, time in zip(synapse[low:high].tolist(), due.tolist(), strict=True):
            netcons[index].event(time)
        parts.append(run(rest, [rest.reference], min(_STEPS_AT_ONCE, steps - first), dt)[1:])
    return np.concatenate(parts)
