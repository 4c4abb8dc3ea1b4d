"""The result of comparing groups of cells."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from neurosculpt._checks import choice
from neurosculpt._errors import counted
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import FilePath
from neurosculpt.io import check_folder, check_not_input, write_csv
from neurosculpt.studies.comparison._findings import findings, rounded
from neurosculpt.studies.comparison._group_statistics import ALPHA
from neurosculpt.studies.comparison._results import (
    TABLES,
    GroupResults,
    labels_of,
    leads_with_robust,
    with_leading_p,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURE_FORMATS = ("png", "pdf", "svg")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(GroupResults, ShownAsTable):
    """Groups of cells, measured and compared. A measure's name ends in its unit.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each measure and each group but the reference: both sides' n, mean and SD,
        `difference_percent`, the `test` with its `statistic`, `p` and `p_adjusted`, and Hedges' g
        as `effect_size` with its 95% interval. `p_robust` and `p_robust_adjusted` are those of
        `test="robust"`. Unless a test was chosen, figures and reports go by them.
    sholl_summary : pandas.DataFrame
        The same for each shell of path distance.
    factors : pandas.DataFrame
        With `by`: for each measure, the `estimate` of each `term` (the group, the second factor and
        their interaction) with its 95% interval, `p` and `p_adjusted`.
    correlations : pandas.DataFrame
        NBParea against its predictors. `r` and `p` include the groups' differences, and
        `r_within_groups` and `p_within_groups` do not.
    values, sholl, scaling : pandas.DataFrame
        Each cell's own numbers.
    cells, failed : pandas.DataFrame
        The cells that were measured, and the others, each with its `error`.
    tables : dict
        All of these by name.
    groups : tuple of str
        The groups, with the reference first.
    by : str or None
        The second factor. The tables then have a column of this name.
    levels : tuple of str
        Its levels.
    parameters : dict
        The arguments of `compare`.
    warnings : tuple of str
        What was left out or is in doubt.

    Examples
    --------
    >>> cells = {"a": [ns.example(), ns.example()], "b": [ns.example(), ns.example()]}
    >>> for cell, share in zip(cells["a"] + cells["b"], (0.01, 0.03, 0.5, 0.52)):
    ...     lost = ns.thin_spines(cell, share, seed=1)
    >>> result = ns.compare(cells, measures="spines", test="robust", step=200)
    >>> result
    <Comparison of b (n = 2) with a (n = 2): 2 tests, 2 with P < 0.05, 2 after adjustment>
    """

    def __repr__(self) -> str:
        sizes = [f"{name} (n = {(self.cells['group'] == name).sum()})" for name in self.groups]
        p, p_adjusted = (with_leading_p(self, self.summary)[name] for name in ("p", "p_adjusted"))
        return (
            f"<Comparison of {', '.join(sizes[1:])} with {sizes[0]}"
            f"{f', by {self.by}' * bool(self.by)}: {counted(p.count(), 'test')}, "
            f"{(p < ALPHA).sum()} with {'robust ' * leads_with_robust(self)}P < {ALPHA}, "
            f"{(p_adjusted < ALPHA).sum()} after adjustment"
            + (f"; {counted(len(self.failed), 'cell')} failed>" if len(self.failed) else ">")
        )

    def _remark(self) -> str:
        return " ".join(findings(self))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """All the tidy tables, by name."""
        return {name: getattr(self, name) for name in (*TABLES, *["factors"] * bool(self.by))}

    def formatted(self, analysis: str) -> pd.DataFrame:
        """Part of the summary, rounded and labelled as in a paper.

        Parameters
        ----------
        analysis : str
            A value of the summary's column `analysis`, such as "morphometry", "scaling" or
            "electrotonic".

        Returns
        -------
        pandas.DataFrame
            A row for each measure, with the means and intervals as text.

        Examples
        --------
        >>> cells = {"a": [ns.example(), ns.example()], "b": [ns.example(), ns.example()]}
        >>> for cell, share in zip(cells["a"] + cells["b"], (0.01, 0.03, 0.5, 0.52)):
        ...     lost = ns.thin_spines(cell, share, seed=1)
        >>> result = ns.compare(cells, measures="spines", test="robust", step=200)
        >>> result.formatted("morphometry")["Measure"].tolist()
        ['Spines', 'Spines']
        """
        choice("analysis", analysis, list(self.summary["analysis"].unique()))
        rows = self.summary[self.summary["analysis"] == analysis]
        table = pd.DataFrame(map(_in_words, rows.itertuples(), labels_of(rows)))
        table = table.drop(columns=["Spines"] * (analysis == "morphometry"))
        if not leads_with_robust(self):
            table = table.drop(columns=["Robust P", "Adjusted robust P"])
        if self.by:
            table.insert(0, self.by, rows[self.by].to_numpy(), allow_duplicates=True)
        if len(self.groups) > 2:
            return table
        names = {"Reference": self.groups[0], "Mean ± SD": self.groups[1]}
        headers = {header: f"{name}: mean ± SD (n)" for header, name in names.items()}
        return table.drop(columns="Group").rename(columns=headers)

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw one panel. Means come with their standard errors.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        kind : {"effects", "measure", "curve", "frequency", "sholl", "correlation", "factors"}
            The main measures' effect sizes; one measure as bars, with a dot for each cell; one
            measure against its axis, such as frequency or current ("curve" and "frequency" are the
            same); a column of the Sholl table against path distance; NBParea against a measure; or
            one measure for both factors.
        measure : str, optional
            By default L_out or the first that there is, and "crossings" for "sholl".
        region : str, optional
            By default the first that has the measure.
        spine_corrected : bool, optional
            By default true if every cell has spines. Bars show both states unless one is named.
        at, frequency : float, optional
            For "measure" and "factors": a value on the measure's axis. By default it is the lowest
            frequency, or the highest value of another axis.
        level : str, optional
            The level of the second factor; by default the first.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> cells = {"a": [ns.example(), ns.example()], "b": [ns.example(), ns.example()]}
        >>> for cell, share in zip(cells["a"] + cells["b"], (0.01, 0.03, 0.5, 0.52)):
        ...     lost = ns.thin_spines(cell, share, seed=1)
        >>> result = ns.compare(cells, measures="spines", test="robust", step=200)
        >>> result.plot(kind="measure", region="basal").get_ylabel()
        'Spines'
        """
        from neurosculpt.studies.comparison._plot import plot_comparison

        return plot_comparison(self, ax, **options)

    def save(self, folder: FilePath, *, figure_format: str = "png") -> None:
        """Write every table as CSV, and every figure, into a folder.

        Parameters
        ----------
        folder : path
            It is made if need be. Files of the same names are replaced, but never an input.
        figure_format : {"png", "pdf", "svg"}
            That of the figures.

        Examples
        --------
        >>> cells = {"a": [ns.example(), ns.example()], "b": [ns.example(), ns.example()]}
        >>> for cell, share in zip(cells["a"] + cells["b"], (0.01, 0.03, 0.5, 0.52)):
        ...     lost = ns.thin_spines(cell, share, seed=1)
        >>> result = ns.compare(cells, measures="spines", test="robust", step=200)
        >>> result.save("comparison")
        >>> len(pd.read_csv("comparison/summary.csv"))
        2
        """
        from neurosculpt.studies.comparison._layout import save_figures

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


def _in_words(row: Any, label: str) -> dict[str, Any]:
    effect = f"{row.effect_size:.2f} [{row.effect_lower:.2f}, {row.effect_upper:.2f}]"
    return {
        "Region": row.region,
        "Measure": label,
        "Spines": "with" if row.spine_corrected else "without",
        "Reference": _mean_and_sd(row.mean_reference, row.sd_reference, row.n_reference),
        "Group": row.group,
        "Mean ± SD": _mean_and_sd(row.mean_group, row.sd_group, row.n_group),
        "Difference (%)": round(row.difference_percent, 1),
        "Robust P": float(f"{row.p_robust:.2g}"),
        "Adjusted robust P": float(f"{row.p_robust_adjusted:.2g}"),
        "Test": row.test,
        "P": float(f"{row.p:.2g}"),
        "Adjusted P": float(f"{row.p_adjusted:.2g}"),
        "g [95% CI]": "" if pd.isna(row.p) else effect.replace("-", "−"),
    }


def _mean_and_sd(mean: float, sd: float, n: int) -> str:
    return f"{' ± '.join(map(rounded, (mean, sd)[:n]))} ({n})".strip()
