"""`neurosculpt check`: what was read, assumed and repaired."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, with_loading
from neurosculpt.cli._options import Output
from neurosculpt.cli._show import note, show

Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Tracings: SWC, ASC, XML, SNT, NeuroML, H5 or HOC."),
]


@app.command()
@with_loading
def check(
    *,
    files: Files,
    loading: Loading,
    output: Output = None,
) -> None:
    """Say what was read, assumed and repaired in each file."""
    from neurosculpt.cell import read_any
    from neurosculpt.io import Inspection, inspect, inspection_table

    if loading.spines is not None and len(files) > 1:
        raise InputError("--spines belongs to one cell; check one morphology at a time with it.")
    readable = output is None and sys.stdout.isatty()
    inspections: list[Inspection] = []
    for path in files:
        inspections.append(inspect(path, read_any, loading.spines, **loading.arguments()))
        if readable:
            print(inspections[-1], end="\n\n")
        else:
            for line in inspections[-1].problems:
                note(line)
    if not readable:
        show(inspection_table(inspections), output, [*files, loading.spines])
    if any(inspection.error for inspection in inspections):
        raise typer.Exit(2)
