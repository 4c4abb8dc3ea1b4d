"""How far a conductance would have to change to bring a measure back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import number
from neurosculpt._errors import InputError, noting_warnings, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt.cell import (
    Cell,
    began_without_spines,
    can_fork,
    committed_edits,
    in_child,
    require_cell,
    undo_back_to,
    where_as_text,
)
from neurosculpt.physiology import FactorSearch
from neurosculpt.sculpt import range_variable, scale_membrane
from neurosculpt.studies.catalogue import (
    EDITS,
    Context,
    Key,
    Readout,
    Readouts,
    label_of,
    read_measures,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLOSE = 0.005
_PRECISION = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Rescue(ShownAsTable):
    """What `rescue` found.

    Attributes
    ----------
    factor : float
        The factor that meets the goal; if none does, the one that comes nearest.
    goal : float
        The value that was wanted.
    value : float
        The measure with that factor.
    reached : bool
        Whether the value is within 0.5% of the goal.
    measure, by : str
        What was measured, and what was scaled.
    tried : pandas.DataFrame
        Each `factor` that was tried, with its `value`.

    Examples
    --------
    >>> cell = ns.example()
    >>> ns.scale_membrane(cell, "g_pas", 2)
    >>> ns.rescue(cell, "input_resistance", "g_pas")
    <Rescue: g_pas × 0.5 brings input_resistance_mohm back to ...>
    """

    factor: float
    goal: float
    value: float
    reached: bool
    measure: str
    by: str
    tried: pd.DataFrame

    _TABLE = "tried"

    def __repr__(self) -> str:
        outcome = (
            f"back to {self.goal:.4g}"
            if self.reached
            else f"only to {self.value:.4g}, not {self.goal:.4g}"
        )
        return f"<Rescue: {self.by} × {self.factor:.3g} brings {self.measure} {outcome}>"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the measure against the factors that were tried, with the goal.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = ns.rescue(ns.example(), "input_resistance", "g_pas", goal=50).plot()
        """
        from neurosculpt.drawing import style

        ax = style.axis(ax)
        ax.axhline(self.goal, color=style.MUTED, linestyle="--", label="goal")
        ax.semilogx(self.tried["factor"], self.tried["value"], "o-", color=style.INK, markersize=3)
        found = f"× {self.factor:.3g}" + " (nearest)" * (not self.reached)
        ax.plot(self.factor, self.value, "o", color=style.PALETTE[1], markersize=8, label=found)
        for set_format in (ax.xaxis.set_major_formatter, ax.xaxis.set_minor_formatter):
            set_format("{x:g}")
        ax.set(
            xlabel=style.plain(f"Factor on {self.by}"), ylabel=style.plain(label_of(self.measure))
        )
        style.legend(ax)
        return ax


def rescue(
    cell: Cell,
    measure: Any,
    by: str,
    *,
    goal: float | None = None,
    limits: tuple[float, float] = (0.1, 10),
    where: Any = None,
    region: str | None = None,
    between: tuple[float | None, float | None] | None = None,
    of: str | None = None,
) -> Rescue:
    """Find how far a conductance would have to change to bring a measure back. It leaves no trace.

    Parameters
    ----------
    cell : Cell
        The edited cell.
    measure : str, dict or function
        One number, as in `experiment`: "input_resistance", `{"spikes": {"currents": 0.2}}`, or your
        own function of a cell. A count comes in steps, and gets the middle of the range that fits.
    by : str
        The range variable to scale, as in `scale_membrane`.
    goal : float, optional
        The value to reach. The default is that of the unedited cell, which keeps the edits that
        describe the model: its membrane, its fit, and its spines with their correction.
    limits : (float, float)
        The least and the greatest factor to try.
    where, region, between : optional
        Scale only there, as in `scale_membrane`.
    of : {"apical", "basal"}, optional
        For a measure that has a value for each region, the one to bring back.

    Returns
    -------
    Rescue
        If no factor within the limits does it, `reached` is False, and you are warned.

    Examples
    --------
    >>> cell = ns.example()
    >>> _ = ns.cut(cell, "tuft")
    >>> result = ns.rescue(cell, "input_resistance", "g_pas")
    >>> result.reached and result.factor > 1
    True
    """
    range_variable(require_cell(cell), by)
    low, high = _checked_limits(limits)
    readouts = measure if isinstance(measure, Readouts) else _one_measure(measure)
    if goal is None:
        readouts, goal = _as_unedited(cell, readouts, of)
    elif not isinstance(measure, Readouts):
        readouts = readouts.fixed_on(cell, Context(0))
    goal = number("goal", goal)

    def scaled(factor: float) -> float:
        with cell.trial(), noting_warnings():
            scale_membrane(cell, by, factor, where=where, region=region, between=between)
            return _value(readouts.measure(cell, {}).values, of)

    search = FactorSearch(scaled, goal, (low, high))
    factor = search.best(_PRECISION)
    value, name = search.values[factor], [*readouts.names, *readouts.own][0]
    reached = math.isclose(value, goal, rel_tol=_CLOSE, abs_tol=1e-12)
    tried = pd.DataFrame(sorted(search.values.items()), columns=["factor", "value"])
    if not reached:
        jumps = bool(tried["value"].min() < goal < tried["value"].max())
        warn(
            f"No factor of {by} from {low:g} to {high:g} brings {name} back to {goal:.4g}"
            f"{', which it jumps over' * jumps}; the nearest is {value:.4g}, at {factor:.3g}."
        )
    return Rescue(factor, goal, value, reached, name, by, tried)


def with_goal(cell: Cell, options: dict[str, Any], context: Context) -> dict[str, Any]:
    """The options of a rescue in a study whose unedited cell this is."""
    readouts = _one_measure(options["measure"]).fixed_on(cell, Context(context.seed))
    goal = (
        _goal(cell, readouts, options.get("of")) if options.get("goal") is None else options["goal"]
    )
    return options | {
        "measure": readouts,
        "goal": goal,
        "where": where_as_text(cell, options.get("where")),
    }


def _one_measure(measure: Any) -> Readouts:
    """An analysis stands for its first measure."""
    measures = (
        {"measure": measure}
        if callable(measure) and "<" in getattr(measure, "__name__", "<")
        else measure
    )
    readouts = read_measures([measures])
    if len(readouts.built_in) + len(readouts.own) > 1:
        raise InputError("A rescue brings back one measure; give only one.")
    return replace(
        readouts, built_in=[replace(each, measures=each.measures[:1]) for each in readouts.built_in]
    )


def _value(values: Mapping[Key, float], of: str | None) -> float:
    found = [value for key, value in values.items() if of in (None, key.region)]
    if len(found) > 1:
        raise InputError(
            f"The measure gives {len(found)} numbers, and a rescue needs one. Give it one "
            "frequency or "
            "current, as in {'l_in': {'frequencies': 0}}, and choose a region with of=."
        )
    return found[0] if found else math.nan


def _goal(cell: Cell, readouts: Readouts, of: str | None) -> float:
    if math.isnan(goal := _value(readouts.measure(cell).values, of)):
        raise InputError(f"The unedited {cell.name} has no value of this measure; give goal=.")
    return goal


def _as_unedited(cell: Cell, readouts: Readouts, of: str | None) -> tuple[Readouts, float]:
    """The measure as it is fixed on the unedited cell, and its value there."""
    history = cell.history
    # The first spines of a bare cell are part of its description too.
    spines = [each for each in history if each.name == "add_spines"][: began_without_spines(cell)]
    describes = [
        EDITS[edit.name].sets_up or any(edit is each for each in spines) for edit in history
    ]
    first = describes.index(False) if False in describes else len(history)
    # A fit that came after a change was made for the changed cell.
    again = [
        e
        for e, kept in zip(history[first:], describes[first:], strict=True)
        if kept and e.name != "fit_membrane"
    ]
    # Sites are given on the cell as it is now.
    readouts = replace(
        readouts, built_in=[each.with_lasting_site(cell) for each in readouts.built_in]
    )

    def measured() -> tuple[list[Readout], float]:
        fixed = readouts.fixed_on(cell, Context(0))
        return fixed.built_in, _goal(cell, fixed, of)

    def taken_back() -> tuple[list[Readout], float]:
        undo_back_to(cell, first)
        for edit in again:
            seed = {} if edit.seed is None else {"seed": edit.seed}
            EDITS[edit.name].function(cell, **edit.arguments, **seed)
        return measured()

    if first < len(history) and not (can_fork() and first >= committed_edits(cell)):
        reason = "its edits are committed" if can_fork() else "this system cannot copy a process"
        raise InputError(
            f"The unedited {cell.name} cannot be measured, since {reason}; give goal=."
        )
    built_in, goal = in_child(taken_back) if first < len(history) else measured()
    return replace(readouts, built_in=built_in), goal


def _checked_limits(limits: Any) -> tuple[float, float]:
    if np.shape(limits) != (2,):
        raise InputError(
            f"limits={limits!r} is not a pair; give the least and the greatest factor."
        )
    low = number("limits[0]", limits[0], 1e-6, 1e6)
    return low, number("limits[1]", limits[1], low * 1.001, 1e6)
