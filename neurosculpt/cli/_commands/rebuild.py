"""`neurosculpt rebuild`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from neurosculpt.cli._app import app
from neurosculpt.cli._remodeling import save_cell


@app.command("rebuild")
def rebuild_command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="An experiment's folder.")],
    variant: Annotated[int, typer.Argument(metavar="VARIANT", help="Its number in results.csv.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", help="NAME.swc; spines go to NAME-spines.csv.")
    ],
    cell: Annotated[
        str | None, typer.Option(help="Which cell, if the experiment has several.")
    ] = None,
) -> None:
    """Save one variant of an experiment as a morphology."""
    from neurosculpt.studies import open_experiment

    save_cell(open_experiment(folder).rebuild(variant, cell), output)
