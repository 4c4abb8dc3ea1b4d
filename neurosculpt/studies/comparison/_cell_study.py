"""All that a comparison measures on one cell. This is what its workers run."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import warn
from neurosculpt.anatomy import Scaling, scaling_exponents, sholl
from neurosculpt.cell import Cell, Member, has_spine_sections
from neurosculpt.electrotonic import (
    Backpropagation,
    Transform,
    backpropagation,
    morphoelectrotonic_transform,
)
from neurosculpt.sculpt import correct_for_spines
from neurosculpt.studies.catalogue import Context, Key, Readouts, values_table

TRUNK_RESISTANCE = "trunk_input_resistance_mohm"
# A measure that is given no seed takes 0, so that a comparison repeats.
_AMONG_OTHERS = Context(seed=0, among_others=True)


@dataclass(frozen=True, eq=False)
class Measuring:
    """What is measured on every cell, the `step` of its Sholl analysis, and its spines' `area`."""

    readouts: Readouts
    step: float
    area: str

    def options(self, analysis: str) -> dict[str, Any] | None:
        """The options of an analysis; None if it is not asked for."""
        found = [
            r.options for r in self.readouts.built_in if (r.analysis, r.name) == (analysis, "")
        ]
        return found[0] if found else None


@dataclass(frozen=True, eq=False)
class MeasuredCell:
    """One cell's scalar `values`, its path Sholl table and its scaling exponents."""

    values: pd.DataFrame
    sholl: pd.DataFrame
    scaling: pd.DataFrame
    has_spines: bool
    spines_in_membrane: bool


@dataclass(frozen=True, eq=False)
class TypicalCell:
    """What the figures of single cells show (Figs. 3, 5 and 9)."""

    name: str
    spine_corrected: bool
    scaling: Scaling
    backpropagation: Backpropagation
    outward: Transform
    inward: Transform


def study(measuring: Measuring, member: Member) -> MeasuredCell:
    """Measure one cell without spine correction, and with it if it has spines."""
    cell = member.open()
    has_spines = len(cell.spines) > 0
    shells = sholl(cell, measuring.step, "path")
    # Spines that nobody counted are unknown, and must not enter the means as zeros.
    shells["spines"] = shells["spines"] if has_spines else np.nan
    values, scaling, states = [], [], _states(cell)
    readouts, scaled = measuring.readouts, measuring.options("scaling_exponents")
    anatomical = not readouts.own and {r.record.family for r in readouts.built_in} == {
        "morphometry"
    }
    for corrected in states[:1] if anatomical else states:
        with _in_state(cell, corrected, measuring.area):
            zones = None
            if scaled is not None:
                options: dict[str, Any] = {"spine_heads": corrected, "area": measuring.area}
                zones = scaling_exponents(cell, **options | scaled)
                scaling.append(zones.summary.assign(spine_corrected=corrected))
            for family, found in _measure(cell, measuring, zones, anatomy=corrected == states[0]):
                table = values_table(found).assign(analysis=family)
                table["spine_corrected"] = corrected and family != "morphometry"
                # An exponent that no cell fits is still listed.
                known = table["value"].notna() | (family == "scaling")
                uncounted = table["measure"].str.contains("spine") & (family == "morphometry")
                values.append(table[known & (has_spines | ~uncounted)])
    return MeasuredCell(
        pd.concat(values),
        shells,
        pd.concat(scaling or [pd.DataFrame()]),
        has_spines,
        states == [True],
    )


def study_for_figures(measuring: Measuring, corrected: bool, member: Member) -> TypicalCell:
    """What the figures show of one cell."""
    cell = member.open()
    with _in_state(cell, corrected, measuring.area):
        return TypicalCell(
            member.name,
            corrected,
            scaling_exponents(cell, spine_heads=corrected, area=measuring.area),
            backpropagation(cell, **measuring.options("backpropagation") or {}),
            morphoelectrotonic_transform(cell, direction="out"),
            morphoelectrotonic_transform(cell, direction="in"),
        )


def _states(cell: Cell) -> list[bool]:
    """Whether to measure without its spines' membrane, with it, or both."""
    if cell.spine_correction or has_spine_sections(cell):
        warn("Its spines are part of its membrane already, so it is measured only with them.")
        return [True]
    return [False, True][: 1 + (len(cell.spines) > 0)]


@contextmanager
def _in_state(cell: Cell, corrected: bool, area: str) -> Iterator[None]:
    with cell.trial():
        if corrected and not (cell.spine_correction or has_spine_sections(cell)):
            correct_for_spines(cell, area=area)
        yield


def _measure(
    cell: Cell, measuring: Measuring, zones: Scaling | None, anatomy: bool
) -> Iterator[tuple[str, dict[Key, float]]]:
    """Each readout's family and values. The `anatomy` is the same in every state."""
    for readout in measuring.readouts.built_in:
        family = readout.record.family
        if family == "scaling" and not readout.name:
            yield family, readout.values_in(zones, cell)
        elif family == "morphometry" and anatomy:
            area = {"area": measuring.area} if len(cell.spines) else {}
            yield family, replace(readout, options=area | readout.options).values(cell)
        elif family != "morphometry" and (
            cell.apic or readout.options.get("site") != "apical_trunk"
        ):
            yield family, readout.fixed_on(cell, _AMONG_OTHERS).values(cell)
    if measuring.readouts.own:
        yield "own", measuring.readouts.own_values(cell)
