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

    q is π₀ times the Benjamini–Hochberg adjusted P, where π₀ is the share of true null hypotheses,
    from Storey's smoother. Where that fails, π₀ is 1, with a warning.

    Parameters
    ----------
    p : array_like
        P values. NaN stands for a test that was not made: it stays NaN and does not count.

    Returns
    -------
    numpy.ndarray
        A q-value in place of each P value.

    Examples
    --------
    >>> ns.clustering.q_values([0.01, 0.02, np.nan, 0.97]).round(2).tolist()
    [0.03, 0.03, nan, 0.97]
    """
    values = _checked(p)
    share, failure = null_share(values)
    if failure:
        warn(
            f"The share of true null hypotheses cannot be estimated from these "
            f"{counted(np.isfinite(values).sum(), 'P value')} ({failure}), so π₀ = 1: q is "
            "Benjamini and Hochberg's."
        )
    return share * benjamini_hochberg(values)


def benjamini_hochberg(p: Floats) -> Floats:
    """The adjusted P of each test that was made."""
    from scipy.stats import false_discovery_control

    adjusted, made = np.full(p.shape, np.nan), ~np.isnan(p)
    adjusted[made] = false_discovery_control(p[made])
    return adjusted


def _checked(p: ArrayLike) -> Floats:
    try:
        values = np.asarray(p, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("p holds something that is not a number; give P values.") from None
    wrong = values[(values < 0) | (values > 1)]
    if len(wrong):
        raise InputError(f"p holds {wrong[0]:g}, which is no P value; give values from 0 to 1.")
    return values


def null_share(p: Floats) -> tuple[float, str]:
    """π₀, or 1 and why it has no estimate.

    It is the spline through #{p ≥ λ} / (tests × (1 − λ)), read at λ = 0.95 and capped at 1.
    """
    from scipy.interpolate import make_smoothing_spline

    p = p[~np.isnan(p)]
    if len(p) < 2:
        return 1.0, ""
    if p.max() < _LAMBDAS[-1]:
        return 1.0, "none is 0.95 or more"
    shares = (p[:, None] >= _LAMBDAS).mean(axis=0) / (1 - _LAMBDAS)
    smoothed = float(make_smoothing_spline(_LAMBDAS, shares, lam=_SMOOTHING)(_LAMBDAS[-1]))
    return (min(smoothed, 1.0), "") if smoothed > 0 else (1.0, "the estimate is not positive")
