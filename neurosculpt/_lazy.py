"""A package's interface: stated once in its `__init__`, and imported on first use."""

from __future__ import annotations

import ast
import importlib
import inspect
import sys
from typing import Any


def export(package: str) -> None:
    """Offer the names that the package's `__init__` imports under `if TYPE_CHECKING:`.

    Editors, mypy and import-linter read that block as it stands. Nothing in it is imported until it
    is asked for, so that `neurosculpt --help` need not wait for NEURON, numba or matplotlib.
    """
    module = sys.modules[package]
    block = next(n for n in ast.parse(inspect.getsource(module)).body if isinstance(n, ast.If))
    homes = {
        alias.asname or alias.name: (str(line.module), alias.name)
        for line in block.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }

    def fetch(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home, own_name = homes[name]
        if home == package:
            value = importlib.import_module(f"{home}.{own_name}")
        else:
            value = getattr(importlib.import_module(home), own_name)
        setattr(module, name, value)
        return value

    vars(module).update(
        __all__=list(homes), __getattr__=fetch, __dir__=lambda: sorted({*vars(module), *homes})
    )
