"""What a `measures` argument asks for: analyses with options, and the user's own functions."""

from __future__ import annotations

import hashlib
import inspect
import math
import numbers
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, several
from neurosculpt._errors import InputError
from neurosculpt._own_code import call_own, import_function
from neurosculpt.cell import region_of_site
from neurosculpt.studies.catalogue._analyses import ANALYSES
from neurosculpt.studies.catalogue._records import AnalysisRecord
from neurosculpt.studies.catalogue._stored import as_json

if TYPE_CHECKING:
    from neurosculpt.cell import Cell

WHOLE_CELL = "cell"


class Key(NamedTuple):
    """What a value is a value of."""

    measure: str
    region: str
    frequency_hz: float | None


@dataclass(frozen=True, eq=False)
class Readout:
    """Some `measures` of one `analysis`, run with these `options`. A `name` goes before theirs."""

    analysis: str
    measures: list[str]
    options: dict[str, Any] = field(default_factory=dict)
    name: str = ""

    @property
    def record(self) -> AnalysisRecord:
        return ANALYSES[self.analysis]

    @property
    def names(self) -> list[str]:
        """The measures as tables name them."""
        return [f"{self.name}_{each}" if self.name else each for each in self.measures]

    def values(self, cell: Cell) -> dict[Key, float]:
        """The numbers for the cell as it is now; NaN for what it lacks, such as a basal trunk."""
        if not (cell.arbor.regions or self.record.region):
            return {}
        return self.values_in(self.record.function(cell, **self.options), cell)

    def values_in(self, result: Any, cell: Cell) -> dict[Key, float]:
        """The numbers in a result of the analysis."""
        record = self.record
        table = record.table(result) if record.table else getattr(result, "summary", result)
        if not isinstance(table, pd.DataFrame):
            table = pd.DataFrame({self.measures[0]: [table]})
        regions = table.get("region", [self._region(cell)] * len(table))
        along = table.get(record.axis, [None] * len(table))
        return {
            Key(name, region, at): float(value)
            for name, measure in zip(self.names, self.measures, strict=True)
            for region, at, value in zip(regions, along, table[measure], strict=True)
        }

    def _region(self, cell: Cell) -> str | None:
        site = self.options.get("site")
        return self.record.region if site is None else region_of_site(cell, site)


@dataclass(frozen=True, eq=False)
class Readouts:
    """The `built_in` readouts, and the user's `own` functions by name."""

    built_in: list[Readout]
    own: dict[str, Callable[[Cell], Any]]

    @property
    def names(self) -> list[str]:
        return [name for readout in self.built_in for name in readout.names]

    def measure(self, cell: Cell) -> dict[Key, float]:
        """The finite values that the cell has."""
        values = {key: v for readout in self.built_in for key, v in readout.values(cell).items()}
        values |= self.own_values(cell)
        return {key: value for key, value in values.items() if math.isfinite(value)}

    def own_values(self, cell: Cell) -> dict[Key, float]:
        values = {}
        for name, function in self.own.items():
            with cell.trial():
                found = _numbers(name, call_own(f"The measure {name}", function, cell))
            for part, value in found.items():
                if part in self.names or Key(part, WHOLE_CELL, None) in values:
                    raise InputError(f"Two measures are named {part!r}; rename one of yours.")
                values[Key(part, WHOLE_CELL, None)] = value
        return values

    def to_json(self) -> dict[str, Any]:
        return {
            "built_in": self.names,
            "analyses": [
                as_json(vars(each), f"The options of {each.analysis}") for each in self.built_in
            ],
            "own": [{"name": name, **_describe(function)} for name, function in self.own.items()],
        }


def read_measures(measures: Any, **shared: Any) -> Readouts:
    """Check a `measures` argument. The `shared` options go to each analysis that takes them."""
    asked: dict[tuple[str, str], tuple[set[str], dict[str, Any]]] = {}
    own: dict[str, Callable[[Cell], Any]] = {}
    for name, measure in _named(measures):
        if isinstance(measure, str) and ":" in measure:
            measure = import_function(measure)
        if callable(measure):
            own[_own_name(name, measure, own)] = measure
            continue
        what, prefix, options = measure, "", {}
        if isinstance(measure, Mapping):
            options = dict(measure)
            what, prefix = (options.pop("measure"), name) if "measure" in options else (name, "")
        record, names = _find(what)
        wanted, known = asked.setdefault((record.name, prefix), (set(), options))
        if options and known and options is not known:
            raise InputError(
                f"measures gives {record.name} two sets of options; give one a name of its own, as "
                f"in {{'second': {{'measure': {what!r}, ...}}}}."
            )
        wanted.update(names)
        known.update(options)
    if not asked and not own:
        raise InputError(f"measures is empty; name some of {', '.join(ANALYSES)}.")
    in_order = sorted(asked, key=lambda key: list(ANALYSES).index(key[0]))
    return Readouts([_readout(*key, *asked[key], shared) for key in in_order], own)


def values_table(values: Mapping[Key, float]) -> pd.DataFrame:
    """Rows of `measure, region, frequency_hz, value`."""
    return key_table(list(values)).assign(value=list(values.values()))


def key_table(keys: list[Key]) -> pd.DataFrame:
    return pd.DataFrame(keys, columns=list(Key._fields)).astype({"frequency_hz": float})


def _find(what: Any) -> tuple[AnalysisRecord, list[str]]:
    """The analysis and the measures that the name of either stands for."""
    found = {m: (each, [m]) for each in reversed(ANALYSES.values()) for m in each.measures}
    found |= {name: (each, list(each.measures)) for name, each in ANALYSES.items()}
    return found[choice("measures", what, [*ANALYSES, *sorted(found.keys() - ANALYSES.keys())])]


def _readout(
    analysis: str, name: str, wanted: set[str], given: dict[str, Any], shared: dict[str, Any]
) -> Readout:
    record = ANALYSES[analysis]
    options = {key: v for key, v in shared.items() if key in record.options and v is not None}
    options |= given
    record.check(f"measures[{name or analysis!r}]", options)
    for key, read in record.files.items():
        if options.get(key) is not None:
            options[key] = read(options[key])
    return Readout(analysis, [each for each in record.measures if each in wanted], options, name)


def _own_name(name: Any, function: Any, taken: Collection[str]) -> str:
    name = name or getattr(_unwrapped(function), "__name__", "")
    if not isinstance(name, str) or name in ("", "<lambda>") or name in taken:
        raise InputError(
            "Each of your own measures needs a name of its own; give them in a dictionary, "
            'such as {"rate_hz": my_function}.'
        )
    return name


def _named(measures: Any) -> list[tuple[Any, Any]]:
    """Each measure, after the name that a dictionary gives it or None."""
    return [
        pair
        for each in several(measures)
        for pair in (
            each.items()
            if isinstance(each, Mapping)
            else _named(each)
            if isinstance(each, list | tuple)
            else [(None, each)]
        )
    ]


def _numbers(name: str, result: Any) -> dict[str, float]:
    parts = dict(result) if isinstance(result, Mapping | pd.Series) else {name: result}
    for value in parts.values():
        if not isinstance(value, numbers.Real | np.bool_):
            raise InputError(
                f"The measure {name} returned {type(value).__name__}; it must return a number "
                "(NaN for none), or a dictionary of numbers."
            )
    return {str(part): float(value) for part, value in parts.items()}


def _unwrapped(function: Any) -> Any:
    while isinstance(function, partial):
        function = function.func
    return function


def _describe(function: Any) -> dict[str, Any]:
    """Enough to notice that a function is no longer the one that measured the saved variants."""
    code = bound = None
    plain = _unwrapped(function)
    with suppress(OSError, TypeError):
        code = hashlib.sha256(inspect.getsource(plain).encode()).hexdigest()
    if isinstance(function, partial):
        with suppress(InputError):
            bound = as_json([function.args, function.keywords], "")
    name = getattr(plain, "__qualname__", type(plain).__qualname__)
    return {"function": name, "sha256": code, "arguments": bound}
