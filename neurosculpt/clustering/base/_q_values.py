"""Storey's q-values, as R's qvalue package computes them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats

_LAMBDAS = np.arange(1, 20) / 20
# The penalty that gives a smoothing spline through these 19 points 3 degrees of freedom.
_SMOOTHING = 0.01571


def q_values(p: ArrayLike) -> Floats:
    """For each P value, the least false discovery rate at which its test is rejected.

    q = π₀ × the Benjamini–Hochberg adjusted P, where π₀ is the share of true null hypotheses,
    from Storey's smoother. Where that fails, π₀ is 1, with a warning. NaN stands for a test that
    was not made: it stays NaN and does not count.
    """
    values = _checked(p)
    made = ~np.isnan(values)
    tests = values[made]
    q = np.full(values.shape, np.nan)
    if len(tests):
        order = np.argsort(tests)[::-1]
        adjusted = np.empty(len(tests))
        rank = np.arange(len(tests), 0, -1)
        adjusted[order] = np.minimum.accumulate(tests[order] * len(tests) / rank)
        q[made] = _null_share(tests) * adjusted
    return q


def _checked(p: ArrayLike) -> Floats:
    try:
        values = np.asarray(p, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("p holds something that is not a number; give P values.") from None
    wrong = values[(values < 0) | (values > 1)]
    if len(wrong):
        raise InputError(f"p holds {wrong[0]:g}, which is no P value; give values from 0 to 1.")
    return values


def _null_share(p: Floats) -> float:
    """π₀: the spline through #{p ≥ λ} / (tests × (1 − λ)), read at λ = 0.95 and capped at 1."""
    from scipy.interpolate import make_smoothing_spline

    if len(p) == 1:
        return 1.0
    if p.max() < _LAMBDAS[-1]:
        reason = "none is 0.95 or more"
    else:
        shares = (p[:, None] >= _LAMBDAS).mean(axis=0) / (1 - _LAMBDAS)
        smoothed = float(make_smoothing_spline(_LAMBDAS, shares, lam=_SMOOTHING)(_LAMBDAS[-1]))
        if smoothed > 0:
            return min(smoothed, 1.0)
        reason = "the estimate is not positive"
    warn(
        f"The share of true null hypotheses cannot be estimated from these "
        f"{counted(len(p), 'P value')} ({reason}), so π₀ = 1: q is Benjamini and Hochberg's."
    )
    return 1.0
