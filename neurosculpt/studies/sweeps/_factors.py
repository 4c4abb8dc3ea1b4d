"""The edits of an experiment, each with its levels, in a form that JSON can hold."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, number
from neurosculpt._errors import InputError
from neurosculpt.cell import Cell, Site, is_place, where_as_text
from neurosculpt.sculpt import PRESETS, read_target
from neurosculpt.studies.catalogue import EDITS, EditRecord, Levels, as_json
from neurosculpt.studies.sweeps._stored_targets import decode_target, encode_target

Level: TypeAlias = Any
# The arguments that say where, which are stored by the names of the unedited cell's sections.
_WHERES = ("where", "spare", "trunk", "oblique", "tuft")
_EXAMPLE = '{"prune": {"target": "ca3-stress", "amount": [0, 0.15, 0.3]}}'


@dataclass(frozen=True)
class Factor:
    """One edit with the `levels` of its `argument`, and its other `arguments`.

    A level of None is the whole target for a pruning or a growth, and otherwise no edit.
    """

    name: str
    edit: str
    levels: list[Level]
    arguments: dict[str, Any]
    # Format 1 does not store it, since each edit had only one.
    argument: str | None = None

    @property
    def record(self) -> EditRecord:
        return EDITS[self.edit]

    @property
    def kind(self) -> Levels:
        return next(each for each in self.record.levels if self.argument in (None, each.argument))

    @property
    def random(self) -> bool:
        return "seed" in self.record.options

    @property
    def column(self) -> str:
        """The column of the tables that holds the level."""
        return f"{self.name}_{self.kind.argument}"

    @property
    def place(self) -> str:
        """Where it acts and on what, as words that go before a noun."""
        about = [self.arguments.get(name) for name in ("region", "where", "name")]
        return "".join(f"{_as_words(each)} " for each in about if each)

    @property
    def label(self) -> str:
        """The level's meaning and unit for readers, once it is multiplied by `scale`."""
        words = self.place + self.kind.label
        named = "name" in self.arguments
        words = words if named or self.name != self.edit else words[0].upper() + words[1:]
        return words if self.name == self.edit else f"{self.name}: {words}"

    @property
    def scale(self) -> float:
        return 100 if "%" in self.kind.label else 1

    def in_table(self, level: Level) -> float | str:
        """A level as the tables hold it."""
        if self.kind.limits is None:
            return _as_words(level)
        return math.nan if level is None else level

    def in_words(self, level: Level) -> str:
        """A level, also as a table holds it, in the unit of `label`."""
        if self.kind.limits is None:
            return _as_words(level)
        if level is None or math.isnan(level):
            return "none" if self.kind.neutral is None else "whole target"
        return f"{level * self.scale:g}"

    def dose(self, level: Level) -> str:
        """A level as a phrase, such as "30% of the apical length removed"."""
        if level is None and self.kind.neutral is None:
            return f"no {self.record.noun.removeprefix('a ').replace('new ', 'change of ')}"
        if level is None:
            return f"{self.record.noun} to the whole target" + f" ({self.place[:-1]})" * bool(
                self.place
            )
        return self.kind.phrase.format(self.in_words(level), self.place)

    @property
    def by_strength(self) -> list[Level]:
        """The levels from the mildest to the strongest; without a neutral number, as given."""
        neutral = self.kind.neutral
        if neutral is None:
            return sorted(self.levels, key=lambda level: level is not None)
        return sorted(self.levels, key=lambda at: math.inf if at is None else abs(at - neutral))

    @cached_property
    def _decoded(self) -> dict[str, Any]:
        arguments = {
            name: _as_site(value) if name in _WHERES else value
            for name, value in self.arguments.items()
        }
        if isinstance(arguments.get("target"), dict):
            arguments["target"] = decode_target(arguments["target"])
        if arguments.get("between") is not None:
            arguments["between"] = tuple(arguments["between"])
        return arguments

    def call_arguments(self, level: Level = None, seed: int | None = None) -> dict[str, Any]:
        """The function's arguments at a level, which an edit that sets the model up lacks."""
        dose = {self.kind.argument: _as_site(level)} if self.levels else {}
        return self._decoded | dose | ({"seed": seed} if self.random else {})


def read_factors(edits: Any, cell: Cell) -> tuple[list[Factor], list[Factor], list[Path]]:
    """From an `edits` argument: the edits that set the model up, the factors, and targets' files.

    An edit that describes the model and has no list of levels is made on the baseline too.
    """
    if not isinstance(edits, Mapping) or not edits:
        raise InputError(f"edits={edits!r} names no edit; give a dictionary such as {_EXAMPLE}.")
    calls = [_call(name, given) for name, given in edits.items()]
    varies = [not record.sets_up or bool(_listed(record, given)) for _, record, given in calls]
    varies[-1] |= not any(varies)
    inputs: list[Path] = []
    made = [_factor(*call, vary, cell, inputs) for call, vary in zip(calls, varies, strict=True)]
    return (
        [each for each in made if not each.levels],
        [each for each in made if each.levels],
        inputs,
    )


def _call(name: Any, given: Any) -> tuple[str, EditRecord, dict[str, Any]]:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*", name):
        raise InputError(
            f"edits has the key {name!r}; use letters, digits and _, as in {_EXAMPLE}."
        )
    if not isinstance(given, Mapping):
        raise InputError(f"edits[{name!r}] is not a dictionary of arguments, as in {_EXAMPLE}.")
    arguments = dict(given)
    record = EDITS[choice("edit", arguments.pop("edit", name), EDITS)]
    if "seed" in arguments:
        raise InputError(f"edits[{name!r}] has a seed; give one seed= to the whole experiment.")
    record.check(f"edits[{name!r}]", arguments)
    return name, record, arguments


def _listed(record: EditRecord, arguments: dict[str, Any]) -> list[Levels]:
    """The arguments that are given as lists of levels."""
    return [
        kind
        for kind in record.levels
        if isinstance(
            given := arguments.get(kind.argument),
            list | tuple | range | np.ndarray | pd.Series | set | Iterator,
        )
        and not is_place(given)
    ]


def _factor(
    name: str,
    record: EditRecord,
    arguments: dict[str, Any],
    varies: bool,
    cell: Cell,
    inputs: list[Path],
) -> Factor:
    levels, argument = [], None
    if varies:
        listed = _listed(record, arguments)
        if len(listed) > 1 or not record.levels:
            raise InputError(
                f"edits[{name!r}] must give the levels of one argument, or stand beside an edit "
                f"that does; {record.name} can vary "
                f"{', '.join(each.argument for each in record.levels) or 'none'}."
            )
        kind = (listed or record.levels)[0]
        argument, given = kind.argument, arguments.pop(kind.argument, None)
        levels = _levels(f"{name} {argument}", kind, list(given) if listed else [given], cell)
    for key in _WHERES:
        if not isinstance(arguments.get(key), numbers.Real | None):
            arguments[key] = where_as_text(cell, arguments[key])
    if "target" in arguments:
        target = read_target(arguments["target"], distance=arguments.get("distance"))
        inputs += target._inputs
        if not (isinstance(arguments["target"], str) and arguments["target"] in PRESETS):
            arguments["target"] = encode_target(target)
    return Factor(name, record.name, levels, as_json(arguments, f"edits[{name!r}]"), argument)


def _levels(what: str, kind: Levels, given: list[Any], cell: Cell) -> list[Level]:
    may_be_none = kind.neutral is None or kind.argument == "amount"
    if kind.limits is None:
        levels = as_json([where_as_text(cell, each) for each in given], what)
    else:
        levels = [
            None if each is None and may_be_none else number(what, each, *kind.limits)
            for each in given
        ]
    if not levels or len(set(map(_as_words, levels))) < len(levels):
        raise InputError(f"{what} has the levels {levels}; give at least one, and each only once.")
    return levels


def _as_site(value: Any) -> Any:
    return Site(*value) if is_place(value) else value


def _as_words(value: Any) -> str:
    if is_place(value):
        return f"{value[0]}({value[1]:.6g})"
    return (
        "+".join(map(str, value))
        if isinstance(value, list)
        else "none"
        if value is None
        else str(value)
    )
