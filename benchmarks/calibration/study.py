"""What a calibration is. Each `of_*.py` lists its own in `STUDIES`; `__main__.py` runs them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Simulate = Callable[[np.random.Generator], Any]


@dataclass(frozen=True)
class Study:
    """Some tests, and the kinds of simulated data on which they are tried.

    `analyse(data, seed)` gives each test's P by name; for an interval, 0 if it misses the truth and
    1 if not. A name that ends in * is a recommended test. A list holds the P of several measures,
    each of which is judged; a column holds that of independent samples.

    Each of the `nulls` is simulated `runs` times. The `effects` have something planted, and are
    simulated a quarter as often.
    """

    title: str
    analyse: Callable[[Any, int], Mapping[str, Any]]
    runs: int
    nulls: Mapping[str, Simulate]
    effects: Mapping[str, Simulate] = field(default_factory=dict)


def samples(p: Any) -> np.ndarray:
    """P values as those of independent samples."""
    return np.asarray(p, dtype=float).reshape(-1, 1)
