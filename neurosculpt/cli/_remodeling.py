"""What the commands that edit a cell share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from neurosculpt._errors import InputError, warn
from neurosculpt.cli._show import note, show

if TYPE_CHECKING:
    import pandas as pd

    from neurosculpt.cell import Cell
    from neurosculpt.sculpt import Remodeling, Target

TargetName = Annotated[
    str,
    typer.Argument(
        metavar="TARGET",
        help="ca3-stress, uniform, or a file: changes, group statistics, a list of two groups' "
        "cells, or one of the four files of Narayanan's program.",
    ),
]
Method = Annotated[
    str, typer.Option("--method", help="From statistics to changes: sample, mode or means.")
]
Distance = Annotated[
    str | None, typer.Option("--distance", help="radial or path; default: the table's, or radial.")
]
Step = Annotated[
    float | None, typer.Option("--step", help="Shell width in µm, if TARGET has none; default: 50.")
]
Control = Annotated[str | None, typer.Option("--control", help="TARGET's control group.")]
Treated = Annotated[str | None, typer.Option("--treated", help="TARGET's treated group.")]
Destination = Annotated[
    Path | None,
    typer.Option(
        "-o",
        "--output",
        help="NAME.swc, .asc or .h5: the new cell, with NAME-spines.csv. NAME.csv: the table. "
        "A folder: all.",
    ),
]


def deliver(cell: Cell, target: Target | None, result: Remodeling, output: Path | None) -> None:
    """Write what `output` asks for, show the table, and sum up on standard error."""
    from neurosculpt.cell import input_files

    inputs = [*input_files(cell), *(target._inputs if target else ())]
    morphology, table = _destinations(output)
    if morphology is not None:
        save_cell(cell, morphology, inputs, {table: result.table} if table else {})
    elif table is not None:
        show(result.table, table, inputs)
    if table is None or morphology is not None:
        show(result.table)
    note(result._summary)
    if morphology is None:
        note("To keep the new cell, give -o NAME.swc.")


def save_cell(
    cell: Cell,
    path: Path,
    inputs: Sequence[Path] = (),
    tables: Mapping[Path, pd.DataFrame] | None = None,
) -> None:
    """Write the morphology, any spines beside it as NAME-spines.csv, and `tables`: all, or none."""
    from neurosculpt.cell import anatomy, input_files
    from neurosculpt.io import write_cell

    arbor, rows = anatomy(cell)
    beside = path.parent / f"{path.stem}-spines.csv"
    spines = None if rows.empty else beside
    write_cell(arbor, rows, path, spines, [*input_files(cell), *inputs], tables)
    note(f"Wrote {path}" + (f" and {spines}" if spines else ""))
    for table in tables or ():
        note(f"Wrote {table}")
    if spines is None and beside.exists():
        warn(f"The cell has no spines, so {beside} was left as it was, and does not belong to it.")


def _destinations(output: Path | None) -> tuple[Path | None, Path | None]:
    """The files for the cell and for the table."""
    if output is None or str(output) == "-":
        return None, None
    suffix = "" if output.is_dir() else output.suffix.lower()
    if suffix in (".hoc", ".nrn", ".xlsx", ".txt", ".tsv"):
        raise InputError(f"-o {output}: give NAME.swc for the cell, NAME.csv or a folder.")
    by_suffix = dict.fromkeys((".swc", ".asc", ".h5"), (output, None))
    if suffix == ".csv":
        return None, output
    return by_suffix.get(suffix, (output / "remodeled.swc", output / "shells.csv"))
