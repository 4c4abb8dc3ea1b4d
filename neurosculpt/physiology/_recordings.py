"""Traces and spikes as tidy tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from neurosculpt._types import Floats


def events_table(axis: str, levels: Sequence[float], times: list[Floats]) -> pd.DataFrame:
    """A row for each spike, with the level of the stimulus in the column `axis`."""
    own = np.repeat(np.array(levels, dtype=float), [len(each) for each in times])
    return pd.DataFrame({axis: own, "time_ms": np.concatenate(times)})


def traces_table(
    axis: str, levels: Sequence[float], sites: list[str], voltages: list[Floats], dt: float
) -> pd.DataFrame:
    """A row for each sample. `voltages` has, for each level, a column for each site."""
    samples = len(voltages[0])
    site = np.tile(np.repeat(np.arange(len(sites)), samples), len(levels))
    return pd.DataFrame(
        {
            axis: np.repeat(np.array(levels, dtype=float), samples * len(sites)),
            "site": pd.Categorical.from_codes(site, sites),
            "time_ms": np.tile(dt * np.arange(samples), len(sites) * len(levels)),
            "v_mv": np.concatenate([each.T.ravel() for each in voltages]),
        }
    )
