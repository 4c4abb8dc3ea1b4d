"""What a pruning or a growth was asked to do, and what it did."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from neurosculpt._checks import choice
from neurosculpt._errors import counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Section
from neurosculpt.arbor import Arbor
from neurosculpt.sculpt.targets import ELSEWHERE, Contents, Shells

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.cell import Loss

# A miss is large above this share of the wanted length, or of the wanted branch points. The best
# possible prunings of a real cell miss a quarter of the branch points that sampled targets want.
_LARGE_LENGTH_MISS = 0.10
_LARGE_BRANCH_POINT_MISS = 0.5
_FEW_BRANCH_POINTS = 3
_SHELLS_NAMED = 4


@dataclass(frozen=True, eq=False, repr=False)
class Remodeling(ShownAsTable):
    """The outcome of `prune`, `grow` or `cut`, measured on the edited sections.

    Attributes
    ----------
    table : pandas.DataFrame
        For each shell, the length and the branch points that it held before, was wanted to hold,
        and holds now ("achieved").
    distance : {"radial", "path"}
        How the shells are measured.
    seed : int or None
        The seed that repeats the edit.
    before, after : Arbor
        The two anatomies.
    length_change, length_miss : float
        The change of the cell's length, where -0.3 means 30% less; and the shells' summed miss, as
        a share of the wanted change.
    branch_point_miss, lost_spines : int
        The shells' summed miss in branch points, and the number of spines that went.
    lost_synapses : pandas.DataFrame
        The synapses that lost their dendrite, and are silent until the edit is undone.

    Examples
    --------
    >>> ns.cut(ns.example(), "basal").lost_spines
    2258
    """

    table: pd.DataFrame
    distance: str
    seed: int | None
    before: Arbor
    after: Arbor
    _loss: Loss | None = None

    _TABLE = "table"

    def __repr__(self) -> str:
        return f"<Remodeling: {self._summary}>"

    @property
    def length_change(self) -> float:
        """The change of the whole cell's dendritic length, where -0.3 means 30% less."""
        return float(self.after.edges.length.sum() / self.before.edges.length.sum() - 1)

    @cached_property
    def length_miss(self) -> float:
        """Σ|achieved − wanted| over the shells, as a share of the length to remove or add.

        It is 0 if no change of length was wanted and none was made.
        """
        wanted = self._summed_gap("length_wanted_um", "length_before_um")
        missed = self._summed_gap("length_achieved_um", "length_wanted_um")
        if wanted > 0:
            return missed / wanted
        return 0.0 if missed < 0.01 else np.inf

    @property
    def branch_point_miss(self) -> int:
        """Σ|achieved − wanted| over the shells for which the target gives branch points."""
        return int(self._summed_gap("branch_points_achieved", "branch_points_wanted"))

    @property
    def lost_spines(self) -> int:
        """How many spines went with their dendrite."""
        return 0 if self._loss is None else self._loss.spines

    @property
    def lost_synapses(self) -> pd.DataFrame:
        """The synapses that lost their dendrite, and are silent until the edit is undone."""
        if self._loss is None:
            return pd.DataFrame(columns=["synapse", "section", "x"])
        return self._loss.synapses

    def locate(self, section: Section, x: float) -> tuple[Section, float] | None:
        """Find where a place from just before this edit is now. `Cell.locate` follows all edits.

        Parameters
        ----------
        section : Section or str
            A section, or its name.
        x : float
            The place on it before the edit.

        Returns
        -------
        tuple or None
            The section and the new x, or None if the place is gone.

        Examples
        --------
        >>> cell = ns.example()
        >>> ns.cut(cell, "tuft").locate(*cell.site(800)) is None
        True
        """
        return (section, x) if self._loss is None else self._loss.locate(section, x)

    def plot(self, ax: Axes | None = None, *, kind: str = "length", view: str = "xy") -> Axes:
        """Draw what each shell held, was wanted to hold and holds now, or draw the cell.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"length", "branch_points", "cell"}
            What to draw.
        view : {"xy", "xz", "yz", "upright"}
            As in `plot_cell`, for the cell.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = ns.prune(ns.example(), "uniform", amount=0.4, region="basal", seed=1).plot()
        """
        from neurosculpt.drawing import draw_change
        from neurosculpt.sculpt.search._figures import plot_shells

        if choice("kind", kind, ("length", "branch_points", "cell")) == "cell":
            return draw_change(self.before, self.after, ax, view)
        return plot_shells(self.table, self.distance, kind, self.length_change > 0, ax)

    @property
    def _summary(self) -> str:
        length = [each.edges.length.sum() for each in (self.before, self.after)]
        forks = [(each.branches.children > 1).sum() for each in (self.before, self.after)]
        change = (
            f"{length[0]:,.0f} to {length[1]:,.0f} µm ({self.length_change:+.1%}) and "
            f"{forks[0]:,.0f} to {forks[1]:,.0f} branch points"
        )
        if self.seed is None:
            return change
        return (
            f"{change}; missed by {self.length_miss:.1%} and "
            f"{counted(self.branch_point_miss, 'branch point')}; seed {self.seed}"
        )

    def _summed_gap(self, first: str, second: str) -> float:
        """Σ|first − second| over the shells that have both columns."""
        return float(np.nansum(np.abs(self.table[first].values - self.table[second].values)))

    @property
    def _length_errors(self) -> pd.Series:
        return self.table["length_achieved_um"] - self.table["length_wanted_um"]

    @property
    def _branch_point_errors(self) -> pd.Series:
        return self.table["branch_points_achieved"] - self.table["branch_points_wanted"]


def shell_table(
    shells: Shells, before: Contents, change: Contents, sign: int, after: Arbor
) -> pd.DataFrame:
    """`Remodeling.table` for a wanted `change` that adds (`sign` 1) or removes (-1)."""
    achieved = shells.contents(after)
    table = pd.DataFrame(
        {
            "region": shells.region,
            "r_inner_um": shells.inner,
            "r_outer_um": shells.outer,
            "length_before_um": before.length,
            "length_wanted_um": before.length + sign * change.length,
            "length_achieved_um": achieved.length,
            "branch_points_before": before.branch_points.astype(np.int64),
            "branch_points_wanted": before.branch_points + sign * np.round(change.branch_points),
            "branch_points_achieved": achieved.branch_points.astype(np.int64),
        }
    )
    return table if shells.only is None else table[shells.region != ELSEWHERE]


def warn_of_large_miss(result: Remodeling, reason: str) -> None:
    """Name the shells that are furthest off, if the miss is large."""
    table = result.table
    wanted = result._summed_gap("branch_points_wanted", "branch_points_before")
    misses = []
    if result.length_miss > _LARGE_LENGTH_MISS and result._length_errors.abs().sum() > 0.01:
        size = f"{result._length_errors.abs().sum():,.4g} µm"
        if np.isfinite(result.length_miss):
            size = f"{result.length_miss:.0%} of the length wanted"
        misses.append(f"{size}, most in {_worst(table, result._length_errors, '{:+,.1f} µm')}")
    if result.branch_point_miss > max(_FEW_BRANCH_POINTS, _LARGE_BRANCH_POINT_MISS * wanted):
        size = counted(result.branch_point_miss, "branch point")
        misses.append(f"{size}, most in {_worst(table, result._branch_point_errors, '{:+.0f}')}")
    if misses:
        warn(f"The target was missed by {'; and by '.join(misses)}. {reason}")


def _worst(table: pd.DataFrame, errors: pd.Series, style: str) -> str:
    size = errors.abs()
    worst = table.loc[size[size >= 0.1 * size.max()].nlargest(_SHELLS_NAMED).index]
    return ", ".join(
        f"{row.region} {row.r_inner_um:g}–{row.r_outer_um:g} µm ({style.format(errors[row.Index])})"
        for row in worst.itertuples()
    )
