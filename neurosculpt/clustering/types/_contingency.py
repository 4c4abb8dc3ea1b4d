"""Two-way tables of spine features, and their χ² tests (Jammalamadaka et al. 2013, Table 6)."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from neurosculpt._progress import track
from neurosculpt._types import Floats, Ints


def chi_square(first: pd.Series, second: pd.Series) -> dict[str, Any]:
    """Pearson's test of independence, with no continuity correction. P is NaN for one level."""
    observed = pd.crosstab(first, second).to_numpy(dtype=np.float64)
    df = (observed.shape[0] - 1) * (observed.shape[1] - 1)
    statistic = _statistic(observed)
    return {
        "spines": int(observed.sum()),
        "statistic": statistic,
        "df": df,
        "p": float(chdtrc(df, statistic)) if df else np.nan,
        "min_expected": float(_expected(observed).min()),
    }


def type_counts(feature: pd.Series, types: pd.Series) -> pd.DataFrame:
    """The count of each type at each level of a feature, and that expected by independence."""
    table = pd.crosstab(feature.rename("level"), types.rename("type"))
    counts = table.stack().rename("count").reset_index()
    return counts.assign(expected=_expected(table.to_numpy(dtype=np.float64)).ravel())


def permutation_p(
    types: Ints,
    blocks: Ints,
    pairs: list[tuple[Ints, Ints]],
    chosen: int,
    permutations: int,
    rng: np.random.Generator,
) -> Floats:
    """P for the χ² of each set of (spine, neighbour) rows, from shuffling types within `blocks`.

    Neighbours are often mutual, so the pairs are not independent and χ²'s own P is too small.
    Only the first `chosen` types are tabulated.
    """
    size = chosen + 1

    def statistics(labels: Ints) -> Floats:
        tables = (
            np.bincount(labels[spine] * size + labels[neighbour], minlength=size**2)
            for spine, neighbour in pairs
        )
        return np.array([_statistic(table.reshape(size, size)[:-1, :-1]) for table in tables])

    observed, as_large = statistics(types), np.zeros(len(pairs))
    members = [np.flatnonzero(blocks == block) for block in np.unique(blocks)]
    shuffled = types.copy()
    for _ in track(range(permutations), "Shuffling types"):
        for rows in members:
            shuffled[rows] = rng.permutation(types[rows])
        as_large += statistics(shuffled) >= observed - 1e-9
    return (1 + as_large) / (permutations + 1)


def _expected(observed: Any) -> Floats:
    return np.outer(observed.sum(axis=1), observed.sum(axis=0)) / max(observed.sum(), 1)


def _statistic(observed: Any) -> float:
    expected = _expected(observed)
    return float(((observed - expected) ** 2 / np.where(expected > 0, expected, 1)).sum())
