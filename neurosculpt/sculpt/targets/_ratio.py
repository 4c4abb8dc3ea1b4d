"""The distribution of treated over control (Narayanan et al. 2005, section 6)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from neurosculpt._checks import number, resolve_seed, whole
from neurosculpt._errors import InputError
from neurosculpt._types import Floats

# Step 4 of SetSpecifications: a ratio is accepted if its density is this share of the maximum.
_ACCEPTED_SHARE = 0.75
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class RatioDistribution:
    """The ratio of two independent normal variables, treated / control (Narayanan 2005, eq. 6.1).

    A zero SD gives the limiting distribution. With no spread left, the ratio is a constant.

    Parameters
    ----------
    treated_mean, treated_sd, control_mean, control_sd : float
        The two groups' statistics, in any one unit.

    Examples
    --------
    >>> ratio = ns.RatioDistribution(80, 10, 100, 10)
    >>> round(ratio.mode, 2)
    0.78
    """

    treated_mean: float
    treated_sd: float
    control_mean: float
    control_sd: float

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, number(field.name, getattr(self, field.name), 0))
        if self.control_mean == 0:
            raise InputError("control_mean=0 leaves no ratio to speak of; give a mean above 0.")

    def density(self, ratio: ArrayLike) -> Floats:
        """Give the probability density of the ratio (eq. 6.3, rescaled to the ratio itself).

        Parameters
        ----------
        ratio : float or array
            The ratios.

        Returns
        -------
        numpy.ndarray
            The density at each. That of a constant is infinite there and 0 elsewhere.

        Examples
        --------
        >>> ratio = ns.RatioDistribution(80, 10, 100, 10)
        >>> bool(ratio.density(0.8) > ratio.density(1.2))
        True
        """
        ratio = np.asarray(ratio, dtype=np.float64)
        if self._is_constant:
            return np.where(ratio == self._of_means, np.inf, 0.0)
        return np.array([self._density(at) for at in ratio.ravel().tolist()]).reshape(ratio.shape)

    @cached_property
    def mode(self) -> float:
        """The most likely ratio. It lies between 0 and the ratio of the means."""
        if self._is_constant or self.control_sd == 0:
            return self._of_means
        return _peak(self._density, self._of_means)

    def accepted(self, *, growth: bool = False) -> tuple[float, float] | None:
        """Give the ratios that may be targets: those whose density is 0.75 of the maximum or more.

        Parameters
        ----------
        growth : bool
            Whether to take ratios of 1 or more, in place of those from 0 to 1.

        Returns
        -------
        (float, float) or None
            The lowest and the highest, or None if there are none.

        Examples
        --------
        >>> ratio = ns.RatioDistribution(80, 10, 100, 10)
        >>> ratio.accepted(growth=True) is None
        True
        """
        low, high = self._likely
        low, high = (max(low, 1.0), high) if growth else (low, min(high, 1.0))
        return (low, high) if low <= high else None

    def sample(self, size: int, *, growth: bool = False, seed: int | None = None) -> Floats:
        """Draw ratios from the density within `accepted`.

        Parameters
        ----------
        size : int
            How many.
        growth : bool
            Whether to take ratios of 1 or more, in place of those from 0 to 1.
        seed : int, optional
            Makes the draws repeatable.

        Returns
        -------
        numpy.ndarray
            The ratios; all 1, for no change, if none is accepted.

        Examples
        --------
        >>> ratio = ns.RatioDistribution(80, 10, 100, 10)
        >>> len(ratio.sample(5, seed=1))
        5
        """
        size = whole("size", size, 0, 10_000_000)
        return self._draw(size, growth, np.random.default_rng(resolve_seed(seed)))

    def _draw(self, size: int, growth: bool, rng: np.random.Generator) -> Floats:
        low, high = self.accepted(growth=growth) or (1.0, 1.0)
        if low == high:
            return np.full(size, low)
        # Uniform proposals succeed three times in four, however little of the mass is accepted.
        top, drawn = self._density(self.mode), np.empty(0)
        while missing := size - len(drawn):
            ratio = rng.uniform(low, high, missing)
            drawn = np.append(drawn, ratio[rng.uniform(0, top, missing) <= self.density(ratio)])
        return drawn

    @property
    def _of_means(self) -> float:
        return self.treated_mean / self.control_mean

    @property
    def _spread(self) -> float:
        """The ratio's SD to first order."""
        return math.hypot(self.treated_sd, self._of_means * self.control_sd) / self.control_mean

    @property
    def _is_constant(self) -> bool:
        # Floating-point numbers cannot trace a narrower peak.
        return self._spread <= 1e-13 * max(self._of_means, 1)

    @cached_property
    def _likely(self) -> tuple[float, float]:
        """Where, from 0 up, the density is high enough. It has a single peak on that side."""
        if self._is_constant:
            return self.mode, self.mode
        level = _ACCEPTED_SHARE * self._density(self.mode)
        reach = self._spread
        while self._density(self.mode + reach) >= level:
            reach *= 2
        return (
            _last_above(self._density, level, self.mode, 0.0),
            _last_above(self._density, level, self.mode, self.mode + reach),
        )

    def _density(self, ratio: float) -> float:
        """Eq. 6.3 with its exponents combined and no division by an SD, so nothing overflows."""
        mean = self._of_means
        treated, control = self.treated_sd / self.control_mean, self.control_sd / self.control_mean
        spread = math.hypot(treated, ratio * control)
        if not 0 < spread < math.inf:
            return 0.0
        lever = mean * (control / spread) * (ratio * control / spread) + (treated / spread) ** 2
        away = (mean - ratio) / spread
        peak = lever / spread * math.exp(-0.5 * away * away) / math.sqrt(2 * math.pi)
        if treated * control == 0:
            return abs(peak)
        q = lever * spread / (treated * control)
        a_and_b = math.hypot(mean / treated, 1 / control)
        tails = (treated / spread) * (control / spread) * math.exp(-0.5 * a_and_b * a_and_b)
        return peak * math.erf(q / math.sqrt(2)) + tails / math.pi


def _peak(density: Callable[[float], float], high: float) -> float:
    """The maximum on [0, high], by golden sections.

    Left of a narrow peak the density underflows to a flat 0, which misleads scipy's searches. Here
    a tie moves right.
    """
    low = 0.0
    left, right = high - _GOLDEN * high, _GOLDEN * high
    at_left, at_right = density(left), density(right)
    for _ in range(80):
        if at_left > at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = density(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = density(right)
    return (low + high) / 2


def _last_above(
    density: Callable[[float], float], level: float, inside: float, outside: float
) -> float:
    """How far from `inside` towards `outside` the density stays at `level` or above."""
    if density(outside) >= level:
        return outside
    while (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if density(middle) >= level else (inside, middle)
    return inside
