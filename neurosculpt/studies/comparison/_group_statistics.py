"""Tests between two groups, and correlations (Kabaso et al. 2009, Statistical Analysis)."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize, special, stats
from statsmodels.stats.multitest import multipletests

from neurosculpt._types import Floats

TESTS = ("auto", "t", "welch", "rank-sum")
ADJUSTMENTS = {"holm": "holm", "fdr": "fdr_bh"}
ALPHA = 0.05
NOT_TESTED = "not tested"
DIFFERENCE_COLUMNS = [
    *("n_reference", "mean_reference", "sd_reference", "n_group", "mean_group", "sd_group"),
    *("difference_percent", "test", "statistic", "p"),
    *("effect_size", "effect_lower", "effect_upper"),
]
CORRELATION_COLUMNS = ["n", "r", "r_lower", "r_upper", "p", "slope", "intercept"]
# Values that agree to this share of their size differ by rounding alone.
_SAME = 1e-10


def difference(reference: Floats, group: Floats, test: str = "auto") -> dict[str, Any]:
    """How `group` differs from `reference`, in the `DIFFERENCE_COLUMNS`. NaNs are left out.

    "auto" is Student's t-test, or the rank-sum test if Shapiro and Wilk's test rejects normality in
    either group at 0.05. Nothing is tested with under two values in a group, or if neither varies.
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
    if test == "auto":
        test = "t" if _may_be_normal(reference) and _may_be_normal(group) else "rank-sum"
    tested = _rank_sum(reference, group) if test == "rank-sum" else _t_test(reference, group, test)
    return row | tested | _effect_size(reference, group)


def adjusted(p: Floats, adjust: str = "holm") -> Floats:
    """P values adjusted for their number by one of `ADJUSTMENTS`. NaN is no test, and stays NaN."""
    result, tested = np.full(len(p), np.nan), np.isfinite(p)
    if tested.any():
        result[tested] = multipletests(p[tested], method=ADJUSTMENTS[adjust])[1]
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


def _rank_sum(reference: Floats, group: Floats) -> dict[str, Any]:
    result = stats.mannwhitneyu(group, reference)
    return {"test": "rank-sum", "statistic": result.statistic, "p": result.pvalue}


def _effect_size(reference: Floats, group: Floats) -> dict[str, float]:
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
