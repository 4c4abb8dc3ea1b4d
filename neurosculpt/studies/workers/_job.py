"""What is sent to a worker process, and what comes back."""

from __future__ import annotations

import ast
import io
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

from neurosculpt._errors import InputError, noting_warnings, one_line

IMPORTING_SCRIPT = "NEUROSCULPT_IMPORTING_SCRIPT"
_TOP_LEVEL = ("<module>", "__main__")
_GUARD = 'put the lines that do the work under `if __name__ == "__main__":`'
_MODULE = "move it to a module (a .py file) and import it from there, or use one worker"


@dataclass(frozen=True)
class Outcome:
    """The `value` of the task at `index`, or its one-line `error`, and its `InputWarning`s."""

    index: int
    value: Any = None
    error: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Job:
    """A pickled function and its set-up, with the `surroundings` in which they can be unpickled."""

    token: str
    surroundings: dict[str, Any]
    code: bytes


def attempt(function: Callable[[Any], Any], task: Any, index: int = 0) -> Outcome:
    """Call `function(task)`, and turn an exception into an `Outcome` like any other."""
    with noting_warnings() as noted:
        try:
            return Outcome(index, function(task), None, tuple(noted))
        except (Exception, SystemExit) as error:
            return Outcome(index, None, one_line(error), tuple(noted))


def refuse_if_importing_script() -> None:
    """Stop a script that a worker imports from starting the work all over again."""
    if os.environ.get(IMPORTING_SCRIPT):
        raise InputError(f"The script starts work when it is imported; {_GUARD}.")


def pack(function: Callable[[Any], Any], setup: Callable[[], object] | None) -> Job:
    """Pickle for a worker. The user's script is imported there only if something is from it."""
    code = io.BytesIO()
    pickler = _ScriptFinder(code)
    try:
        pickler.dump((function, setup))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"Workers cannot be sent this ({error}). Define each function with `def` at the top "
            "level of a module and let it hold no NEURON object, or use one worker."
        ) from error
    surroundings: dict[str, Any] = {
        "sys_path": [str(Path(entry).resolve()) for entry in sys.path],
        "sys_argv": list(sys.argv),
        "dir": str(Path.cwd()),
    }
    if pickler.from_script:
        surroundings |= _script(pickler.from_script)
    return Job(secrets.token_hex(8), surroundings, code.getvalue())


class _ScriptFinder(pickle.Pickler):
    from_script: str | None = None

    def reducer_override(self, value: Any) -> Any:
        if callable(value) and getattr(value, "__module__", None) == "__main__":
            self.from_script = getattr(value, "__qualname__", type(value).__qualname__)
        return NotImplemented


def _script(name: str) -> dict[str, str]:
    """How `multiprocessing.spawn` can import the running script, in which `name` is defined."""
    main = sys.modules["__main__"]
    path = Path(getattr(main, "__file__", None) or "")
    module = getattr(main.__spec__, "name", "")
    if not path.is_file() or module.endswith("__main__"):
        raise InputError(
            f"Workers cannot import `{name}`, which is defined in a notebook, an interactive "
            f"session or a package's __main__; {_MODULE}."
        )
    if not _running_under_guard(path):
        raise InputError(
            f"Workers must import {path.name} to find `{name}`, which would run it again; "
            f"{_GUARD}, or {_MODULE}."
        )
    if module:
        return {"init_main_from_name": module}
    return {"init_main_from_path": str(path.resolve())}


def _running_under_guard(script: Path) -> bool:
    """Whether the script's running line is inside an `if` on `__name__`, or cannot be seen."""
    frame: FrameType | None = sys._getframe()
    while frame and (frame.f_code.co_name, frame.f_globals.get("__name__")) != _TOP_LEVEL:
        frame = frame.f_back
    if frame is None:
        return True
    return any(
        isinstance(node, ast.If)
        and "__name__" in ast.unparse(node.test)
        and node.lineno <= frame.f_lineno <= (node.end_lineno or 0)
        for node in ast.walk(ast.parse(script.read_bytes()))
    )
