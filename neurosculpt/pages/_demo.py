"""The demonstration: a small stress experiment on the example cell."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt.cell import plot_change
from neurosculpt.drawing import style
from neurosculpt.io import check_folder, save_figure, write_csv
from neurosculpt.pages._report import report
from neurosculpt.sculpt import example
from neurosculpt.studies import (
    MANIFEST,
    OUTPUTS,
    REPORT,
    Experiment,
    experiment,
    own_file,
    write_tables,
)

# This sparse cell has enough basal branches to follow the pattern and its control at these amounts.
_AMOUNTS = [0, 0.3, 0.4, 0.5]
QUESTION = "What happens to a pyramidal cell's signals when it loses half of its basal dendrite?"
_TABLE = "before-after.csv"
_COLUMNS = ["before", "after", "change_percent", "change_kept_percent"]


def run_experiment() -> tuple[Experiment, pd.DataFrame]:
    """The experiment, and the measures of one of its variants before and after."""
    result = experiment(
        example(),
        {
            "prune": {
                "target": "ca3-stress",
                "method": "means",
                "region": "basal",
                "amount": _AMOUNTS,
            }
        },
        replicates=5,
        control="region",
        frequencies=(0, 100),
        spine_correction="geometry",
        seed=1,
    )
    rows = result.results[result.results["variant"] == result._design.pick(-1)]
    table = rows.rename(columns={"baseline": "before", "value": "after"})
    return result, table[["measure", "region", "frequency_hz", *_COLUMNS]]


def write_outputs(result: Experiment, table: pd.DataFrame, folder: Path) -> Path:
    """Write the tables, the figure and the report, whose path is returned."""
    write_csv(table, own_file(folder / _TABLE))
    write_tables(result, folder)
    figure, axes = style.panels(1, 2, (5.2, 5.2), width_ratios=(4, 5))
    cell = example()
    plot_change(
        cell.arbor, result.rebuild(result._design.pick(-1), cell), axes[0, 0], view="upright"
    )
    axes[0, 0].set_title(f"{_AMOUNTS[-1]:.0%} of the basal dendrite removed", fontsize="medium")
    result.plot(axes[0, 1], kind="effects")
    save_figure(figure, own_file(folder / "before-after.png"))
    return report(result, own_file(folder / REPORT), title=QUESTION)


def check_demo_folder(folder: Path) -> None:
    """The demo may replace its own files, but never someone's results."""
    check_folder(folder)
    names = [MANIFEST] if (folder / _TABLE).exists() else [MANIFEST, *OUTPUTS]
    for name in names:
        if (folder / name).exists():
            raise InputError(
                f"{folder} holds {name}, which is not the demo's; choose another folder."
            )
