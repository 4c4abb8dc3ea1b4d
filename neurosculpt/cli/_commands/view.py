"""`neurosculpt view`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._model import Model
from neurosculpt.cli._show import note


@app.command("view")
@with_loading
def view_command(
    *,
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A morphology, or an experiment's folder.")
    ],
    values: Annotated[
        str | None,
        typer.Option(help="Colour by parts, diam, l_in, l_out, amplitude_mv or epsp_soma_mv."),
    ] = None,
    frequency: Annotated[float | None, typer.Option(help="For l_in and l_out, in Hz.")] = None,
    clusters: Annotated[
        bool, typer.Option("--clusters", help="Mark the spines that lie in clusters.")
    ] = False,
    variant: Annotated[
        int | None, typer.Option(help="An experiment's variant; default: its strongest.")
    ] = None,
    cell: Annotated[str | None, typer.Option(help="Which of an experiment's cells.")] = None,
    correction: options.Correction = None,
    loading: Loading,
    membrane: Membrane,
    model: Model,
    output: Annotated[Path, typer.Option("-o", "--output", help="NAME.html.")] = Path("view.html"),
) -> None:
    """Write the cell in 3-D as one HTML file, to turn and point at in a browser."""
    from neurosculpt.pages import require_plotly, view
    from neurosculpt.studies import open_experiment

    require_plotly()
    if source.is_dir():
        if (loading, membrane, model, correction) != (Loading(), Membrane(), Model(), None):
            raise InputError(f"{source} has its own cell; leave out the options of loading.")
        result = open_experiment(source)
        loaded = result.rebuild(result._design.pick(-1) if variant is None else variant, cell)
    elif (variant, cell) != (None, None):
        raise InputError("--variant and --cell go with an experiment's folder; leave them out.")
    else:
        loaded = model.open(source, loading, membrane, correction)[0]
    found = None
    if clusters:
        from neurosculpt.clustering.c_scores import spine_clusters

        found = spine_clusters(loaded, simulations=100, seed=0)
    view(loaded, values, path=output, frequency=frequency, clusters=found)
    note(f"Wrote {output}. Open it in a browser.")
