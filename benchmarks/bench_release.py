"""Whole studies, against the first release. It is taken from this checkout's history."""

from __future__ import annotations

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import Benchmark, Race, Timed, in_process, within
from plain_neuron import scratch

_RELEASE = "4498149"
_CHECKOUT = Path(__file__).parents[1]


def _sides() -> list[Callable[..., Timed]]:
    archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=_CHECKOUT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch().name, filter="data")
    return [partial(in_process, PYTHONPATH=str(root)) for root in (_CHECKOUT, scratch().name)]


def _race(tolerance: float, *call: object) -> Callable[[int], Race]:
    def check(ours: Timed, theirs: Timed) -> str:
        return f"{within(tolerance)(ours.value, theirs.value)} Its peak: {theirs.megabytes:.0f} MB."

    def prepare(_: int) -> Race:
        ours, theirs = (partial(side, *call) for side in _sides())
        return Race(ours, theirs, check)

    return prepare


def _demo(first: bool) -> Callable[[int], Race]:
    def run(side: Callable[..., Timed]) -> Timed:
        with tempfile.TemporaryDirectory() as empty:
            return side("demo", **{"NUMBA_CACHE_DIR": empty} if first else {})

    def prepare(_: int) -> Race:
        ours, theirs = (partial(run, side) for side in _sides())
        if not first:
            ours(), theirs()
        return Race(ours, theirs, lambda a, b: f"{a.value} and {b.value} rows of results.")

    return prepare


BENCHMARKS = [
    Benchmark(
        "100 variants of Aug3a with spines, at five levels",
        _RELEASE,
        4,
        _race(1e-6, "experiment", 20),
        (1,),
    ),
    Benchmark("The demo's first run", _RELEASE, 2, _demo(first=True), (1,)),
    Benchmark("The demo's second run", _RELEASE, 2, _demo(first=False), (1,)),
    Benchmark(
        "Input resistance, attenuation and backpropagation of an active variant of CA3b4",
        _RELEASE,
        3,
        _race(1e-3, "active_variant"),
        (1,),
    ),
]
