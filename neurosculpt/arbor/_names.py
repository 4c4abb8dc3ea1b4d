"""Sections' names, and patterns for them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from neurosculpt._types import Bools


def short_name(name: str) -> str:
    """A section's name without its cell's."""
    return name.rpartition(".")[2]


def matching(names: Sequence[str], pattern: str) -> Bools:
    """The names that fit `pattern`, in the first of three readings that fits any.

    They are: a section's or an array's name (`dend[3]`, `dend`), with or without the cell's name
    before it; the same with the wildcards * and ?; a regular expression found anywhere in the name.
    """
    wildcards = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
    for expression in (rf"(^|\.){wildcards}(\[\d+\])*$", pattern):
        try:
            search = re.compile(expression).search
        except re.error:
            continue
        found = np.array([search(name) is not None for name in names], dtype=bool)
        # As a regular expression, a section that does not exist (dend[12]) would match dend1.
        if found.any() or re.fullmatch(r"[\w.]+\[\d+\]", pattern):
            return found
    return np.zeros(len(names), dtype=bool)
