"""`neurosculpt sholl`."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, with_loading
from neurosculpt.cli._options import CellFile, Output
from neurosculpt.cli._show import show


@app.command("sholl")
@with_loading
def sholl_command(
    *,
    path: CellFile,
    step: Annotated[float, typer.Option("--step", help="The thickness of a shell in µm.")] = 50,
    distance: Annotated[
        str, typer.Option("--distance", help="radial, from the soma's centre, or path.")
    ] = "radial",
    loading: Loading,
    output: Output = None,
) -> None:
    """Length, branch points, crossings and spines by distance."""
    from neurosculpt.anatomy import sholl

    table = sholl(loading.open(path), step, distance)
    show(table, output, (path, loading.spines))
