"""Tests between two groups, and correlations (Kabaso et al. 2009, Statistical Analysis)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from neurosculpt._types import Floats
from neurosculpt.clustering.base import most_welch_df

TESTS = ("auto", "t", "welch", "rank-sum", "robust")
ADJUSTMENTS = ("holm", "fdr")
ALPHA = 0.05
NOT_TESTED = "not tested"
DIFFERENCE_COLUMNS = [
    *("n_reference", "mean_reference", "sd_reference", "n_group", "mean_group", "sd_group"),
    *("difference_percent", "test", "statistic", "p"),
    *("effect_size", "effect_lower", "effect_upper", "p_robust"),
]
CONTRAST_COLUMNS = ["cells", "estimate", "lower", "upper", "p"]
CORRELATION_COLUMNS = ["n", "r", "r_lower", "r_upper", "p", "slope", "intercept"]
# Values that agree to this share of their size differ by rounding alone.
_SAME = 1e-10


def difference(reference: Floats, group: Floats, test: str = "auto") -> dict[str, Any]:
    """How `group` differs from `reference`, in the `DIFFERENCE_COLUMNS`. NaNs are left out.

    "auto" is Student's t-test, or the rank-sum test if Shapiro and Wilk's test rejects normality in
    either group at 0.05. It rejects too often if the smaller group varies more, and Welch's test
    does if the values are skewed or very few; "robust" is whichever of the two has the larger P,
    with a limit on Welch's degrees of freedom. Nothing is tested with under two values in a group,
    or if neither varies.
    """
    reference, group = reference[np.isfinite(reference)], group[np.isfinite(group)]
    row: dict[str, Any] = dict.fromkeys(DIFFERENCE_COLUMNS, np.nan) | {"test": NOT_TESTED}
    for side, values in (("reference", reference), ("group", group)):
        row[f"n_{side}"] = len(values)
        row[f"mean_{side}"] = values.mean() if len(values) else np.nan
        row[f"sd_{side}"] = values.std(ddof=1) if len(values) > 1 else np.nan
    if base := row["mean_reference"]:
        row["difference_percent"] = 100 * (row["mean_group"] - base) / abs(base)
    if min(len(reference), len(group)) < 2 or (_constant(reference) and _constant(group)):
        return row
    tests = every_test(reference, group)
    return row | tests[test] | effect_size(reference, group) | {"p_robust": tests["robust"]["p"]}


def every_test(reference: Floats, group: Floats) -> dict[str, dict[str, Any]]:
    """For each of the `TESTS`: the `test` that it comes down to, its `statistic` and its `p`."""
    tests = {name: _t_test(reference, group, name) for name in ("t", "welch")}
    ranked = stats.mannwhitneyu(group, reference)
    tests["rank-sum"] = {"test": "rank-sum", "statistic": ranked.statistic, "p": ranked.pvalue}
    normal = _may_be_normal(reference) and _may_be_normal(group)
    tests["auto"] = tests["t" if normal else "rank-sum"]
    limit = most_welch_df(np.array([len(reference), len(group)]))
    p = 2 * special.stdtr(limit, -abs(tests["welch"]["statistic"]))
    cautious = tests["welch"] | {"test": "cautious welch", "p": p}
    tests["robust"] = max(tests["welch"], cautious, tests["auto"], key=lambda each: each["p"])
    return tests


def contrast(samples: Sequence[Floats], weights: Sequence[float]) -> dict[str, float]:
    """A weighted sum of the samples' means with its 95% interval and P: the `CONTRAST_COLUMNS`.

    Of the tests with each sample's own variance (Welch's) and with a pooled one, the larger P and
    the wider interval are given.
    """
    samples = [each[np.isfinite(each)] for each in samples]
    n = np.array([len(each) for each in samples])
    row = dict.fromkeys(CONTRAST_COLUMNS, np.nan) | {"cells": n.sum()}
    if n.min() < 2 or all(map(_constant, samples)):
        return row
    mean, sd, _ = np.array([_moments(each) for each in samples]).T
    estimate, parts = mean @ weights, np.square(weights) / n
    own, pooled = parts * sd**2, np.average(sd**2, weights=n - 1)
    error = np.sqrt([own.sum(), parts.sum() * pooled])
    welch_df = own.sum() ** 2 / (own**2 / (n - 1)).sum()
    df = np.array([min(welch_df, most_welch_df(n)), (n - 1).sum()])
    half = (error * special.stdtrit(df, 1 - ALPHA / 2)).max()
    p = 2 * special.stdtr(df, -abs(estimate) / error).max()
    return row | {"estimate": estimate, "lower": estimate - half, "upper": estimate + half, "p": p}


def detectable(first: int, second: int) -> float:
    """The difference, in SDs, that a t-test on groups of these sizes finds four times in five."""
    df = first + second - 2
    centre = _noncentrality(special.stdtrit(df, 1 - ALPHA / 2), df, 0.2)
    return centre * math.sqrt(1 / first + 1 / second)


def adjusted(p: Floats, adjust: str = "holm") -> Floats:
    """P values adjusted for their number by one of `ADJUSTMENTS`. NaN is no test, and stays NaN."""
    result, rising = np.full(len(p), np.nan), np.argsort(p)[: np.isfinite(p).sum()]
    if adjust == "fdr":
        result[rising] = stats.false_discovery_control(p[rising])
    else:
        result[rising] = np.maximum.accumulate(p[rising] * np.arange(len(rising), 0, -1)).clip(0, 1)
    return result


def correlation(x: Floats, y: Floats) -> dict[str, float]:
    """Pearson's r with Fisher's 95% interval, and the least-squares line of y on x."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    row = dict.fromkeys(CORRELATION_COLUMNS, np.nan) | {"n": len(x)}
    if len(x) < 3 or _constant(x) or _constant(y):
        return row
    line, pearson = stats.linregress(x, y), stats.pearsonr(x, y)
    values = (pearson.statistic, *pearson.confidence_interval(1 - ALPHA), pearson.pvalue)
    return dict(zip(row, (len(x), *values, line.slope, line.intercept), strict=True))


def within_groups(x: Floats, y: Floats, groups: Any) -> tuple[float, float]:
    """The correlation and its P once each group's means are taken off.

    Groups that differ in both quantities make them correlate, even if nothing links them in a cell.
    """
    known = np.isfinite(x) & np.isfinite(y)
    names, group = np.unique(groups[known], return_inverse=True)
    x, y = (v[known] - (np.bincount(group, v[known]) / np.bincount(group))[group] for v in (x, y))
    df = len(x) - len(names) - 1
    if df < 1 or _constant(x) or _constant(y):
        return np.nan, np.nan
    r = stats.pearsonr(x, y).statistic
    return r, special.betainc(df / 2, 0.5, 1 - r**2)


def _constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= _SAME * np.abs(values).max())


def _may_be_normal(values: Floats) -> bool:
    """Two values cannot show otherwise."""
    return len(values) < 3 or (not _constant(values) and stats.shapiro(values).pvalue >= ALPHA)


def _t_test(reference: Floats, group: Floats, test: str) -> dict[str, Any]:
    result = stats.ttest_ind_from_stats(
        *_moments(group), *_moments(reference), equal_var=test == "t"
    )
    return {"test": test, "statistic": result.statistic, "p": result.pvalue}


def _moments(values: Floats) -> tuple[float, float, int]:
    return values.mean(), values.std(ddof=1), len(values)


def effect_size(reference: Floats, group: Floats) -> dict[str, float]:
    """Hedges' g, and the exact 95% interval of the standardised difference for normal groups."""
    t = _t_test(reference, group, "t")["statistic"]
    df, per_t = len(reference) + len(group) - 2, math.sqrt(1 / len(reference) + 1 / len(group))
    unbias = math.exp(math.lgamma(df / 2) - math.lgamma((df - 1) / 2)) / math.sqrt(df / 2)
    lower, upper = (_noncentrality(t, df, below) for below in (1 - ALPHA / 2, ALPHA / 2))
    return {
        "effect_size": unbias * t * per_t,
        "effect_lower": lower * per_t,
        "effect_upper": upper * per_t,
    }


def _noncentrality(t: float, df: int, below: float) -> float:
    """The noncentrality at which the share `below` of the t distribution lies below `t`."""
    # scipy's own noncentral t gives NaN in the tails, so average Φ(t·s − centre) over the SD s.
    sd, weight = _sample_sds(df)
    reach = 3 * abs(t) + 5
    return optimize.brentq(
        lambda centre: weight @ special.ndtr(t * sd - centre) - below, -reach, reach
    )


@cache
def _sample_sds(df: int) -> tuple[Floats, Floats]:
    """Nodes and weights that integrate over the sample SD of a standard normal variable."""
    z = np.linspace(-7, 7, 4001)
    weight = stats.norm.pdf(z)
    return np.sqrt(stats.chi2.ppf(special.ndtr(z), df) / df), weight / weight.sum()
