"""Making and measuring one variant, in this process or in a worker."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from neurosculpt._errors import InputError
from neurosculpt._own_code import call_own
from neurosculpt.cell import (
    Globals,
    can_fork,
    delete_lost,
    fingerprint,
    in_child,
    settle_points,
    spine_count,
    spines_unfolded,
    undisturbed,
)
from neurosculpt.studies.catalogue import Context, Key, Readouts
from neurosculpt.studies.sweeps._design import UNEDITED, Sweep

if TYPE_CHECKING:
    from neurosculpt.cell import Cell

# Room for the rounding of another machine or release of NEURON, and no more.
_SAME = 1e-6
T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Record:
    """A measured variant. `anatomy` is its dendritic length (µm), area (µm²) and spine count.

    `kept` has the unedited cell's and its own means over the places that both have.
    """

    anatomy: list[float]
    values: dict[Key, float]
    length_miss: float | None = None
    warnings: tuple[str, ...] = ()
    kept: dict[Key, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Original:
    """The caller's unedited cell, which every worker must reproduce."""

    fingerprint: str
    record: Record
    settings: Globals


@dataclass(eq=False)
class Runner:
    """Makes and measures the variants of one cell. Call `start`, and then call it with a number.

    A worker gets it with only the `recipe` for the cell and the `original`, and calls `set_up`.
    """

    design: Sweep
    readouts: Readouts
    after_edit: Callable[[Cell], object] | None = None
    recipe: Callable[[], Cell] | None = None
    original: Original | None = None
    cell: Any = None
    _baseline: dict[int, Any] | None = None
    _for_good: ExitStack = field(default_factory=ExitStack)

    def start(self, cell: Cell, context: Context | None = None) -> Record:
        """Set the cell up and measure it. With a `context`, first fix the measures' options."""
        self.cell = cell
        moves = self.design.spine_correction or any(
            each.record.reshapes for each in self.design.factors
        )
        if moves and not self.design.isolate:
            settle_points(cell)
        self.design.set_up(cell)
        if context is not None:
            fixed = self.within(
                UNEDITED, lambda each, *_: self.readouts.fixed_on(each, context).built_in
            )
            self.readouts = replace(self.readouts, built_in=fixed)
        record, self._baseline = self.within(UNEDITED, partial(self._measure, maps=True))
        return record

    def __call__(self, variant: int) -> Record:
        return self.within(variant, self._measure)[0]

    def running(self) -> AbstractContextManager[None]:
        """A block in which to make many variants, and do nothing else with the model."""
        own_code = self.cell is None or self.readouts.run_own_code or self.design.isolate
        return nullcontext() if own_code else undisturbed(self.cell)

    def set_up(self) -> None:
        """Build the cell, and make sure that it is the caller's."""
        if self.recipe is None or self.original is None:
            return
        cell = self.recipe()
        self.original.settings.apply()
        same = fingerprint(cell) == self.original.fingerprint
        differs = difference(self.original.record, self.start(cell))
        if differs or not same:
            raise InputError(
                f"its unedited cell is not the same as yours ({differs or 'in its parameters'}). "
                "Let the builder and your measures set everything that they rely on, such as "
                "parameters and the seeds of any noise, or use one worker."
            )
        # A worker's cell serves nothing else until the runner is dropped.
        self._for_good.enter_context(self.running())

    def within(self, variant: int, work: Callable[[Cell, list[float], float | None], T]) -> T:
        """The value of `work` on a variant, given its cell, its anatomy and its miss."""
        if not self.design.isolate:
            with self.cell.trial():
                return self._make(self.cell, variant, work)
        if can_fork():
            return in_child(partial(self._make, self.cell, variant, work))
        if self.recipe is None:
            raise InputError(
                "This system cannot copy a running process, so each variant needs a new model; "
                "give a morphology file or a builder in place of the Cell."
            )
        self.cell = None
        self.design.set_up(cell := self.recipe())
        return self._make(cell, variant, work)

    def _make(self, cell: Cell, variant: int, work: Callable[..., T]) -> T:
        miss = self.design.edit(cell, variant)
        anatomy = anatomy_of(cell)
        if self.design.isolate:
            delete_lost(cell)
        if self.after_edit is not None:
            with spines_unfolded(cell):
                call_own("The step after_edit", self.after_edit, cell)
        self.design.correct(cell)
        return work(cell, anatomy, miss)

    def _measure(
        self, cell: Cell, anatomy: list[float], miss: float | None, maps: bool = False
    ) -> tuple[Record, Any]:
        found = self.readouts.measure(cell, None if maps else self._baseline)
        return Record(anatomy, found.values, miss, kept=found.kept), found.maps if maps else None


def anatomy_of(cell: Cell) -> list[float]:
    edges = cell.arbor.edges
    return [float(edges.length.sum()), float(edges.area.sum()), spine_count(cell)]


def same_anatomy(first: list[float], second: list[float]) -> bool:
    return all(math.isclose(a, b, rel_tol=_SAME) for a, b in zip(first, second, strict=True))


def difference(first: Record, second: Record, same: float = _SAME) -> str | None:
    """In words, the first thing in which two records differ."""
    if not same_anatomy(first.anatomy, second.anatomy):
        return "in its anatomy"
    for key in first.values | second.values:
        old, new = (record.values.get(key, math.nan) for record in (first, second))
        if not math.isclose(old, new, rel_tol=same, abs_tol=1e-12):
            return f"{key.measure} is {new:.8g}, not {old:.8g}"
    return None
