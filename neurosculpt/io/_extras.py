"""The libraries that only some formats need."""

from __future__ import annotations

import importlib
from typing import Any

from neurosculpt._errors import InputError


def format_library(name: str, need: str) -> Any:
    """The module `name`. If it is not installed, a refusal that starts with `need`."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{need}, which is read with {name}; install that with "
            'pip install "neurosculpt[formats]".'
        ) from None
