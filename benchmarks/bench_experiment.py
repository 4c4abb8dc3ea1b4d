"""Long experiments: what a second worker gains, and whether memory stays flat."""

from __future__ import annotations

import itertools
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from harness import Benchmark, Race, reference_data

import neurosculpt as ns

_AMOUNTS = [0.1, 0.2, 0.3, 0.4]
_MOST_GROWTH_MB = 5


def _run(
    variants: int, cell: str = "ca3/CA3b4.swc", target: str = "ca3-stress", **options: Any
) -> bytes:
    edits = {"prune": {"target": target, "amount": _AMOUNTS}}
    options |= {"replicates": variants // len(_AMOUNTS), "seed": 1}
    with tempfile.TemporaryDirectory() as folder:
        ns.experiment(reference_data() / cell, edits, output=folder, **options)
        return Path(folder, "results.csv").read_bytes()


def _workers(_: int) -> Race:
    def check(two: bytes, one: bytes) -> str:
        if two != one:
            raise AssertionError("results.csv depends on the number of workers")
        return "results.csv is the same, byte for byte"

    # Compiled here, so that neither side pays for it.
    _run(4)
    return Race(lambda: _run(240, workers=2), lambda: _run(240), check)


def _resident_mb() -> float:
    """The present size of this process, NEURON's share included."""
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())])) / 1000


def _watched(variants: int) -> list[float]:
    """The process's size at every 200th variant."""
    sizes: list[float] = []
    calls = itertools.count(-1)

    def watch(_: Any) -> float:
        if (call := next(calls)) > 0 and call % 200 == 0:
            sizes.append(_resident_mb())
        return 0

    measures = ["length_um", "input_resistance", "attenuation", "backpropagation", watch]
    spines = reference_data() / "trees" / "dendrite-spines.csv"
    _run(variants, "trees/dendrite.swc", "uniform", spines=spines, measures=measures)
    return sizes


def _memory(_: int) -> Race:
    def check(sizes: list[float], _: list[float]) -> str:
        remark = f"{sizes[0]:.0f} MB at variant 200, {sizes[-1]:.0f} MB at variant 2,000"
        if max(sizes) - sizes[0] > _MOST_GROWTH_MB:
            raise AssertionError(f"memory grows: {remark}")
        return remark

    return Race(lambda: _watched(2000), lambda: _watched(400), check, 2000, 400)


BENCHMARKS = [
    Benchmark("240 variants of CA3b4 on two workers", "one worker", 1.7, _workers, (1,)),
    Benchmark(
        "A variant of a spiny stem in a run of 2,000, and memory",
        "one in a run of 400",
        None,
        _memory,
        (1,),
    ),
]
