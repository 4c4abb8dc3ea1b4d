"""`neurosculpt clusters k`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from neurosculpt.cli._app import clusters
from neurosculpt.cli._cell_sets import Folder, check_output, open_cells
from neurosculpt.cli._loading import Loading, with_loading
from neurosculpt.cli._options import Region, Seed, numbers
from neurosculpt.cli._positions import finish
from neurosculpt.cli._show import note, readable, show


@clusters.command("k")
@with_loading
def k(
    *,
    cells: Annotated[
        Path,
        typer.Argument(
            metavar="CELL", help="A morphology, or a table of morphology, spines and group."
        ),
    ],
    r: Annotated[
        str | None,
        typer.Option("--r", help="The largest distance in µm, or all of them, with commas."),
    ] = None,
    correction: Annotated[str, typer.Option("--correction", help="ang or none.")] = "ang",
    types: Annotated[
        str | None,
        typer.Option("--types", help="Cross K: all, types with commas, or a column of labels."),
    ] = None,
    intensity: Annotated[
        str | None,
        typer.Option(
            "--intensity", help="Allow for a gradient: fit (recommended), or a column of densities."
        ),
    ] = None,
    simulations: Annotated[
        int, typer.Option("--simulations", help="For each stem; 0 gives no test.")
    ] = 999,
    region: Region = None,
    seed: Seed = None,
    workers: Annotated[
        int | None, typer.Option("--workers", help="Threads; default: one for each core.")
    ] = None,
    loading: Loading,
    output: Folder = None,
) -> None:
    """Test the spines of each stem for randomness with the K function."""
    from neurosculpt.clustering.k import describe_q, k_figures, k_function

    check_output(output)
    distances = None if r is None else numbers("--r", r)
    source, inputs = open_cells(cells, loading)
    result = k_function(
        source,
        distances[0] if distances and len(distances) == 1 else distances,
        correction=correction,
        types=types.split(",") if types and "," in types else types,
        intensity=intensity,
        simulations=simulations,
        seed=seed,
        region=region,
        workers=workers,
    )
    show(result.summary)
    if simulations:
        note(f"\n{readable(result.regions)}\n{describe_q(result.summary)}")
    # Without simulations there is nothing for a seed to repeat.
    finish(
        result, seed if simulations else 0, output, inputs, k_figures(result.summary, result.plot)
    )
