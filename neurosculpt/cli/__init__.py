"""The command line."""

from neurosculpt.cli._main import main

__all__ = ["main"]
