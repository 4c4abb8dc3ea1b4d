"""Synaptic conductances in time."""

from __future__ import annotations

import math
import os
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import Floats
from neurosculpt.io import read_table


class TwoExponentials(NamedTuple):
    """A difference of exponentials with this `peak` in nS, times in ms, and reversal in mV."""

    peak: float
    rise: float
    decay: float
    reversal: float

    def __call__(self, t: Floats) -> Floats:
        ratio = self.rise / self.decay
        summit = (1 - ratio) * ratio ** (self.rise / (self.decay - self.rise))
        return self.peak / summit * (np.exp(-t / self.decay) - np.exp(-t / self.rise))


# Those of mod/ampa_nmda.mod: Eyal et al. 2018, Front Cell Neurosci 12:181.
AMPA = TwoExponentials(0.73027, 0.3, 1.8, 0.0)
NMDA = TwoExponentials(1.31038, 8.019, 34.9884, 0.0)
# Hay and Segev 2015, Cereb Cortex 25:3561, as in ModelDB 156780.
GABA_A = TwoExponentials(1.0, 1.0, 20.0, -80.0)
_LEAST_NS, _MOST_NS = 0.005, 500.0
_SHORTEST_MS, _LONGEST_MS = 0.3, 2000.0


def unblocked(v: float) -> float:
    """The share of the NMDA conductance that 1 mM of magnesium lets pass."""
    return 1 / (1 + 0.28011 * math.exp(-0.0765685 * v))


def conductance_table(source: Any) -> pd.DataFrame:
    """`t_ms` and `g_ns`, from a file, a DataFrame or an array with those two columns."""
    if isinstance(source, str | os.PathLike):
        source = read_table(source, "conductance", columns={}).apply(pd.to_numeric, errors="coerce")
    try:
        table = pd.DataFrame(source)
        rows = (table.T if table.shape[0] == 2 < table.shape[1] else table).to_numpy(dtype=float)
    except (TypeError, ValueError):
        rows = np.empty((0, 0))
    if rows.shape[1:] != (2,) or len(rows) < 2 or not np.isfinite(rows).all():
        raise InputError(
            "conductance must be a table of numbers with two columns: time in ms, and nS."
        )
    for header, wrong in zip(map(str, table.columns), ("s|sec|us", "s|us|ms|ps"), strict=False):
        if re.search(rf"[_ (\[]({wrong})[)\]]?$", header.lower().replace("µ", "u")):
            raise InputError(f"conductance has the column {header!r}; give time in ms, and nS.")
    t, g = rows.T
    if t[0] < 0 or (np.diff(t) <= 0).any() or not _SHORTEST_MS <= t[-1] - t[0] <= _LONGEST_MS:
        raise InputError(
            f"The conductance's times run from {t[0]:g} to {t[-1]:g}; give them in ms, rising from "
            f"0 or later, over {_SHORTEST_MS:g} to {_LONGEST_MS:,g} ms."
        )
    if g.min() < -1e-6 * g.max() or not _LEAST_NS <= g.max() <= _MOST_NS:
        raise InputError(
            f"The conductance runs from {g.min():g} to {g.max():g}. Give it in nS, never negative, "
            f"with a peak from {_LEAST_NS:g} to {_MOST_NS:g}: 0.001 µS is 1 nS."
        )
    return pd.DataFrame({"t_ms": t, "g_ns": np.maximum(g, 0)})


@dataclass(frozen=True, eq=False)
class Event:
    """One synaptic event: a conductance in nS at times in ms from its onset, and maybe NMDA's."""

    t: Floats
    g: Floats
    reversal: float
    nmda_weight: float

    @classmethod
    def of(cls, conductance: Any, weight: float, reversal: float, nmda: bool) -> Event:
        """The event that the arguments of `epsp_map` give."""
        if conductance is None:
            t = np.arange(0, 10 * AMPA.decay, 0.005)
            g = AMPA(t)
        else:
            t, g = conductance_table(conductance).to_numpy().T
        # The wait before it, and the tail after it, change nothing but the cost.
        on = np.flatnonzero(g > 1e-4 * g.max())
        span = slice(max(on[0] - 1, 0), on[-1] + 2)
        return cls(t[span] - t[span][0], weight * g[span], reversal, weight * nmda)

    @property
    def time_to_peak(self) -> float:
        return float(self.t[(self.g >= 0.999 * self.g.max()).argmax()])

    def at(self, t: Floats) -> Floats:
        """The conductance in µS, without NMDA's."""
        return np.interp(t, self.t, self.g, right=0) / 1000
