"""The edits of an experiment, each with its levels, in a form that JSON can hold."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import pandas as pd

from neurosculpt._checks import choice, number, several
from neurosculpt._errors import InputError
from neurosculpt.sculpt import PRESETS, Target, read_target
from neurosculpt.studies.catalogue import EDITS, EditRecord, Levels, as_json

_EXAMPLE = '{"prune": {"target": "ca3-stress", "amount": [0, 0.15, 0.3]}}'


@dataclass(frozen=True)
class Factor:
    """One edit with its levels and other `arguments`. A level of None is the whole target."""

    name: str
    edit: str
    levels: list[float | None]
    arguments: dict[str, Any]

    @property
    def record(self) -> EditRecord:
        return EDITS[self.edit]

    @property
    def kind(self) -> Levels:
        return cast(Levels, self.record.levels)

    @property
    def random(self) -> bool:
        return "seed" in self.record.options

    @property
    def column(self) -> str:
        """The column of the tables that holds the level."""
        return f"{self.name}_{self.kind.argument}"

    @property
    def remodels(self) -> bool:
        """Whether the edit has a target, and so a uniform control."""
        return "target" in self.arguments

    @property
    def label(self) -> str:
        """The level's meaning and unit for readers, once it is multiplied by `scale`."""
        words = " ".join(filter(None, [self.arguments.get("region"), self.kind.label]))
        return words.capitalize() if self.name == self.edit else f"{self.name}: {words}"

    @property
    def scale(self) -> float:
        return 100 if "%" in self.kind.label else 1

    def in_words(self, level: float | None) -> str:
        """A level in the unit of `label`."""
        return "whole target" if level is None or math.isnan(level) else f"{level * self.scale:g}"

    def dose(self, level: float | None) -> str:
        """A level as a phrase, such as "30% of the apical length removed"."""
        region = self.arguments.get("region")
        if level is None:
            return f"{self.record.noun} to the whole target" + f" ({region})" * bool(region)
        return self.kind.phrase.format(self.in_words(level), f"{region} " if region else "")

    @property
    def by_strength(self) -> list[float | None]:
        """The levels from the mildest to the strongest."""
        neutral = self.kind.neutral
        return sorted(self.levels, key=lambda at: math.inf if at is None else abs(at - neutral))

    @cached_property
    def call_arguments(self) -> dict[str, Any]:
        """`arguments` as the edit's function takes them."""
        arguments = dict(self.arguments)
        if isinstance(arguments.get("target"), dict):
            arguments["target"] = _decode_target(arguments["target"])
        if arguments.get("between") is not None:
            arguments["between"] = tuple(arguments["between"])
        return arguments


def read_factors(edits: Any) -> tuple[list[Factor], list[Path]]:
    """The factors that an `edits` argument describes, and the files that their targets are from."""
    if not isinstance(edits, Mapping) or not edits:
        raise InputError(f"edits={edits!r} names no edit; give a dictionary such as {_EXAMPLE}.")
    inputs: list[Path] = []
    return [_factor(name, given, inputs) for name, given in edits.items()], inputs


def _factor(name: Any, given: Any, inputs: list[Path]) -> Factor:
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*", name):
        raise InputError(
            f"edits has the key {name!r}; use letters, digits and _, as in {_EXAMPLE}."
        )
    if not isinstance(given, Mapping):
        raise InputError(f"edits[{name!r}] is not a dictionary of arguments, as in {_EXAMPLE}.")
    arguments = dict(given)
    kinds = {key: record.levels for key, record in EDITS.items() if record.levels}
    edit = choice("edit", arguments.pop("edit", name), kinds)
    if "seed" in arguments:
        raise InputError(f"edits[{name!r}] has a seed; give one seed= to the whole experiment.")
    EDITS[edit].check(f"edits[{name!r}]", arguments)
    levels = _levels(name, kinds[edit], arguments.pop(kinds[edit].argument, None))
    if "target" in arguments:
        target = read_target(arguments["target"], distance=arguments.get("distance"))
        inputs += target._inputs
        if not (isinstance(arguments["target"], str) and arguments["target"] in PRESETS):
            arguments["target"] = _encode_target(target)
    return Factor(name, edit, levels, as_json(arguments, f"edits[{name!r}]"))


def _levels(name: str, kind: Levels, given: Any) -> list[float | None]:
    what = f"{name} {kind.argument}"
    levels = [
        None if level is None and kind.argument == "amount" else number(what, level, *kind.limits)
        for level in several(given)
    ]
    if not levels or len(set(levels)) < len(levels):
        raise InputError(f"{what} has the levels {levels}; give at least one, and each only once.")
    return levels


def _encode_target(target: Target) -> dict[str, Any]:
    table = target.table.astype(object).where(target.table.notna(), None)
    return {
        # A path would tie the experiment to one working folder.
        "name": Path(target.name).name,
        "distance": target.distance,
        "uniform": target._uniform,
        "any_region": target._any_region,
        "table": table.to_dict("list"),
    }


def _decode_target(stored: dict[str, Any]) -> Target:
    table = pd.DataFrame(stored["table"])
    table = table.astype({name: float for name in table if name != "region"})
    origins = tuple(f"{stored['name']}, row {row + 1}" for row in range(len(table)))
    uniform, any_region = stored["uniform"], stored["any_region"]
    return Target(stored["name"], table, stored["distance"], uniform, any_region, (), origins)
