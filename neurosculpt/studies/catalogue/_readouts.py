"""What is measured in a study: analyses with their options, and the user's own functions."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from neurosculpt import cell as cells
from neurosculpt import electrotonic
from neurosculpt._errors import InputError, Unmeasurable, warn
from neurosculpt._own_code import call_own
from neurosculpt.studies.catalogue._analyses import ANALYSES
from neurosculpt.studies.catalogue._labels import AXES
from neurosculpt.studies.catalogue._records import AnalysisRecord, Context, Prepared
from neurosculpt.studies.catalogue._stored import as_json, described

if TYPE_CHECKING:
    from neurosculpt.cell import Cell

WHOLE_CELL = "cell"


class Key(NamedTuple):
    """What a value is a value of. It lies `at` a place on an `axis`, if the measure has one."""

    measure: str
    region: str
    at: float | None = None
    axis: str = "frequency_hz"


class Measured(NamedTuple):
    """A cell's finite `values`; for means over places, the baseline's and its own over the places
    that both have (`kept`); and the `maps` behind those means, by readout.
    """

    values: dict[Key, float]
    kept: dict[Key, tuple[float, float]]
    maps: dict[int, Any]


@dataclass(frozen=True, eq=False)
class Readout:
    """Some `measures` of one `analysis`, run with these `options`. A `name` goes before theirs."""

    analysis: str
    measures: list[str]
    options: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    prepared: Prepared | None = None

    @property
    def record(self) -> AnalysisRecord:
        return ANALYSES[self.analysis]

    @property
    def names(self) -> list[str]:
        """The measures as tables name them."""
        return [self._named(each) for each in self.measures]

    def fixed_on(self, cell: Cell, context: Context) -> Readout:
        """The readout for a study whose unedited cell this is. Its sites then follow the edits."""
        options = dict(self.with_lasting_site(cell).options)
        if options.pop("record", None) is not None:
            warn(
                "A study keeps no traces, so firing's record= is ignored; use it on a rebuilt "
                "variant."
            )
        prepared = (
            self.record.prepare(cell, options, context)
            if self.record.prepare
            else Prepared(options)
        )
        return replace(self, options=prepared.options, prepared=prepared)

    def with_lasting_site(self, cell: Cell) -> Readout:
        """The readout with its `site=`, a place on this cell, in a form that follows edits."""
        if self.options.get("site") is None:
            return self
        return replace(
            self, options=self.options | {"site": cells.lasting_site(cell, self.options["site"])}
        )

    def run(self, cell: Cell) -> Any:
        """The analysis's own result; None for one of dendrites on a cell that has none."""
        able = cell.arbor.regions or self.record.region
        return self.record.function(cell, **self.options) if able else None

    def values(self, cell: Cell) -> dict[Key, float]:
        """The numbers for the cell as it is now; NaN for what it lacks, such as a basal trunk."""
        return self.values_in(self.run(cell), cell)

    def values_in(self, result: Any, cell: Cell) -> dict[Key, float]:
        """The numbers in a result of the analysis."""
        record = self.record
        if result is None:
            return {}
        tables = record.table(result) if record.table else [getattr(result, "summary", result)]
        values: dict[Key, float] = {}
        for measure in self.measures:
            for table in tables:
                table = {measure: [table]} if isinstance(table, numbers.Real) else table
                found = list(table[measure]) if measure in table else []
                regions = (
                    table["region"] if "region" in table else [self._region(cell)] * len(found)
                )
                along = table[record.axis] if record.axis in table else [None] * len(found)
                for value, region, at in zip(found, regions, along, strict=False):
                    values[self._key(measure, region, at)] = float(value)
        return values

    def kept_in(self, before: Any, after: Any) -> dict[Key, tuple[float, float]]:
        """Two maps' means over the places that both cells have."""
        means = electrotonic.kept_means(before, after)
        return {self._key(*key): pair for key, pair in means.items() if key[0] in self.measures}

    def to_json(self) -> dict[str, Any]:
        stored = {name: getattr(self, name) for name in ("analysis", "measures", "options", "name")}
        return as_json(stored, f"The options of {self.analysis}")

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Readout:
        """A readout that `to_json` stored after it was fixed on its cell."""
        readout = cls(**stored)
        options = dict(readout.options)
        for name in readout.record.files:
            if isinstance(options.get(name), Mapping):
                options[name] = pd.DataFrame(options[name])
        if cells.is_place(options.get("site")):
            options["site"] = cells.Site(*options["site"])
        return replace(readout, options=options)

    def _named(self, measure: str) -> str:
        return f"{self.name}_{measure}" if self.name else measure

    def _key(self, measure: str, region: Any, at: float | None) -> Key:
        if at is None:
            return Key(self._named(measure), region)
        if self.prepared and self.prepared.axis and self.prepared.places:
            return Key(self._named(measure), region, self.prepared.places[at], self.prepared.axis)
        return Key(self._named(measure), region, at, str(self.record.axis))

    def _region(self, cell: Cell) -> str | None:
        site = self.options.get("site")
        return self.record.region if site is None else cells.region_of_site(cell, site)


@dataclass(frozen=True, eq=False)
class Readouts:
    """The `built_in` readouts, and the user's `own` functions by name."""

    built_in: list[Readout]
    own: dict[str, Callable[[Cell], Any]]

    @property
    def names(self) -> list[str]:
        return [name for readout in self.built_in for name in readout.names]

    @property
    def run_own_code(self) -> bool:
        """Whether any of the user's functions is called, also by a rescue."""
        inner = (value for each in self.built_in for value in each.options.values())
        return bool(self.own) or any(isinstance(e, Readouts) and e.run_own_code for e in inner)

    def fixed_on(self, cell: Cell, context: Context) -> Readouts:
        """The readouts for a study whose unedited cell this is."""
        return replace(self, built_in=[each.fixed_on(cell, context) for each in self.built_in])

    def measure(self, cell: Cell, baseline: Mapping[int, Any] | None = None) -> Measured:
        """Measure the unedited cell, or with its maps as the `baseline` an edited one.

        What an edit has made impossible to measure, such as a site that is gone, is left out.
        """
        values: dict[Key, float] = {}
        kept: dict[Key, tuple[float, float]] = {}
        maps: dict[int, Any] = {}
        for index, readout in enumerate(self.built_in):
            try:
                result = readout.run(cell)
            except Unmeasurable as error:
                if baseline is None:
                    raise
                warn(f"Left {readout.name or readout.analysis} blank. {error}")
                continue
            values |= readout.values_in(result, cell)
            if hasattr(result, "change_from"):
                maps[index] = result
                kept |= readout.kept_in((baseline or maps).get(index, result), result)
        values |= self.own_values(cell)
        return Measured({key: v for key, v in values.items() if math.isfinite(v)}, kept, maps)

    def own_values(self, cell: Cell) -> dict[Key, float]:
        values = {}
        for name, function in self.own.items():
            with cell.trial():
                found = _numbers(name, call_own(f"The measure {name}", function, cell))
            for part, value in found.items():
                if part in self.names or Key(part, WHOLE_CELL) in values:
                    raise InputError(f"Two measures are named {part!r}; rename one of yours.")
                values[Key(part, WHOLE_CELL)] = value
        return values

    def to_json(self) -> dict[str, Any]:
        return {
            "built_in": self.names,
            "analyses": [each.to_json() for each in self.built_in],
            "own": [{"name": name, **described(function)} for name, function in self.own.items()],
        }


def values_table(values: Mapping[Key, float]) -> pd.DataFrame:
    """The columns of `key_table`, and `value`."""
    return key_table(list(values)).assign(value=list(values.values()))


def key_table(keys: Sequence[Key]) -> pd.DataFrame:
    """`measure, region, frequency_hz`, and a column for each other axis that the keys have."""
    axes = [
        axis for axis in AXES if axis == "frequency_hz" or any(key.axis == axis for key in keys)
    ]
    table = pd.DataFrame([key[:2] for key in keys], columns=["measure", "region"])
    along = {axis: [key.at if key.axis == axis else None for key in keys] for axis in axes}
    return table.assign(**{axis: np.array(at, dtype=float) for axis, at in along.items()})


def _numbers(name: str, result: Any) -> dict[str, float]:
    parts = dict(result) if isinstance(result, Mapping | pd.Series) else {name: result}
    for value in parts.values():
        if not isinstance(value, numbers.Real | np.bool_):
            raise InputError(
                f"The measure {name} returned {type(value).__name__}; it must return a number "
                "(NaN for none), or a dictionary of numbers."
            )
    return {str(part): float(value) for part, value in parts.items()}
