"""What a user says of a file that does not say it itself: its units and its type codes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurosculpt._checks import choice, positive, several, whole
from neurosculpt._errors import InputError
from neurosculpt._types import Floats

POINT_TYPES = ("soma", "axon", "basal", "apical", "spine", "ignore")
_PAIR = re.compile(r"""[\s,;]*["']?(-?\d{1,18})["']?\s*[=:]\s*["']?([A-Za-z]+)["']?[\s,;]*""")


@dataclass(frozen=True, eq=False)
class Conventions:
    """The µm per unit of x, y and z and, if given, of radii; and what type codes stand for."""

    scale: Floats
    radius_scale: float | None
    types: dict[int, str]

    @classmethod
    def checked(cls, scale: Any, radius_scale: Any, types: Any) -> Conventions:
        """The conventions that the arguments of `load` give."""
        if radius_scale is not None:
            radius_scale = positive("radius_scale", radius_scale, 1e9, unit="µm per unit")
        return cls(axis_scales("scale", scale), radius_scale, checked_types(types))


def axis_scales(name: str, scale: Any) -> Floats:
    """The µm per unit of x, y and z, from one number or three."""
    values = several(scale, 4)
    if len(values) not in (1, 3):
        raise InputError(f"{name}={scale!r} must be one number, or three for x, y and z.")
    return np.resize([positive(name, value, 1e9, unit="µm per unit") for value in values], 3)


def checked_types(types: Any) -> dict[int, str]:
    """`types=` with whole numbers as its keys. It may come from JSON, or as "1=basal,3=soma"."""
    if types is None:
        return {}
    pairs = list(types.items()) if isinstance(types, Mapping) else None
    if isinstance(types, str) and not _PAIR.sub("", text := types.strip("{} ")):
        pairs = _PAIR.findall(text)
    if pairs is None:
        raise InputError(
            f"types={types!r} does not pair type codes with names; write it as in "
            "{1: 'basal', 3: 'soma'}, or as the text 1=basal,3=soma."
        )
    named = {_code(code): _name(code, name) for code, name in pairs}
    if len(named) < len(pairs):
        raise InputError(f"types={types!r} names one type code twice; name each once.")
    return named


def _code(code: Any) -> int:
    typed = isinstance(code, str) and re.fullmatch(r"\s*-?\d{1,18}(\.0)?\s*", code)
    return whole("a key of types", float(code) if typed else code, -1e15, 1e15)


def _name(code: Any, name: Any) -> str:
    name = name.strip().lower() if isinstance(name, str) else name
    return choice(f"types[{code}]", name, POINT_TYPES)
