"""Arguments in the form in which a saved experiment holds them."""

from __future__ import annotations

import hashlib
import inspect
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError


def as_json(value: Any, what: str) -> Any:
    """`value` as it will be once it has been saved and read again."""

    def simplify(item: Any) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        if isinstance(item, pd.DataFrame):
            return item.to_dict("list")
        if isinstance(item, Mapping):
            return dict(item)
        if isinstance(item, set | frozenset):
            return sorted(item)
        if hasattr(item, "to_json"):
            return item.to_json()
        if inspect.isfunction(unwrapped(item)):
            return described(item)
        raise TypeError(f"it holds a {type(item).__name__}")

    try:
        return json.loads(json.dumps(value, default=simplify, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} cannot be recorded ({error}); give only text, finite numbers, None, lists "
            "and dictionaries."
        ) from error


def unwrapped(function: Any) -> Any:
    while isinstance(function, partial):
        function = function.func
    return function


def described(function: Any) -> dict[str, Any]:
    """Enough to notice that a function is no longer the one that measured the saved variants."""
    code = bound = None
    plain = unwrapped(function)
    with suppress(OSError, TypeError):
        code = hashlib.sha256(inspect.getsource(plain).encode()).hexdigest()
    if isinstance(function, partial):
        with suppress(InputError):
            bound = as_json([function.args, function.keywords], "")
    name = getattr(plain, "__qualname__", type(plain).__qualname__)
    return {"function": name, "sha256": code, "arguments": bound}
