"""Options as they are typed in the shell and in HOC: NAME=VALUE."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

_WORDS = {"true": True, "false": False, "none": None}


def option_value(text: str) -> Any:
    """A number, True, False, None, a place such as apic[3](0.5), text, or several with commas."""
    text = text.strip()
    if "," in text:
        return [option_value(part) for part in text.split(",") if part.strip()]
    if place := re.fullmatch(r"(.+)\((\d*\.?\d+)\)", text):
        return place[1], float(place[2])
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return _WORDS.get(text.lower(), text)
