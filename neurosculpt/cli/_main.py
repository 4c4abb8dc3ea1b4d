"""Running the command line, and how it ends."""

from __future__ import annotations

import importlib
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli import _commands
from neurosculpt.cli._app import app
from neurosculpt.cli._streams import drop_output, set_up_streams


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line. Bad input gives one line on standard error and exit status 2."""
    os.environ.setdefault("NEURON_MODULE_OPTIONS", "-nogui")
    set_up_streams()
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        sys.exit(_status(arguments))


def _status(arguments: Sequence[str] | None) -> int:
    try:
        for module in pkgutil.iter_modules(_commands.__path__):
            importlib.import_module(f"{_commands.__name__}.{module.name}")
        status = app(args=arguments, prog_name="neurosculpt", standalone_mode=False)
        sys.stdout.flush()
        return status if isinstance(status, int) else 0
    except (typer.Abort, KeyboardInterrupt):
        return 130
    except BrokenPipeError:
        drop_output()
        return 1
    except InputError as error:
        _say("error", error)
    except OSError as error:
        drop_output()
        _say("error", error)
    except Exception as error:
        # Usage errors come from click, which newer versions of typer carry as a private copy.
        if not hasattr(error, "format_message"):
            raise
        message = error.format_message()
        _say("error", f"{message}{'.' * message[-1:].isalnum()} See --help.")
    return 2


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)
