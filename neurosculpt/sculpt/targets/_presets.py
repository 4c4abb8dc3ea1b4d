"""The targets that come with neurosculpt."""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd

from neurosculpt._types import Floats
from neurosculpt.arbor import DENDRITIC
from neurosculpt.sculpt.targets._target import CHANGES, SHELL, STATISTICS, Target

PRESETS = ("ca3-stress", "uniform")
USUAL_STEP = 50.0

# Rat CA3 pyramidal cells after chronic immobilisation stress: Vyas et al. 2002, J Neurosci 22:6810,
# Fig. 1, as used by Narayanan et al. 2005. One row for each 50 µm shell, with the mean and SD of
# control length, stressed length, control branch points and stressed branch points.
_CA3_STRESS = {
    "apical": [
        (61.99, 18.86, 72.91, 28.03, 1.32, 0.7677, 1.333, 0.5641),
        (282.1, 101.8, 295.4, 115, 3.78, 2.444, 3.778, 2.055),
        (588.9, 128, 449.1, 107.4, 5.26, 2.174, 3.111, 1.933),
        (569, 156.7, 351.9, 162.4, 2.44, 2.224, 1.333, 1.462),
        (348.9, 166.5, 187.4, 144.6, 1.38, 1.817, 0.4444, 0.6927),
        (182.6, 147.1, 105.2, 117, 0.36, 0.8271, 0.2222, 0.5596),
        (71.9, 96.83, 32.26, 54.44, 0.16, 0.5481, 0, 0),
        (8.092, 20.25, 3.425, 12.34, 0, 0, 0, 0),
    ],
    "basal": [
        (359.9, 73.52, 317.1, 69.38, 11.52, 2.509, 9.756, 2.317),
        (835.9, 145.5, 732.6, 179.8, 4.36, 2.447, 3.533, 2.389),
        (576.8, 210.7, 439.1, 242, 0.3, 0.7071, 0.2444, 0.9331),
        (49.27, 67.67, 37.48, 73.16, 0, 0, 0.02222, 0.1491),
        (4.73, 27.73, 0.6907, 3.334, 0, 0, 0, 0),
        (0.0478, 0.338, 0, 0, 0, 0, 0, 0),
    ],
}


def ca3_stress(distance: str) -> Target:
    """The statistics of chronic stress."""
    return Target("ca3-stress", _stress_table().copy(), distance)


@cache
def _stress_table() -> pd.DataFrame:
    statistics = {region: np.array(rows) for region, rows in _CA3_STRESS.items()}
    return even_statistics(statistics, USUAL_STEP)


def uniform(step: float, distance: str) -> Target:
    """The same share from every shell."""
    rows = [(region, 0.0, step, np.nan, np.nan) for region in DENDRITIC]
    table = pd.DataFrame(rows, columns=[*SHELL, *CHANGES])
    return Target("uniform", table, distance, _uniform=True, _any_region=True)


def even_statistics(statistics: dict[str, Floats], step: float) -> pd.DataFrame:
    """A target's table for shells of one width from 0, from rows laid out as in `_CA3_STRESS`."""
    counts = [len(rows) for rows in statistics.values()]
    shell = np.concatenate([np.arange(count) for count in counts])
    bounds = np.repeat(list(statistics), counts), step * shell, step * (shell + 1)
    names = [name for columns in STATISTICS.values() for name in (*columns[2:], *columns[:2])]
    values = np.concatenate(list(statistics.values())).T
    return pd.DataFrame(dict(zip([*SHELL, *names], [*bounds, *values], strict=True)))
