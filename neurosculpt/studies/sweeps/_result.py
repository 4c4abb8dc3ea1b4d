"""A finished experiment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from neurosculpt._checks import choice, whole
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt.cell import Cell, require_cell
from neurosculpt.studies.sweeps._design import UNEDITED, Sweep
from neurosculpt.studies.sweeps._runner import anatomy_of, same_anatomy
from neurosculpt.studies.sweeps._shares import shares_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Experiment(ShownAsTable):
    """The outcome of `experiment`.

    A mean over dendrite changes because signals change, and because lost places leave the mean. The
    columns with `_kept` in their names compare only the places that both cells have.

    Attributes
    ----------
    results : pandas.DataFrame
        A row for each variant and measure, with its `value`, the unedited `baseline`, and the
        `change`.
    effects : pandas.DataFrame
        Each treatment's mean `change`, with its 95% interval from `lower` to `upper`, also in per
        cent. For one cell, `n` counts replicates. For several, it counts cells, and
        `variance_between` and `variance_within` split the scatter.
    contrasts : pandas.DataFrame
        The same for the `difference` from the matched control.
    failures : pandas.DataFrame
        The variants, and any cells, that have no results, each with its `error`.
    warnings : tuple of str
        What the run warned of.
    manifest : dict
        How all was made.
    folder : pathlib.Path or None
        Where it is saved.
    cells : pandas.DataFrame
        For several cells, each one's `group`, its own `seed`, and any `error`.
    cell_effects, cell_contrasts : pandas.DataFrame
        Each cell's own effects and contrasts, over its replicates.
    group_effects : pandas.DataFrame
        The effects over the cells of each group.
    group_differences : pandas.DataFrame
        Each group's effect minus the first group's, with Welch's interval and `p`. `p_robust`
        is more cautious where the groups differ much in size, and the report goes by it.

    Examples
    --------
    >>> edits = {"cut": {"where": [None, "tuft"]}}
    >>> ns.experiment(ns.example(), edits, measures="input_resistance", replicates=1, seed=1)
    <Experiment on pyramid: cut (2 levels), 1 replicate, 2 variants; seed 1>
    """

    results: pd.DataFrame
    effects: pd.DataFrame
    contrasts: pd.DataFrame
    failures: pd.DataFrame
    warnings: tuple[str, ...]
    manifest: dict[str, Any]
    folder: Path | None
    _design: Sweep
    _anatomies: dict[int, list[float]] = field(default_factory=dict)
    # The caller's own cell, if there is one to borrow, and the way to load a file anew.
    _live: Cell | None = None
    _reload: Callable[[], Cell] | None = None
    # The user's own step, which a folder does not hold.
    _after_edit: Callable[[Cell], object] | None = None
    _opened: bool = False
    _by_cell: dict[str, Experiment] = field(default_factory=dict)
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    cell_effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    cell_contrasts: pd.DataFrame = field(default_factory=pd.DataFrame)
    group_effects: pd.DataFrame = field(default_factory=pd.DataFrame)
    group_differences: pd.DataFrame = field(default_factory=pd.DataFrame)

    _TABLE = "effects"

    def __repr__(self) -> str:
        design = self._design
        factors = " × ".join(
            f"{factor.name} ({counted(len(factor.levels), 'level')})" for factor in design.factors
        )
        failed = f", {len(self.failures):,} without results" * (not self.failures.empty)
        return (
            f"<Experiment on {self.manifest['cell']['name']}: {factors}"
            f"{' with control' * bool(design.control)}, {counted(design.replicates, 'replicate')}, "
            f"{counted(len(design.variants), 'variant')}{' each' * bool(self._by_cell)}{failed}; "
            f"seed {design.seed}>"
        )

    @cached_property
    def shares(self) -> pd.DataFrame:
        """The effect of several edits together, split among them.

        There is a row for each treatment in which all factors act, each measure and each `factor`.
        Its `share` is its Shapley value: what it adds, averaged over all orders of the factors. The
        shares sum to the whole `change`. `alone` is the factor's effect by itself, and
        `interaction` is the whole minus the sum of those. Each factor needs its level of no change.
        """
        return shares_table(self._design, self.results)

    def plot(self, ax: Axes | None = None, *, kind: str = "dose", **options: Any) -> Axes:
        """Draw a dose–response curve, all the effects at a glance, or the factors' shares.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"dose", "effects", "groups", "shares", "curve"}
            "dose" is one measure's change against one factor. "effects" is every measure's change
            at the strongest treatment. "groups" shows those for each group of cells, and "shares"
            splits them among the factors. "curve" is a measure against its frequency, current or
            input rate, with a line for each level.
        measure : str, optional
            For "dose" and "curve"; by default `l_out`, or the first.
        frequency : float, optional
            For "dose", the frequency, current or input rate; by default the lowest.
        factor : str, optional
            The factor that varies; by default the first.
        at : dict, optional
            The levels at which the other factors are held; by default their mildest.
        percent : bool
            For "dose", whether to show the change in per cent, or in the measure's own unit.
        kept : bool
            For "dose", show the change at the places that both cells have.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> edits = {"scale_diameters": {"factor": [1, 0.9, 0.8]}}
        >>> result = ns.experiment(ns.example(), edits, measures="l_in", replicates=1)
        >>> ax = result.plot(measure="l_in", frequency=100)
        """
        from neurosculpt.studies.sweeps._figures import plot_curves, plot_dose_response
        from neurosculpt.studies.sweeps._overview import plot_effects, plot_groups, plot_shares

        if self.effects.empty:
            raise InputError("No variant of this experiment gave results; see its failures.")
        design = self._design
        if choice("kind", kind, ("dose", "effects", "groups", "shares", "curve")) == "effects":
            return plot_effects(design, self.effects, self.cell_effects, ax, **options)
        if kind == "groups":
            if self.group_effects.empty:
                raise InputError("This experiment has no groups of cells; choose another kind.")
            return plot_groups(design, self.group_effects, self.cell_effects, ax, **options)
        if kind == "shares":
            return plot_shares(design, self.shares, self.effects, ax, **options)
        if kind == "curve":
            return plot_curves(design, self.effects, ax, **options)
        dots = self.cell_effects if self._by_cell else self.results
        return plot_dose_response(design, self.effects, dots, ax, **options)

    def rebuild(self, variant: int, cell: Cell | str | None = None) -> Cell:
        """Make one variant again, as a live cell. Its anatomy is checked against the saved one.

        Parameters
        ----------
        variant : int
            Its number in `results`; 0 is the unedited cell.
        cell : Cell or str, optional
            An experiment on a file loads it anew. One on a `Cell` or a builder needs the unedited
            cell, and edits it in place, undoably. For several cells, give the name of one, or the
            unedited `Cell` itself.

        Returns
        -------
        Cell

        Examples
        --------
        >>> edits = {"thin_spines": {"fraction": [0.5]}}
        >>> result = ns.experiment("cell.swc", edits, spines="cell-spines.csv", measures="spines")
        >>> len(result.rebuild(1).spines)
        2140
        """
        if self._by_cell or isinstance(cell, str):
            return self._part_for(cell).rebuild(variant, None if isinstance(cell, str) else cell)
        design = self._design
        variant = whole("variant", variant, 0, len(design.variants))
        if cell is None and self._reload is None:
            raise InputError(
                "This experiment ran on a live model, which its folder does not hold; give the "
                "unedited Cell, as in rebuild(variant, cell)."
            )
        live = self._reload() if cell is None and self._reload else require_cell(cell)
        if not same_anatomy(anatomy_of(live), self._anatomies[UNEDITED]):
            raise InputError(f"{live.name} is not this experiment's unedited cell; give that one.")
        edits = len(live.history)
        try:
            design.set_up(live)
            design.edit(live, variant)
            design.correct(live)
            self._check(variant, anatomy_of(live))
        except BaseException:
            while len(live.history) > edits:
                live.undo()
            raise
        if design.after_edit:
            warn(
                f"The experiment ran {design.after_edit['function']} after its edits, and this "
                "cell has not had that step. Call cell.commit(), and then that function."
            )
        return live

    def _part_for(self, cell: Cell | str | None) -> Experiment:
        """The experiment on one of several cells."""
        parts = self._by_cell or {self.manifest["cell"]["name"]: self}
        if isinstance(cell, str):
            return parts[choice("cell", cell, parts)]
        if cell is None:
            raise InputError(f"This experiment has several cells; name one of {', '.join(parts)}.")
        anatomy = anatomy_of(require_cell(cell))
        alike = [
            each for each in parts.values() if same_anatomy(anatomy, each._anatomies[UNEDITED])
        ]
        alike = [each for each in alike if each._live is cell] or alike
        if len(alike) != 1:
            raise InputError(f"{cell.name} is not exactly one of this experiment's unedited cells.")
        return alike[0]

    def _check(self, variant: int, anatomy: list[float]) -> None:
        saved = self._anatomies.get(variant and self._design.first_like(variant))
        if saved and not same_anatomy(anatomy, saved):
            versions = ", ".join(map(" ".join, self.manifest["software"].items()))
            raise InputError(
                f"Variant {variant} does not come out as it did in the experiment; rebuild it with "
                f"the software that made it: {versions}."
            )
