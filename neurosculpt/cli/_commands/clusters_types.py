"""`neurosculpt clusters types`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from neurosculpt.cli._app import clusters
from neurosculpt.cli._cell_sets import Folder, check_output, open_cells
from neurosculpt.cli._loading import Loading, with_loading
from neurosculpt.cli._options import Region, Seed, numbers
from neurosculpt.cli._positions import finish
from neurosculpt.cli._show import note, show


@clusters.command("types")
@with_loading
def spine_types(
    *,
    cells: Annotated[
        Path,
        typer.Argument(
            metavar="CELLS",
            help="A morphology; a table of morphology, spines and group; or a table of spines' "
            "type, group, bo, sd, n1, n2 and n3.",
        ),
    ],
    by: Annotated[
        str | None, typer.Option("--by", help="Repeat the fits for each value of this column.")
    ] = None,
    region: Region = None,
    types: Annotated[
        str | None, typer.Option("--types", help="The types to use, with commas; default: all.")
    ] = None,
    reference: Annotated[
        str | None, typer.Option("--reference", help="The baseline group; default: the first.")
    ] = None,
    group_as: Annotated[str, typer.Option("--group-as", help="auto, category or number.")] = "auto",
    border: Annotated[
        str | None, typer.Option("--border", help="The image's x_min,x_max,y_min,y_max in µm.")
    ] = None,
    margin: Annotated[
        float, typer.Option("--margin", help="Leave out spines this near the border, in µm.")
    ] = 10.0,
    interactions: Annotated[
        int, typer.Option("--interactions", help="The most features in a stepwise term.")
    ] = 2,
    sample: Annotated[
        int, typer.Option("--sample", help="Spines of each type in the regression; 0 takes all.")
    ] = 200,
    permutations: Annotated[
        int, typer.Option("--permutations", help="For the neighbours' χ² tests.")
    ] = 999,
    seed: Seed = None,
    loading: Loading,
    output: Folder = None,
) -> None:
    """Model spine type by group, place and the neighbours' types."""
    from neurosculpt.clustering.types import names_files, spine_type_models, type_figures

    check_output(output)
    ready = loading.spines is None and (loading.columns is not None or not names_files(cells))
    source, inputs = (cells, [cells]) if ready else open_cells(cells, loading)
    result = spine_type_models(
        source,
        by=by,
        region=region,
        types=None if types is None else types.split(","),
        reference=reference,
        group_as=group_as,
        border=None if border is None else numbers("--border", border),
        margin=margin,
        interactions=interactions,
        sample=sample or None,
        permutations=permutations,
        columns=loading.headers if ready else None,
        seed=seed,
    )
    note(f"{result!r}\n")
    show(result.chi_square)
    finish(result, seed, output, inputs, type_figures(result.summary, result.by, result.plot))
