"""Finding the factor at which a measure meets a goal."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from scipy.optimize import brentq

_STRIDE = math.log(1.5)
_HALVINGS = 4


class _Blank(Exception):
    """The measure has no value somewhere within a bracket."""


class FactorSearch:
    """A `measure` of a factor, which may come in steps or be NaN, and its values so far."""

    def __init__(
        self, measure: Callable[[float], float], goal: float, limits: tuple[float, float]
    ) -> None:
        self._measure, self.goal = measure, goal
        self._low, self._high = map(math.log, limits)
        self._misses: dict[float, float] = {}
        self.values: dict[float, float] = {}

    def best(self, precision: float) -> float:
        """The factor that meets the goal, to this share of its size; else the one that comes
        nearest.

        The search spreads from 1, so of several such factors it finds one that changes little.
        """
        start = min(max(0.0, self._low), self._high)
        if self._miss(start) != 0:
            for near, far in self._brackets(start):
                with suppress(_Blank):
                    brentq(self._strict_miss, near, far, xtol=precision, disp=False)
                    break
        known = [at for at, miss in self._misses.items() if not math.isnan(miss)]
        nearest = min(known, key=lambda at: (abs(self._misses[at]), abs(at)), default=start)
        return math.exp(nearest if nearest == start else self._middle_of_step(nearest))

    def _miss(self, at: float) -> float:
        if at not in self._misses:
            self.values[math.exp(at)] = value = self._measure(math.exp(at))
            self._misses[at] = (
                0.0 if math.isclose(value, self.goal, rel_tol=1e-9) else value - self.goal
            )
        return self._misses[at]

    def _strict_miss(self, at: float) -> float:
        if math.isnan(self._miss(at)):
            raise _Blank
        return self._miss(at)

    def _brackets(self, start: float) -> Iterator[tuple[float, float]]:
        """Pairs of neighbours between which the miss changes sign, the more promising way first."""
        ways = [self._high, self._low]
        if self._miss(min(start + _STRIDE, self._high)) / self._miss(start) > 1:
            ways.reverse()
        for limit in ways:
            near, stride = start, _STRIDE
            while near != limit:
                far = (
                    near + math.copysign(stride, limit - near)
                    if stride < abs(limit - near)
                    else limit
                )
                ends = self._within_values(near, far)
                if self._miss(ends[0]) * self._miss(ends[1]) <= 0:
                    yield ends
                near, stride = far, stride * 1.3

    def _within_values(self, near: float, far: float) -> tuple[float, float]:
        """If the measure ends between the two, the stretch up to near its end."""
        if math.isnan(self._miss(near)) == math.isnan(self._miss(far)):
            return near, far
        first, blank = (far, near) if math.isnan(self._miss(near)) else (near, far)
        last = first
        for _ in range(_HALVINGS):
            middle = (last + blank) / 2
            last, blank = (last, middle) if math.isnan(self._miss(middle)) else (middle, blank)
        return first, last

    def _middle_of_step(self, at: float) -> float:
        """A count meets its goal over a range of factors, whose middle is the safest answer."""
        if self._miss(at) != 0 or any(
            value % 1 > 0 for value in (self.goal, *self.values.values())
        ):
            return at
        edges = []
        for side in (-1, 1):
            beyond = [
                other
                for other, miss in self._misses.items()
                if miss != 0 and (other - at) * side > 0
            ]
            limit = min(max(at + side * _STRIDE, self._low), self._high)
            inside, outside = at, min(beyond, key=lambda other: abs(other - at), default=limit)
            for _ in range(_HALVINGS):
                middle = (inside + outside) / 2
                inside, outside = (middle, outside) if self._miss(middle) == 0 else (inside, middle)
            edges.append(inside)
        return sum(edges) / 2 if self._miss(sum(edges) / 2) == 0 else at
