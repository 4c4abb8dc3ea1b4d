"""What the `clusters` commands share: one cell or many in, a folder of results out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli._show import note

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from neurosculpt.cli._loading import Loading

Folder = Annotated[
    Path | None, typer.Option("-o", "--output", help="A folder for all tables and figures.")
]


def open_cells(path: Path, loading: Loading) -> tuple[Any, list[Any]]:
    """A morphology as a cell, or a cell list as a table; and the files that they stand for."""
    import pandas as pd

    from neurosculpt.io import LISTED_OPTIONS, is_morphology, own_options, read_cell_list

    if loading.spines is not None or is_morphology(path):
        return loading.open(path), [path, loading.spines]
    arguments, table = loading.arguments(), read_cell_list(path)
    rows = [arguments | own_options(row) for row in table.to_dict("records")]
    for name in LISTED_OPTIONS:
        table[name] = pd.Series([row[name] for row in rows], index=table.index, dtype=object)
    return table, [path, *table["morphology"], *table["spines"]]


def check_output(folder: Path | None) -> None:
    """Refuse a file in place of a folder before the work is done."""
    from neurosculpt.io import check_folder

    if folder is None:
        return
    if folder.is_file() or folder.suffix.lower() == ".csv":
        raise InputError(f"-o {folder} names a file, but there are several results; name a folder.")
    check_folder(folder)


def write_results(
    folder: Path,
    tables: Mapping[str, pd.DataFrame],
    figures: Iterable[tuple[str, Figure]],
    inputs: list[Any],
) -> None:
    """Write NAME.csv and NAME.png. The tables are replaced all together, or not at all."""
    from neurosculpt.io import csv_bytes, save_figure, whole_files

    paths = [folder / f"{name.replace('_', '-')}.csv" for name in tables]
    with whole_files(paths, inputs) as drafts:
        for draft, table in zip(drafts, tables.values(), strict=True):
            draft.write_bytes(csv_bytes(table))
    for name, figure in figures:
        save_figure(figure, folder / f"{name}.png", inputs)
    note(f"Wrote the tables and figures to {folder}")
