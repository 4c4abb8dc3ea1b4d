"""Firing, EPSP maps and lesion maps, against the plain ways to get them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from harness import Benchmark, Race, Timed, in_process, reference_data, within
from neuron import h

import neurosculpt as ns

_STEP_MS, _SAMPLE = 500, 20


def _stellate() -> tuple[Any, Callable[[float], list[float]]]:
    """A firing cell, and a bare run of it from a saved rest, which gives the spike times."""
    cell = ns.load(reference_data() / "firing" / "j7.swc")
    ns.set_membrane(cell, "mainen-1996")
    ns.correct_for_spines(cell, spines_per_um=1, area=0.83)
    soma, rest = cell.soma[0](0.5), h.SaveState()
    clamp, counter, times = h.IClamp(soma), h.APCount(soma), h.Vector()
    clamp.dur, clamp.amp, counter.thresh = 1e9, 0, -20
    counter.record(times)
    h.finitialize(-70)
    h.dt = 5
    for _ in range(2000):
        h.fadvance()
    h.t = 0
    h.fcurrent()
    rest.save()

    def run(current: float) -> list[float]:
        h.finitialize(-70)
        rest.restore()
        clamp.amp, h.dt = current, 0.025
        for _ in range(round(_STEP_MS / h.dt)):
            h.fadvance()
        return times.to_python()[: int(counter.n)]

    return cell, run


def _step(_: int) -> Race:
    cell, run = _stellate()
    return Race(
        lambda: ns.firing(cell, 0.07, duration=_STEP_MS).spikes["time_ms"].tolist(),
        partial(run, 0.07),
        within(0.002),
    )


def _rheobase(_: int) -> Race:
    cell, run = _stellate()

    def bisection() -> float:
        low, high = 0.0, 1.0
        while high - low > 0.005 * high:
            middle = (low + high) / 2
            low, high = (low, middle) if run(middle) else (middle, high)
        return high

    return Race(partial(ns.rheobase, cell), bisection, within(0.01))


def _pruned(lost: str, _: int) -> Race:
    def check(ours: Timed, built: Timed) -> str:
        agreement = within(0.01)(ours.value[0], built.value[0])
        return f"{agreement} They have {ours.value[1]} and {built.value[1]} segments."

    ours, built = (partial(in_process, "pruned_firing", each) for each in ("parked", lost))
    return Race(ours, built, check)


def _epsp_map(_: int) -> Race:
    """The baseline takes an even sample of the sites, and its time counts for each site."""
    cell = ns.load(reference_data() / "macaque" / "Aug3a.swc")
    sites = ns.epsp_map(cell).segments
    sample = sites.iloc[:: len(sites) // _SAMPLE]

    def peak(name: str, x: float) -> float:
        synapse = h.Exp2Syn(cell.section(name)(x))
        synapse.tau1, synapse.tau2, link = 0.3, 1.8, h.NetCon(None, synapse)
        link.weight[0], trace, h.dt = 0.73027e-3, h.Vector().record(cell.soma[0](0.5)._ref_v), 0.025
        h.finitialize(-65)
        link.event(0)
        for _ in range(round(40 / h.dt)):
            h.fadvance()
        return trace.max() + 65

    return Race(
        lambda: ns.epsp_map(cell).segments["epsp_soma_mv"][sample.index].tolist(),
        lambda: list(map(peak, sample["section"], sample["x"])),
        within(0.01),
        len(sites),
        len(sample),
    )


def _lesions(_: int) -> Race:
    macaque = reference_data() / "macaque"
    cell = ns.load(macaque / "Aug3a.swc", macaque / "Aug3a-spines.txt")
    ns.correct_for_spines(cell)
    branches = ns.lesion_map(cell, "input_resistance").branches

    def without(name: str, x: float) -> float:
        with cell.trial():
            ns.cut(cell, (name, x))
            return ns.input_resistance(cell)

    return Race(
        lambda: ns.lesion_map(cell, "input_resistance").branches["value"].to_numpy(),
        lambda: np.array(list(map(without, branches["section"], branches["x"]))),
        within(1e-3),
    )


BENCHMARKS = [
    Benchmark(
        "A current step of 500 ms on a stellate cell", "a bare NEURON run", 1 / 1.1, _step, (1,)
    ),
    Benchmark("Its rheobase", "a plain bisection from 1 nA to 0.5%", 2, _rheobase, (1,)),
    Benchmark(
        "Firing after pruning by 74%",
        "the cell from its saved morphology",
        1 / 1.3,
        partial(_pruned, "unsaved"),
        (1,),
    ),
    Benchmark(
        "Firing after pruning by 74%",
        "the same cell with its lost sections deleted",
        None,
        partial(_pruned, "deleted"),
        (1,),
    ),
    Benchmark(
        "The EPSP map of Aug3a, for each site", "a NEURON run of 40 ms", 200, _epsp_map, (1,)
    ),
    Benchmark(
        "The lesion map of Aug3a's input resistance",
        "a cut and a measure for each branch",
        50,
        _lesions,
        (1,),
    ),
]
