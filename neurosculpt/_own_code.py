"""Finding and calling functions that the user wrote."""

from __future__ import annotations

import pkgutil
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from neurosculpt._errors import InputError, one_line

_FUNCTION = re.compile(r"[A-Za-z_][\w.]+:[A-Za-z_][\w.]*")


def names_function(value: Any) -> bool:
    """Whether this is text of the form module:function, and not a file's name."""
    return isinstance(value, str) and bool(_FUNCTION.fullmatch(value)) and not Path(value).exists()


def call_own(what: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function of the user's. If it fails, the error says which one did."""
    try:
        return function(*arguments)
    except Exception as error:
        raise InputError(f"{what} failed: {one_line(error)}") from error


def import_function(name: str) -> Callable[..., Any]:
    """The function that "module:function" names. The module may be in the working folder."""
    if not {"", str(Path.cwd())} & set(sys.path):
        sys.path.append(str(Path.cwd()))
    try:
        function = pkgutil.resolve_name(name.replace(".py:", ":"))
    except Exception as error:
        raise InputError(
            f"Cannot import {name} ({one_line(error)}); give module:function, with the module "
            "installed or in the working folder."
        ) from error
    if not callable(function):
        raise InputError(f"{name} is a {type(function).__name__}; name a function.")
    return function
