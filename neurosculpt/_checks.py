"""Checks of arguments, with messages that name the argument, the value and what is valid."""

from __future__ import annotations

import itertools
import math
import numbers
import secrets
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from neurosculpt._errors import InputError

_MOST_FREQUENCIES, _HIGHEST_HZ = 1000, 100_000


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    """`value`, if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name}={value!r} is unknown; choose {' or '.join(map(repr, choices))}.")
    return value


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, unit: str = ""
) -> float:
    """`value` as a float, if it is finite and from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name}={value!r} is not a finite number; give one{_in(unit)}.")
    if not low <= float(value) <= high:
        if high == math.inf:
            valid = f"of {low:,.10g} or more"
        elif low == -math.inf:
            valid = f"of {high:,.10g} or less"
        else:
            valid = f"from {low:,.10g} to {high:,.10g}"
        raise InputError(f"{name}={value} is out of range; give a value {valid}{_in(unit)}.")
    return float(value)


def positive(name: str, value: Any, high: float = math.inf, *, unit: str = "") -> float:
    """`value` as a float, if it is finite, above 0 and at most `high`."""
    if number(name, value, unit=unit) <= 0:
        raise InputError(f"{name}={value} is not positive; give a value above 0{_in(unit)}.")
    return number(name, value, 0, high, unit=unit)


def whole(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    """`value` as an int, if it is whole and from `low` to `high`. HOC passes these as floats."""
    if not number(name, value, low, high).is_integer():
        raise InputError(f"{name}={value} is not a whole number; give one.")
    return int(value)


def switch(name: str, value: object) -> bool:
    """`value`, if it is true or false. The text "False" would otherwise count as true."""
    if value not in (True, False):
        raise InputError(f"{name}={value!r} is neither True nor False; give one of them.")
    return bool(value)


def several(value: Any, most: int | None = None) -> list[Any]:
    """One thing or several, as a list. Text, a mapping and a table are one thing each.

    No more than the `most` first are taken, so that an endless range can be refused quickly.
    """
    one = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) != 1
    return (
        list(itertools.islice(value, most)) if isinstance(value, Iterable) and not one else [value]
    )


def checked_frequencies(value: Any) -> list[float]:
    """One frequency in Hz or several, as floats in their order, each once."""
    given = several(value, _MOST_FREQUENCIES + 1)
    if not 0 < len(given) <= _MOST_FREQUENCIES:
        amount = f"more than {_MOST_FREQUENCIES:,}" if given else "0"
        raise InputError(f"Got {amount} frequencies; give from 1 to {_MOST_FREQUENCIES:,}, in Hz.")
    return list(
        dict.fromkeys(number("frequency", each, 0, _HIGHEST_HZ, unit="Hz") for each in given)
    )


def resolve_seed(seed: Any) -> int:
    """The given seed, or a fresh one for None, so that every draw can be recorded and repeated."""
    return secrets.randbits(32) if seed is None else whole("seed", seed)


def _in(unit: str) -> str:
    return f" (in {unit})" if unit else ""
