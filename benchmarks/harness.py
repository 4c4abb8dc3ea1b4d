"""What a benchmark is. Each `bench_*.py` lists its own in `BENCHMARKS`; `run.py` runs them."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np


@dataclass(frozen=True)
class Race:
    """Our way and a baseline's way to do the same work.

    `check` gets both results, raises if they disagree, and may return a remark to print.
    `ours_units` and `baseline_units` say how much of the work one call does, such as simulations.
    """

    ours: Callable[[], Any]
    baseline: Callable[[], Any]
    check: Callable[[Any, Any], str | None]
    ours_units: float = 1
    baseline_units: float = 1


@dataclass(frozen=True)
class Benchmark:
    """`prepare(size)` sets up a race at the usual size (1) or at ten times it (10).

    `goal` is the ratio of the baseline's time to ours that is wanted at the usual size.
    """

    work: str
    baseline: str
    goal: float | None
    prepare: Callable[[int], Race]
    sizes: tuple[int, ...] = (1, 10)


def reference_data() -> Path:
    """The folder of real cells."""
    folder = os.environ.get("NEUROSCULPT_REFERENCE_DATA")
    if not folder:
        raise SystemExit("Set NEUROSCULPT_REFERENCE_DATA to the folder of reference data.")
    return Path(folder).resolve()


class Timed(NamedTuple):
    """What a side returns if it ran in a process of its own, and was timed there."""

    seconds: float
    value: Any
    megabytes: float


def in_process(work: str, *arguments: object, **environment: str) -> Timed:
    """Run a function of `own_process.py` in a new Python, outside the checkout."""
    script = Path(__file__).with_name("own_process.py")
    with tempfile.TemporaryDirectory() as folder:
        call = [sys.executable, script, work, *map(str, arguments)]
        printed = subprocess.check_output(call, cwd=folder, env=os.environ | environment, text=True)
    return Timed(*json.loads(printed.splitlines()[-1]))


def within(tolerance: float) -> Callable[[Any, Any], str]:
    """A check that two answers agree to this share."""

    def check(ours: Any, theirs: Any) -> str:
        np.testing.assert_allclose(ours, theirs, rtol=tolerance)
        return f"Answers differ by {100 * np.abs(np.divide(ours, theirs) - 1).max():.2g}%."

    return check


def process_megabytes() -> float:
    """The peak size of this whole process, where the system tells it."""
    if sys.platform == "win32":
        return float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
