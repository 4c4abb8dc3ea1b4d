"""The demonstration: a small stress experiment on the example cell."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from neurosculpt._errors import InputError, noting_warnings
from neurosculpt.cell import plot_change
from neurosculpt.drawing import style
from neurosculpt.io import check_folder, save_figure, write_csv
from neurosculpt.pages._report import report
from neurosculpt.sculpt import example
from neurosculpt.studies import MANIFEST, OUTPUTS, REPORT, Experiment, experiment, write_tables

AMOUNT = 0.3
_TABLE = "before-after.csv"
_TITLE = "Stress atrophy in NEURON's pyramidal cell, with simulated spines"


def run_experiment() -> tuple[Experiment, pd.DataFrame]:
    """The experiment, and the measures of one of its variants before and after."""
    # The page has the warnings. They tell how near each pruning came, and need no action here.
    with noting_warnings():
        result = experiment(
            example(),
            {"prune": {"target": "ca3-stress", "amount": [0, 0.1, 0.2, AMOUNT]}},
            replicates=5,
            control=True,
            frequencies=(0, 100),
            spine_correction="geometry",
            seed=1,
        )
    rows = result.results[result.results["variant"] == result._design.pick(-1)]
    table = rows.rename(columns={"baseline": "before", "value": "after"})
    return result, table[["measure", "region", "frequency_hz", "before", "after", "change_percent"]]


def write_outputs(result: Experiment, table: pd.DataFrame, folder: Path) -> Path:
    """Write the tables, the figure and the report, whose path is returned."""
    write_csv(table, folder / _TABLE)
    write_tables(result, folder)
    figure, axes = style.panels(1, 3, (4.4, 4))
    cell = example()
    before = cell.arbor
    with noting_warnings():
        plot_change(
            before, result.rebuild(result._design.pick(-1), cell), axes[0, 0], view="upright"
        )
    axes[0, 0].set_title(f"{AMOUNT:.0%} of the dendrite removed", fontsize="medium")
    result.plot(axes[0, 1], measure="l_out")
    result.plot(axes[0, 2], measure="nbp_area_mv")
    save_figure(figure, folder / "before-after.png")
    return report(result, folder / REPORT, title=_TITLE)


def check_demo_folder(folder: Path) -> None:
    """The demo may replace its own files, but never someone's results."""
    check_folder(folder)
    names = [MANIFEST] if (folder / _TABLE).exists() else [MANIFEST, *OUTPUTS]
    for name in names:
        if (folder / name).exists():
            raise InputError(
                f"{folder} holds {name}, which is not the demo's; choose another folder."
            )
