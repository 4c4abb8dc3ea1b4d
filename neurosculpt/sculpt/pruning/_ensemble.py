"""Many prunings of one cell to one target, as in Figures 4 to 6 of Narayanan et al. 2005."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, resolve_seed, several, whole
from neurosculpt._errors import counted, noting_warnings
from neurosculpt._notebook import ShownAsTable
from neurosculpt._progress import track
from neurosculpt.arbor import Arbor
from neurosculpt.cell import Cell, require_cell
from neurosculpt.sculpt.pruning._prune import prune
from neurosculpt.sculpt.search import Remodeling
from neurosculpt.sculpt.targets import (
    STATISTICS,
    RatioDistribution,
    Target,
    TargetLike,
    read_target,
    rows_on,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHELL = ["region", "r_inner_um", "r_outer_um"]
COLUMNS = {"length": "length_{}_um", "branch_points": "branch_points_{}"}


@dataclass(frozen=True, eq=False, repr=False)
class PruningEnsemble(ShownAsTable):
    """What `pruning_ensemble` found.

    Attributes
    ----------
    summary : pandas.DataFrame
        For each shell and `measure` ("length" in µm, or "branch_points"): what it held `before`,
        and its `mean` and `sem` after pruning. `reduction_percent` is the median reduction, and
        `mode_percent` is the most likely one by the target's group statistics.
    shells : pandas.DataFrame
        The table of each `pruning`, one below the other.
    series : dict
        The anatomy at each amount, for one seed, from the unpruned cell at 0.
    target : Target
        The target.
    seed : int
        The seed of the first pruning; the others take the following ones.

    Examples
    --------
    >>> ns.pruning_ensemble(ns.example(), "ca3-stress", 3, amounts=[0.3], seed=1)
    <3 prunings to ca3-stress, which remove ...% of the length; seed 1>
    """

    summary: pd.DataFrame
    shells: pd.DataFrame
    series: dict[float, Arbor]
    target: Target
    seed: int

    def __repr__(self) -> str:
        totals = self.shells.groupby("pruning")[["length_achieved_um", "length_before_um"]].sum()
        lost = 100 * (1 - totals["length_achieved_um"] / totals["length_before_um"])
        return (
            f"<{counted(len(lost), 'pruning')} to {self.target.name}, which remove "
            f"{lost.min():.0f} to {lost.max():.0f}% of the length; seed {self.seed}>"
        )

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "profile",
        measure: str = "length",
        shell: tuple[str, float] = ("apical", 375),
    ) -> Axes:
        """Draw one panel of the paper's Figures 4 to 6.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"profile", "distribution", "modes", "series"}
            Each shell before and after (Figure 4); one shell's reductions against the groups'
            distribution (5A); each shell's reduction against that distribution's mode (5B and
            5C); or the cell at each amount (6).
        measure : {"length", "branch_points"}
            What the first three kinds show.
        shell : (str, float)
            For "distribution", the region and a distance in µm that lies in the shell.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> result = ns.pruning_ensemble(ns.example(), "ca3-stress", 2, method="mode", amounts=[])
        >>> ax = result.plot(kind="modes")
        """
        from neurosculpt.sculpt.pruning import _figures

        kind = choice("kind", kind, ("profile", "distribution", "modes", "series"))
        rows = self.summary[self.summary["measure"] == choice("measure", measure, COLUMNS)]
        if kind == "series":
            return _figures.plot_series(self.series, ax)
        if kind == "distribution":
            reductions = self.shells[_SHELL].assign(reduction=_reductions(self.shells, measure))
            return _figures.plot_distribution(self.target, reductions, measure, shell, ax)
        draw = _figures.plot_profile if kind == "profile" else _figures.plot_modes
        return draw(rows, measure, self.target.distance, ax)


def pruning_ensemble(
    cell: Cell,
    target: TargetLike,
    prunings: int = 100,
    *,
    method: str = "sample",
    amounts: Sequence[float] = (0.15, 0.3, 0.45, 0.6, 0.75),
    seed: int | None = None,
) -> PruningEnsemble:
    """Prune a cell many times to see how well it follows a target. The cell is left as it was.

    Parameters
    ----------
    cell : Cell
        The cell.
    target, method
        As for `prune`.
    prunings : int
        How many prunings to make, each to the whole target.
    amounts : list of float
        The shares of the length that are removed in one further series of prunings.
    seed : int, optional
        Makes the result repeatable.

    Returns
    -------
    PruningEnsemble

    Examples
    --------
    >>> result = ns.pruning_ensemble(ns.example(), "ca3-stress", 3, amounts=[0.3], seed=1)
    >>> list(result.series)
    [0.0, 0.3]
    """
    arbor, plan, seed = require_cell(cell).arbor, read_target(target), resolve_seed(seed)

    def pruned(**options: Any) -> Remodeling:
        # The extent and the misses, of which a pruning warns, are what the result shows.
        with cell.trial(), noting_warnings():
            return prune(cell, plan, method=method, **options)

    numbers = range(whole("prunings", prunings, 1, 10_000))
    shells = pd.concat(
        [pruned(seed=seed + i).table.assign(pruning=i + 1) for i in track(numbers, "Prunings")],
        ignore_index=True,
    )
    series = {amount: pruned(amount=amount, seed=seed).after for amount in several(amounts)}
    summary = pd.concat(
        [_summary(shells, plan, arbor, each) for each in COLUMNS], ignore_index=True
    )
    return PruningEnsemble(summary, shells, {0.0: arbor} | series, plan, seed)


def _reductions(shells: pd.DataFrame, measure: str) -> pd.Series:
    before, after = (shells[COLUMNS[measure].format(each)] for each in ("before", "achieved"))
    return 100 * (1 - after / before.where(before > 0))


def _summary(shells: pd.DataFrame, target: Target, arbor: Arbor, measure: str) -> pd.DataFrame:
    before, after = (COLUMNS[measure].format(each) for each in ("before", "achieved"))
    groups = shells.assign(reduction=_reductions(shells, measure)).groupby(_SHELL, sort=False)
    table = groups.agg(
        before=(before, "first"),
        mean=(after, "mean"),
        sem=(after, "sem"),
        reduction_percent=("reduction", "median"),
    ).reset_index()
    modes = np.full(len(table), math.nan)
    for index, row in enumerate(rows_on(target, arbor) if target._has_statistics else ()):
        statistics = target.table[list(STATISTICS[measure])].iloc[row]
        if row >= 0 and statistics.notna().all() and statistics.iloc[2] > 0:
            modes[index] = max(100 * (1 - RatioDistribution(*statistics).mode), 0)
    table.insert(3, "measure", measure)
    return table.assign(mode_percent=modes)
