"""Fitting a cell's leak and capacitance to a recording."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from neurosculpt import electrotonic
from neurosculpt._checks import positive
from neurosculpt._errors import InputError, Unmeasurable, noting_warnings, warn
from neurosculpt.cell import LEAKS, Cell, find_site, leak, one_edit, require_cell
from neurosculpt.physiology._factor_search import FactorSearch
from neurosculpt.sculpt import chosen_segments, recorded

_LIMITS = (1e-3, 1e3)
_CLOSE = 1e-3
# Capacitances in µF/cm² outside which a fit says more about the reconstruction than the membrane.
_USUAL_CM = (0.4, 3.0)


def fit_membrane(
    cell: Cell,
    *,
    input_resistance: float,
    time_constant: float | None = None,
    where: Any = None,
    region: str | None = None,
) -> pd.Series:
    """Scale the leak, and the capacitance, until the cell matches its recording.

    Correct for spines first, since they are part of the membrane that was recorded. On an active
    cell the channels take part in both measures, as they did in the recording.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    input_resistance : float
        The recorded input resistance at the soma, in MΩ. It sets the leak.
    time_constant : float, optional
        The recorded membrane time constant, in ms. It sets the capacitance.
    where, region : optional
        Scale the membrane only there, as in `scale_membrane`.

    Returns
    -------
    pandas.Series
        The `leak_factor` and the `capacitance_factor` that were applied.

    Examples
    --------
    >>> cell = ns.example()
    >>> factors = ns.fit_membrane(cell, input_resistance=60, time_constant=12)
    >>> round(ns.input_resistance(cell)), round(ns.time_constant(cell))
    (60, 12)
    """
    resistance = positive("input_resistance", input_resistance, unit="MΩ")
    slowest = None if time_constant is None else positive("time_constant", time_constant, unit="ms")
    shares, sections = chosen_segments(require_cell(cell), where, region), cell.all
    leaks = sorted({name for index in shares if (name := leak(sections[index]))})
    if not leaks:
        raise InputError(
            f"{cell.name} has no leak to scale there ({', '.join(LEAKS)}); insert pas."
        )
    arguments = {"input_resistance": resistance, "time_constant": slowest, "region": region}
    arguments |= recorded(cell, where=where)

    def apply(factors: dict[str, float]) -> None:
        with one_edit(cell, "fit_membrane", arguments, reshapes=False) as editor:
            for name, factor in factors.items():
                editor.scale_variable(
                    name, {i: 1 + (factor - 1) * own for i, own in shares.items()}
                )

    def measured(measure: Callable[[Cell], float], factors: dict[str, float]) -> float:
        with cell.trial(), noting_warnings(), suppress(Unmeasurable):
            apply(factors)
            return measure(cell)
        return math.nan

    def fitted(
        measure: Callable[[Cell], float], goal: float, names: list[str], words: tuple[str, str, str]
    ) -> dict[str, float]:
        search = FactorSearch(
            lambda f: measured(measure, factors | dict.fromkeys(names, f)), goal, _LIMITS
        )
        factor = search.best(1e-5)
        if not abs(search.values[factor] / goal - 1) < _CLOSE:
            reached = [value for value in search.values.values() if math.isfinite(value)] or [
                math.nan
            ]
            raise InputError(
                f"No {words[0]} gives {cell.name} {words[1]} of {goal:g} {words[2]}: from a "
                f"thousandth to a thousand times its own, it has {min(reached):.4g} to "
                f"{max(reached):.4g} {words[2]}. Check the value and its unit, and the cell's size "
                "and channels."
            )
        return dict.fromkeys(names, factor)

    factors: dict[str, float] = {}
    dynamic = partial(electrotonic.input_resistance, channels="dynamic")
    # The steady state does not depend on the capacitance, so the two fits do not disturb each
    # other.
    factors |= fitted(dynamic, resistance, leaks, ("leak", "an input resistance", "MΩ"))
    if slowest is not None:
        factors |= fitted(
            electrotonic.time_constant, slowest, ["cm"], ("capacitance", "a time constant", "ms")
        )
    apply(factors)
    if "cm" in factors and not _USUAL_CM[0] <= (cm := find_site(cell, None).cm) <= _USUAL_CM[1]:
        warn(
            f"The fit gives {cell.name} a capacitance of {cm:.2g} µF/cm², where membrane has about "
            "1. The reconstruction may lack spines or dendrite, or the electrode may have added a "
            "leak."
        )
    return pd.Series(
        {"leak_factor": factors[leaks[0]], "capacitance_factor": factors.get("cm", 1.0)}
    )
