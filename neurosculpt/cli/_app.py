"""The program, to which each module of `_commands` adds its command."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt._version import __version__

# Plain help starts several times faster than help drawn by rich.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
clusters = typer.Typer(rich_markup_mode=None, help="Test whether spines or inputs cluster.")
app.add_typer(clusters, name="clusters")


@app.callback(invoke_without_command=True)
def _program(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Prune, grow and measure the dendrites and spines of a neuron, in NEURON."""
    if version or context.invoked_subcommand is None:
        print(f"neurosculpt {__version__}" if version else context.get_help())
        raise typer.Exit
