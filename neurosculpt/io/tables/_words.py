"""The words of tables: the names of spine types, and those for true and false."""

from __future__ import annotations

import numbers
import re
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt.arbor import SHAFT
from neurosculpt.io._headers import key
from neurosculpt.io._numbers import is_missing

_TYPES = {
    spelling: name
    for name, spellings in {
        "thin": "thin t longthin",
        "mushroom": "mushroom m mush mushrooms",
        "stubby": "stubby s stub stubbies",
        "filopodium": "filopodium f filo filopodia filopodial filopod",
        "branched": "branched bifurcated",
        SHAFT: "shaft shaftsynapse dendriticshaft onshaft",
        "unknown": "unknown unclassified undefined",
    }.items()
    for spelling in spellings.split()
}
# As spreadsheets write them in English, German, French, Spanish, Italian and Dutch.
SPREADSHEET_TRUTH = {
    **dict.fromkeys(("true", "wahr", "vrai", "verdadero", "vero", "waar"), True),
    **dict.fromkeys(("false", "falsch", "faux", "falso", "onwaar"), False),
}
_TRUTH = SPREADSHEET_TRUTH | {"yes": True, "no": False, "1": True, "0": False}


def truth_of(value: object) -> bool | None:
    """True or false for a boolean, 1 or 0, yes or no, or a spreadsheet's word; otherwise None."""
    if isinstance(value, str):
        return _TRUTH.get(re.sub(r"(?<=[01])[.,]0+$", "", value.strip().casefold()))
    if isinstance(value, numbers.Real | np.bool_) and value in (0, 1):
        return bool(value)
    return None


def names_spine_type(text: str) -> bool:
    """Whether a word, such as "Mushroom", is the name of a kind of spine."""
    return len(text) > 1 and _TYPES.get(key(text), SHAFT) not in (SHAFT, "unknown")


def spine_types(written: pd.Series) -> list[str]:
    """Types in lower case, the usual ones under one name each, and "unknown" where missing."""
    texts = ["" if gone else _text(v) for v, gone in zip(written, written.isna(), strict=True)]
    distinct = set(texts)
    # Among other single letters, such as the sizes S, M and L, a letter is no abbreviation.
    letters = all(text in _TYPES for text in distinct if len(text) == 1 and text.isalpha())
    names = {
        text: "unknown"
        if is_missing(text) or text == "?"
        else _TYPES.get(key(text).removesuffix("spine"), text)
        if letters or len(text) > 1
        else text
        for text in distinct
    }
    return [names[text] for text in texts]


def _text(value: Any) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return " ".join(str(int(value) if whole else value).lower().split())
