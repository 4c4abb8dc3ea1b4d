"""`neurosculpt report`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from neurosculpt._errors import InputError, warn
from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._show import note


@app.command("report")
@with_loading
def report_command(
    *,
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A morphology, or an experiment's folder.")
    ],
    title: Annotated[str | None, typer.Option(help="The page's heading.")] = None,
    waveform: options.Waveform = None,
    seed: options.Seed = None,
    loading: Loading,
    membrane: Membrane,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="NAME.html, or a folder for report.html."),
    ] = None,
) -> None:
    """Write one HTML page on a cell, or on a saved experiment.

    A cell's spines are folded into its dendrites. For groups of cells, see `compare -o`.
    """
    from neurosculpt._errors import noting_warnings
    from neurosculpt.pages import write_report
    from neurosculpt.studies import MANIFEST, REPORT, open_experiment

    subject: Any
    with noting_warnings() as noted:
        if source.is_dir() or source.name == MANIFEST:
            if (loading, membrane) != (Loading(), Membrane()):
                raise InputError(f"{source} has its own cell; leave out the options of loading.")
            subject = open_experiment(source)
            output = output or subject.folder
        else:
            subject = loading.open(source, membrane)
            options.account_for_spines(subject, None)
    for message in (*noted, *getattr(subject, "warnings", ())):
        warn(message)
    path = output or Path()
    path = path / REPORT if path.is_dir() or not path.suffix else path
    note(f"Wrote {write_report(subject, path, title, waveform, seed, noted)}")
