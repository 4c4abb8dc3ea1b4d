"""Making and measuring one variant, in this process or in a worker."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from neurosculpt._errors import InputError
from neurosculpt.cell import Globals, fingerprint, mechanisms, read_globals
from neurosculpt.studies.catalogue import Key, Readouts
from neurosculpt.studies.sweeps._design import UNEDITED, Sweep

if TYPE_CHECKING:
    from neurosculpt.cell import Cell

# Room for the rounding of another machine or release of NEURON, and no more.
_SAME = 1e-6


@dataclass(frozen=True, slots=True)
class Record:
    """A measured variant. `anatomy` is its dendritic length (µm), area (µm²) and spine count."""

    anatomy: list[float]
    values: dict[Key, float]
    length_miss: float | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Original:
    """The caller's unedited cell, which every worker must reproduce."""

    fingerprint: str
    record: Record
    settings: Globals

    @classmethod
    def of(cls, cell: Cell, record: Record) -> Original:
        names = {name for section in cell.all for name in mechanisms(section)}
        return cls(fingerprint(cell), record, read_globals(sorted(names)))


@dataclass(eq=False)
class Runner:
    """Call it with a variant's number. A worker gets it without `cell`, and calls `set_up`."""

    design: Sweep
    readouts: Readouts
    cell: Any
    recipe: Callable[[], Cell] | None = None
    original: Original | None = None

    def __call__(self, variant: int) -> Record:
        with self.cell.trial():
            miss = self.design.apply(self.cell, variant)
            return Record(anatomy_of(self.cell), self.readouts.measure(self.cell), miss)

    def set_up(self) -> None:
        """Build the cell, and make sure that it is the caller's."""
        if self.recipe is None or self.original is None:
            return
        self.cell = self.recipe()
        self.original.settings.apply()
        differs = difference(self.original.record, self(UNEDITED))
        if differs or fingerprint(self.cell) != self.original.fingerprint:
            raise InputError(
                f"its unedited cell is not the same as yours ({differs or 'in its parameters'}). "
                "Let the builder and your measures set everything that they rely on, such as "
                "parameters and the seeds of any noise, or use one worker."
            )


def anatomy_of(cell: Cell) -> list[float]:
    edges = cell.arbor.edges
    return [float(edges.length.sum()), float(edges.area.sum()), len(cell.spines)]


def same_anatomy(first: list[float], second: list[float]) -> bool:
    return all(math.isclose(a, b, rel_tol=_SAME) for a, b in zip(first, second, strict=True))


def difference(first: Record, second: Record) -> str | None:
    """In words, the first thing in which two records differ."""
    if not same_anatomy(first.anatomy, second.anatomy):
        return "in its anatomy"
    for key in first.values | second.values:
        old, new = (record.values.get(key, math.nan) for record in (first, second))
        if not math.isclose(old, new, rel_tol=_SAME, abs_tol=1e-12):
            return f"{key.measure} is {new:.8g}, not {old:.8g}"
    return None
