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
    from neurosculpt.io import MORPHOLOGY_SUFFIXES, read_cell_list

    if loading.spines is not None or path.suffix.lower() in MORPHOLOGY_SUFFIXES:
        return loading.open(path), [path, loading.spines]
    arguments, table = loading.arguments(), read_cell_list(path)
    for name in ("apical", "scale"):
        value = arguments[name]
        own = table[name].astype(object) if name in table else None
        table[name] = value if own is None else own.where(own.notna(), value)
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
    """Write NAME.csv and NAME.png, or nothing if one of the tables would replace an input."""
    from neurosculpt.io import check_not_input, save_figure, write_csv

    paths = [folder / f"{name.replace('_', '-')}.csv" for name in tables]
    for path in paths:
        check_not_input(path, inputs)
    for path, table in zip(paths, tables.values(), strict=True):
        write_csv(table, path)
    for name, figure in figures:
        save_figure(figure, folder / f"{name}.png", inputs)
    note(f"Wrote the tables and figures to {folder}")
