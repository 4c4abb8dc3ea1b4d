"""`neurosculpt cut`."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt.cli import _options as options
from neurosculpt.cli import _remodeling as remodeling
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, with_loading


@app.command("cut")
@with_loading
def cut_command(
    *,
    path: options.CellFile,
    where: Annotated[
        str,
        typer.Argument(
            metavar="WHERE",
            help="trunk, oblique, tuft, terminal, apical, basal, a name pattern, or a place such "
            "as apic[3](0.5).",
        ),
    ],
    region: options.Region = None,
    beyond: Annotated[
        float | None, typer.Option(help="Cut only beyond this path distance, in µm.")
    ] = None,
    loading: Loading,
    output: remodeling.Destination = None,
) -> None:
    """Cut off dendrite, with all that grows from it."""
    from neurosculpt.sculpt import cut

    cell = loading.open(path)
    between = None if beyond is None else (beyond, None)
    result = cut(cell, options.places(where), region=region, between=between)
    remodeling.deliver(cell, None, result, output)
