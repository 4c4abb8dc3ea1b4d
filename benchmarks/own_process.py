"""Work that needs a process to itself: `python own_process.py NAME ARGUMENT...`.

Each function returns its time and its answer. Those that are run on a release use only its calls.
"""

from __future__ import annotations

import contextlib
import io
import json
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import process_megabytes, reference_data
from plain_neuron import enlarged

import neurosculpt as ns

Answer = tuple[float, Any]


def _timed(work: Callable[[], Any]) -> Answer:
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def experiment(replicates: str, workers: str = "1") -> Answer:
    cell = reference_data() / "macaque" / "Aug3a.swc"
    edits = {"prune": {"target": "ca3-stress", "amount": [0.1, 0.2, 0.3, 0.4, 0.5]}}
    options = {"spines": cell.with_name("Aug3a-spines.txt"), "seed": 1, "workers": int(workers)}
    ns.experiment(cell, edits, replicates=1, **options | {"seed": 2, "workers": 1})
    seconds, result = _timed(
        lambda: ns.experiment(cell, edits, replicates=int(replicates), output="study", **options)
    )
    return seconds, result.effects["mean"].tolist()


def demo() -> Answer:
    from neurosculpt.cli import main

    def run() -> int:
        with contextlib.suppress(SystemExit), contextlib.redirect_stderr(io.StringIO()):
            main(["demo", "-o", "demo"])
        return len(Path("demo/results.csv").read_text().splitlines())

    return _timed(run)


def active_variant() -> Answer:
    cell = ns.load(reference_data() / "ca3" / "CA3b4.swc")
    for section in cell.all:
        section.insert("hh")
        share = 1 if section in cell.soma else 0.1
        section.gnabar_hh, section.gkbar_hh, section.gl_hh = 0.12 * share, 0.036 * share, 0
    ns.input_resistance(cell)
    ns.prune(cell, "ca3-stress", amount=0.3, seed=1)
    return _timed(
        lambda: [
            ns.input_resistance(cell),
            *ns.attenuation(cell).summary["l_in"],
            *ns.backpropagation(cell, from_rest=True).summary["nbp_area_mv"],
        ]
    )


def pruned_firing(lost: str) -> Answer:
    """The lost dendrite is "parked" as usual, "deleted", or "unsaved" in a cell built anew."""
    cell = ns.load(reference_data() / "firing" / "j8.swc")
    ns.prune(cell, "uniform", amount=0.74, seed=1)
    if lost == "deleted":
        cell.commit()
    if lost == "unsaved":
        cell.save("pruned.swc")
        del cell
        cell = ns.load("pruned.swc")
    ns.set_membrane(cell, "mainen-1996")
    ns.firing(cell, 0.05, duration=5)
    ns.scale_membrane(cell, "km", 1.01)
    seconds, result = _timed(lambda: ns.firing(cell, [0.05, 0.1]))
    return seconds, [result.summary["latency_ms"].tolist(), sum(each.nseg for each in cell.all)]


def everything(size: str) -> Answer:
    """The least of three times of loading, each edit and each measure, with spines."""
    path = enlarged(reference_data() / "macaque" / "Aug3a.swc", int(size))
    times = {"load": min(_timed(lambda: ns.load(path))[0] for _ in range(3))}
    cell = ns.load(path)
    ns.add_spines(cell, 0.3, seed=1)
    drive = {"nmda": False, "duration": 20, "warm_up": 0, "seed": 1}
    calls: dict[str, Callable[[int], Any]] = {
        "prune": lambda seed: ns.prune(cell, "ca3-stress", amount=0.3, seed=seed),
        "grow": lambda seed: ns.grow(cell, "uniform", amount=0.2, seed=seed),
        "cut": lambda _: ns.cut(cell, "terminal"),
        "add_spines": lambda seed: ns.add_spines(cell, 0.5, seed=seed),
        "thin_spines": lambda seed: ns.thin_spines(cell, 0.2, seed=seed),
        "scale_diameters": lambda _: ns.scale_diameters(cell, 0.8),
        "correct_for_spines": lambda _: ns.correct_for_spines(cell),
        "build and thin spines": lambda seed: (
            ns.build_spines(cell),
            ns.thin_spines(cell, 0.2, seed=seed),
        ),
        "set_membrane": lambda _: ns.set_membrane(cell, "mainen-1996"),
        "scale_membrane": lambda _: ns.scale_membrane(cell, "g_pas", 2),
        "fit_membrane": lambda _: ns.fit_membrane(cell, input_resistance=100 / int(size)),
        "morphometry": lambda _: ns.morphometry(cell),
        "sholl": lambda _: ns.sholl(cell),
        "input_resistance": lambda _: ns.input_resistance(cell),
        "time_constant": lambda _: ns.time_constant(cell),
        "attenuation": lambda _: ns.attenuation(cell),
        "backpropagation": lambda _: ns.backpropagation(cell),
        "epsp_map": lambda _: ns.epsp_map(cell),
        "synaptic_drive": lambda _: ns.synaptic_drive(cell, 5, **drive),
        "set_membrane and firing": lambda _: (
            ns.set_membrane(cell, "mainen-1996"),
            ns.firing(cell, 0.1, duration=20),
        ),
        "lesion_map": lambda _: ns.lesion_map(cell, "input_resistance"),
    }

    def tried(call: Callable[[int], Any], seed: int) -> float:
        def work() -> None:
            with cell.trial():
                call(seed)

        return _timed(work)[0]

    times |= {name: min(tried(call, seed) for seed in range(3)) for name, call in calls.items()}
    return sum(times.values()), times


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps([*globals()[sys.argv[1]](*sys.argv[2:]), process_megabytes()]))
