"""`neurosculpt report`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from neurosculpt._errors import InputError, warn
from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._model import Model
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
    measures: options.Measures = None,
    settings: options.Settings = None,
    view: Annotated[bool, typer.Option("--view", help="Add the 3-D view.")] = False,
    loading: Loading,
    membrane: Membrane,
    model: Model,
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
    from neurosculpt.studies import MANIFEST, REPORT, STANDARD, open_experiment, own_file

    subject: Any
    with noting_warnings() as noted:
        if source.is_dir() or source.name == MANIFEST:
            if (loading, membrane, model) != (Loading(), Membrane(), Model()):
                raise InputError(f"{source} has its own cell; leave out the options of loading.")
            subject = open_experiment(source)
            output = output or subject.folder
        else:
            subject = model.open(source, loading, membrane)[0]
    for message in (*noted, *getattr(subject, "warnings", ())):
        warn(message)
    path = output or Path()
    path = own_file(path / REPORT) if path.is_dir() or not path.suffix else path
    chosen = options.chosen_measures(measures, options.typed_options(settings), STANDARD)
    page = write_report(subject, path, title, waveform, seed, noted, measures=chosen, view=view)
    note(f"Wrote {page}")
