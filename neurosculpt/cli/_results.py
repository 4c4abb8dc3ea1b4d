"""Showing the result of one analysis, and writing its tables and its figure."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from neurosculpt.cli._cell_sets import write_results
from neurosculpt.cli._show import note, show

if TYPE_CHECKING:
    import pandas as pd


def deliver(
    result: Any, summary: pd.DataFrame, folder: Path | None, name: str, inputs: list[Any]
) -> None:
    """Show the `summary`. A `folder` gets all of the result's tables, and its plot as NAME.png."""
    show(summary)
    if folder is None:
        note("Give -o DIR for all the tables and a figure.")
        return
    from neurosculpt.drawing import style

    tables = {key: each for key, each in vars(result).items() if isinstance(each, type(summary))}
    figure, axes = style.panels(size=(6.4, 5.2))
    result.plot(axes[0, 0])
    write_results(folder, tables, [(name.replace("_", "-"), figure)], inputs)
