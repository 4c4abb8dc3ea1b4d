"""Tests of spine type in which each cell is one observation.

Cells differ in their shares of types, so a test that counts spines finds any two groups different.
"""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from neurosculpt.clustering.base import TOLERANCE, most_welch_df


def cell_shares(spines: pd.DataFrame, types: list[str]) -> pd.DataFrame:
    """Each type's share of each cell's spines."""
    counts = _indicators(spines, types).groupby(_cells(spines), sort=False, dropna=False).sum()
    table = counts.rename_axis(columns="type").stack().rename("spines").reset_index()
    return table.assign(share=table["spines"] / counts.sum(axis=1).to_numpy().repeat(len(types)))


def cell_tests(
    spines: pd.DataFrame, types: list[str], groups: list[Any], features: list[str]
) -> pd.DataFrame:
    """A test for each of the `features` and each type, where there are cells enough."""
    rows, cells = [], _cells(spines)
    for feature, (kind, marked) in product(features, _indicators(spines, types).items()):
        if feature == "group":
            found = _between_groups(marked.groupby(cells).agg(["mean", "size"]), groups)
        else:
            found = _within_cells(marked, spines[feature], cells)
        rows += [(feature, kind, *found)] if found else []
    table = pd.DataFrame(rows, columns=["feature", "type", "cells", "effect", "p"])
    # Of two types, one's share is the rest of the other's, so there is but one test.
    return table.assign(
        p_adjusted=np.minimum(table["p"] * (len(types) if len(types) > 2 else 1), 1)
    )


def _indicators(spines: pd.DataFrame, types: list[str]) -> pd.DataFrame:
    return pd.DataFrame({kind: spines["type"] == kind for kind in types}, dtype=np.int64)


def _cells(spines: pd.DataFrame) -> list[pd.Series]:
    """What tells cells apart. A table may number its cells anew in each group."""
    return [spines[name] for name in ("cell", "group") if name in spines]


def _between_groups(shares: pd.DataFrame, groups: list[Any]) -> tuple[int, float, float] | None:
    """The cells, the largest difference from the first group, and P, for groups of two or more.

    P is the larger of Welch's and the ordinary analysis of variance. The ordinary one rejects too
    often if a small group varies more, and Welch's if a group is very small.
    """
    from statsmodels.stats.oneway import anova_generic

    overall = np.average(shares["mean"], weights=shares["size"])
    shares = shares.assign(counting=overall * (1 - overall) / shares["size"]).groupby("group")
    table = shares["mean"].agg(["mean", "var", "size"]).reindex(groups).query("size > 1")
    if len(table) < 2 or not 0 < overall < 1:
        return None
    # A few cells can agree by luck, but they vary no less than the counting of their spines does.
    variance = np.maximum(table["var"], shares["counting"].mean()[table.index]).to_numpy()
    mean, count = table["mean"].to_numpy(), table["size"].to_numpy()
    welch, pooled = (anova_generic(mean, variance, count, kind) for kind in ("unequal", "equal"))
    df = min(welch.df_denom, most_welch_df(count))
    p = max(special.fdtrc(welch.df_num, df, welch.statistic), pooled.pvalue)
    return int(count.sum()), max(mean - mean[0], key=abs), p


def _within_cells(
    marked: pd.Series, level: pd.Series, cells: list[pd.Series]
) -> tuple[int, float, float] | None:
    """The cells, the mean of their slopes of the share on `level`, and its t test's P."""
    from scipy.stats import ttest_1samp

    centred = level - level.groupby(cells).transform("mean")
    slopes = ((centred * marked).groupby(cells).sum() / (centred**2).groupby(cells).sum()).dropna()
    if len(slopes) < 2 or np.ptp(slopes) <= TOLERANCE:
        return None
    return len(slopes), slopes.mean(), ttest_1samp(slopes, 0).pvalue
