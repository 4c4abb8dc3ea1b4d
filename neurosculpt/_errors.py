"""The error and the warning that users meet."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

_INSIDE = (f"{Path(__file__).parent}{os.sep}", contextlib.__file__)


class InputError(ValueError):
    """Bad input. The message names the file, line or argument, what is wrong and what to do.

    Examples
    --------
    >>> try:
    ...     ns.cut(ns.example(), "soma")
    ... except ns.InputError as error:
    ...     print("refused")
    refused
    """


class InputWarning(UserWarning):
    """Something was repaired, assumed or left out, or a result may mislead.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=ns.InputWarning):
    ...     _ = ns.prune(ns.example(), "ca3-stress", seed=1)
    """


class Unmeasurable(InputError):
    """An edited cell lacks what a measure needs. In a study its value is then blank."""


def warn(message: str) -> None:
    """Issue an `InputWarning` that points at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_INSIDE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """'1 spine' or '1,200 spines', for messages."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Collect the block's `InputWarning`s in a list, each once. Other warnings are shown."""
    noted: list[str] = []
    with warnings.catch_warnings():
        show = warnings.showwarning

        def note(message: Any, category: type[Warning], *details: Any, **more: Any) -> None:
            if not issubclass(category, InputWarning):
                show(message, category, *details, **more)
            elif str(message) not in noted:
                noted.append(str(message))

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = note
        yield noted


def one_line(error: BaseException) -> str:
    """An exception for a table of failures."""
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"
