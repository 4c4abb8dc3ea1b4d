"""Small tests and summaries of samples."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from neurosculpt._types import Floats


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
