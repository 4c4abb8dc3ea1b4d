"""What the `clusters` commands share: their options, sources and results."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli._cell_sets import open_cells, write_results
from neurosculpt.cli._loading import Loading
from neurosculpt.cli._show import note

Source = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="A morphology; a table of morphology and spines; or a table of positions with a row "
        "per spine: position_um, branch_length_um and branch.",
    ),
]
Length = Annotated[
    float | None, typer.Option("--length", help="For a table of positions: each branch's, in µm.")
]
Inputs = Annotated[
    str, typer.Option("--inputs", help="The column of the spines that is true for an input.")
]
Criterion = Annotated[
    float, typer.Option("--criterion", help="The longest step within an ensemble, in µm.")
]
Rule = Annotated[
    str, typer.Option("--rule", help="Call clusters by sel, the paper's likelihood, or by exact.")
]
Alpha = Annotated[float, typer.Option("--alpha", help="The highest score of a cluster.")]


def open_source(path: Path, loading: Loading) -> tuple[Any, list[Any]]:
    """What a command's FILE stands for, and the files that it reads."""
    from neurosculpt.clustering.base import is_position_table

    if loading.spines is not None or not is_position_table(path):
        return open_cells(path, loading)
    if loading != Loading(columns=loading.columns):
        raise InputError(
            f"{path} is a table of positions, to which --apical, --scale and --spine-scale do not "
            "apply; give its positions in µm, and its regions in a column 'region'."
        )
    return path, [path]


def finish(
    result: Any,
    seed: int | None,
    output: Path | None,
    inputs: list[Any],
    figures: Iterator[tuple[str, Any]] | None = None,
) -> None:
    """Tell how to repeat the run, and write all the result's tables and figures.

    By default the `figures` are one of each kind of the result's `plot`.
    """
    import pandas as pd

    if seed is None:
        note(f"Repeat this with --seed {result.seed}.")
    if output is None:
        note("Give -o DIR for all the tables and the figures.")
        return
    from neurosculpt.clustering.base import figures_of

    tables = {name: part for name, part in vars(result).items() if isinstance(part, pd.DataFrame)}
    write_results(output, tables, figures or figures_of(result), inputs)
