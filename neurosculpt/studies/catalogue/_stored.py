"""Arguments in the form in which a saved experiment holds them."""

from __future__ import annotations

import json
from collections.abc import Mapping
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
        raise TypeError(f"it holds a {type(item).__name__}")

    try:
        return json.loads(json.dumps(value, default=simplify, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} cannot be recorded ({error}); give only text, finite numbers, None, lists "
            "and dictionaries."
        ) from error
