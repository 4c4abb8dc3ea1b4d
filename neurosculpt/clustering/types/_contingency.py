"""Two-way tables of spine features, and their χ² tests (Jammalamadaka et al. 2013, Table 6)."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._progress import track
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.base import TOLERANCE, expected_counts, independence


def chi_square(first: pd.Series, second: pd.Series) -> dict[str, Any]:
    """Pearson's test of independence, with no continuity correction. P is NaN for one level."""
    test = independence(pd.crosstab(first, second).to_numpy())
    return {"spines": len(first), **{name: value.item() for name, value in test.items()}}


def type_counts(feature: pd.Series, types: pd.Series) -> pd.DataFrame:
    """The count of each type at each level of a feature, and that expected by independence."""
    table = pd.crosstab(feature.rename("level"), types.rename("type"))
    counts = table.stack().rename("count").reset_index()
    return counts.assign(expected=expected_counts(table.to_numpy()).ravel())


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
    size, shuffled = chosen + 1, types.copy()
    members = [np.flatnonzero(blocks == block) for block in np.unique(blocks)]
    tables = np.empty((1 + permutations, len(pairs), size**2), dtype=np.int32)
    for table in track(tables, "Shuffling types"):
        # The first tables are the real ones.
        for row, (spine, neighbour) in zip(table, pairs, strict=True):
            row[:] = np.bincount(shuffled[spine] * size + shuffled[neighbour], minlength=size**2)
        for rows in members:
            shuffled[rows] = rng.permutation(types[rows])
    statistic = independence(tables.reshape(-1, len(pairs), size, size)[..., :-1, :-1])["statistic"]
    return np.mean(statistic >= statistic[0] - TOLERANCE, axis=0)
