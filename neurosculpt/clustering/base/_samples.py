"""Small tests and summaries of samples."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from neurosculpt._types import Floats, Ints

# A P at or below this is called significant, in verdicts and warnings.
LEVEL = 0.05


def binomial_tail(successes: ArrayLike, trials: int, chance: ArrayLike) -> Floats:
    """The chance of at least `successes`: Yadav's eq. 3 and Gökçe's eq. 4."""
    return special.bdtrc(np.asarray(successes) - 1, trials, chance)


def rank_sum(first: Floats, second: Floats) -> float:
    """The two-sided P of Wilcoxon's rank-sum test; NaN if a sample is empty."""
    from scipy.stats import mannwhitneyu

    if not len(first) or not len(second):
        return np.nan
    if np.ptp(np.concatenate([first, second])) == 0:
        return 1.0
    return float(mannwhitneyu(first, second).pvalue)


def expected_counts(tables: Any) -> Floats:
    """What independence would give, for tables of counts in the last two axes."""
    rows, columns = tables.sum(axis=-1, keepdims=True), tables.sum(axis=-2, keepdims=True)
    return rows * columns / np.maximum(rows.sum(axis=-2, keepdims=True), 1)


def independence(tables: Any) -> dict[str, Any]:
    """Pearson's test of each table, with no continuity correction. Empty rows do not count."""
    from scipy import stats

    expected = expected_counts(tables)
    df = (tables.any(axis=-1).sum(axis=-1) - 1) * (tables.any(axis=-2).sum(axis=-1) - 1)
    flat = (np.where(expected > 0, each, 1).reshape(*df.shape, -1) for each in (tables, expected))
    statistic = stats.chisquare(*flat, axis=-1).statistic
    least = expected.min(axis=(-2, -1), where=expected > 0, initial=np.inf)
    p = stats.chi2.sf(statistic, df)
    return {"statistic": statistic, "df": df, "p": p, "min_expected": least}


def most_welch_df(sizes: Ints) -> float:
    """A limit on the degrees of freedom of Welch's test, for samples of these sizes.

    Welch's own estimate is too high just when a small sample happens to vary little, which makes
    small P values far too frequent. The limit is no loss for equal sizes. As they part, it falls to
    the smallest sample's own degrees of freedom, which are always safe.
    """
    return float((sizes.min() - 1) * ((sizes.min() / sizes) ** 2).sum())


def mean_and_sem(values: Floats) -> tuple[float, float]:
    """The mean and its standard error, each NaN where there are too few values."""
    count = len(values)
    sem = values.std(ddof=1) / np.sqrt(count) if count > 1 else np.nan
    return float(values.mean()) if count else np.nan, float(sem)


def two_samples(first: Floats, second: Floats) -> list[float]:
    """Each sample's size, mean and SEM, and the rank-sum P, as in `comparison_columns`."""
    described = [value for group in (first, second) for value in (len(group), *mean_and_sem(group))]
    return [*described, rank_sum(first, second)]


def comparison_columns(*samples: str) -> list[str]:
    return [*(f"{what}_{sample}" for sample in samples for what in ("n", "mean", "sem")), "p"]


def in_columns(table: pd.DataFrame) -> str:
    """A table for a result's `repr`."""
    return str(table.to_string(index=False, max_rows=40, float_format="%.4g", na_rep="-"))
