"""The result of comparing groups of cells."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from neurosculpt._checks import choice
from neurosculpt._errors import counted
from neurosculpt._types import FilePath
from neurosculpt.io import check_folder, check_not_input, write_csv
from neurosculpt.studies.catalogue import label_of
from neurosculpt.studies.comparison._group_statistics import ALPHA
from neurosculpt.studies.comparison._group_tables import GroupResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURE_FORMATS = ("png", "pdf", "svg")
_TABLES = (
    *("summary", "cells", "values", "sholl", "sholl_summary"),
    *("scaling", "correlations", "failed"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(GroupResults):
    """Groups of cells, measured and compared. The first of `groups` is the reference.

    `summary` has a row for each measure and each other group: both sides' n, mean and SD,
    `difference_percent`, the `test` with its `statistic`, `p` and `p_adjusted`, and Hedges' g as
    `effect_size` with its 95% interval. `sholl_summary` has the same for each shell of path
    distance, and `correlations` sets NBParea against its predictors.

    `values`, `sholl` and `scaling` hold each cell's own numbers. `cells` lists the cells that were
    measured, and `failed` the others, each with its `error`.
    """

    def __repr__(self) -> str:
        sizes = [f"{name} (n = {(self.cells['group'] == name).sum()})" for name in self.groups]
        p, p_adjusted = self.summary["p"], self.summary["p_adjusted"]
        return (
            f"<Comparison of {', '.join(sizes[1:])} with {sizes[0]}: {counted(p.count(), 'test')}, "
            f"{(p < ALPHA).sum()} with P < {ALPHA}, {(p_adjusted < ALPHA).sum()} after adjustment"
            + (f"; {counted(len(self.failed), 'cell')} failed>" if len(self.failed) else ">")
        )

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """All the tidy tables, by name."""
        return {name: getattr(self, name) for name in _TABLES}

    def formatted(self, analysis: str) -> pd.DataFrame:
        """The summary of "morphometry", "scaling" or "electrotonic" as text, as in a paper."""
        choice("analysis", analysis, list(self.summary["analysis"].unique()))
        rows = self.summary[self.summary["analysis"] == analysis]
        table = pd.DataFrame([_in_words(row) for row in rows.itertuples()])
        table = table.drop(columns=["Spines"] * (analysis == "morphometry"))
        if len(self.groups) > 2:
            return table
        names = {"Reference": self.groups[0], "Mean ± SD": self.groups[1]}
        headers = {header: f"{name}: mean ± SD (n)" for header, name in names.items()}
        return table.drop(columns="Group").rename(columns=headers)

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw effect sizes, or the `kind` "measure", "frequency", "sholl" or "correlation"."""
        from neurosculpt.studies.comparison._panels import plot_comparison

        return plot_comparison(self, ax, **options)

    def save(self, folder: FilePath, *, figure_format: str = "png") -> None:
        """Write every table as CSV, and every figure as "png", "pdf" or "svg", into a folder."""
        from neurosculpt.studies.comparison._figures import save_figures

        choice("figure_format", figure_format, FIGURE_FORMATS)
        check_folder(folder)
        measured = self.summary["analysis"].unique()
        tables = self.tables | {f"table_{name}": self.formatted(name) for name in measured}
        # The list of cells is often itself called cells.csv, and may lie in this folder.
        tables["measured_cells"] = tables.pop("cells")
        paths = {name: Path(folder, f"{name.replace('_', '-')}.csv") for name in tables}
        for path in paths.values():
            check_not_input(path, self._inputs)
        for name, table in tables.items():
            write_csv(table, paths[name])
        save_figures(self, Path(folder), figure_format)


def _in_words(row: Any) -> dict[str, Any]:
    interval = f"[{row.effect_lower:.2f}, {row.effect_upper:.2f}]"
    return {
        "Region": row.region,
        "Measure": label_of(row.measure, row.frequency_hz),
        "Spines": "with" if row.spine_corrected else "without",
        "Reference": _mean_and_sd(row.mean_reference, row.sd_reference, row.n_reference),
        "Group": row.group,
        "Mean ± SD": _mean_and_sd(row.mean_group, row.sd_group, row.n_group),
        "Difference (%)": round(row.difference_percent, 1),
        "Test": row.test,
        "P": float(f"{row.p:.2g}"),
        "Adjusted P": float(f"{row.p_adjusted:.2g}"),
        "g [95% CI]": "" if pd.isna(row.p) else _minus(f"{row.effect_size:.2f} {interval}"),
    }


def _mean_and_sd(mean: float, sd: float, n: int) -> str:
    shown = [f"{value:.0f}" if abs(value) >= 100 else f"{value:#.3g}" for value in (mean, sd)[:n]]
    return _minus(f"{' ± '.join(shown)} ({n})".strip())


def _minus(text: str) -> str:
    """A true minus sign, which a spreadsheet does not take for the start of a formula."""
    return text.replace("-", "−")
