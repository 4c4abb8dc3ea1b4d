"""What the catalogue knows of an edit, and of an analysis."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from neurosculpt._errors import InputError


@dataclass(frozen=True, eq=False)
class _Record:
    """The public function `name`, whose first argument is the cell, in the package `home`.

    `methods` tells of it in a report. The function is imported only when it is needed.
    """

    home: str
    name: str
    methods: str

    @property
    def function(self) -> Callable[..., Any]:
        return getattr(import_module(f"neurosculpt.{self.home}"), self.name)

    @cached_property
    def options(self) -> dict[str, Any]:
        """Its other arguments with their defaults; one that has none has `inspect`'s `empty`."""
        parameters = list(inspect.signature(self.function).parameters.values())[1:]
        return {each.name: each.default for each in parameters}

    def check(self, what: str, given: Mapping[str, Any]) -> None:
        """Refuse arguments that the function does not take, or that lack one which it needs."""
        options = self.options
        for name in given.keys() - options:
            raise InputError(f"{what} has {name!r}, but {self.name} takes {', '.join(options)}.")
        for name in self.lacking(given):
            raise InputError(f"{what} lacks {name!r}, which {self.name} needs; give it.")

    def lacking(self, given: Mapping[str, Any]) -> list[str]:
        """The arguments that have no default, and are not among those given."""
        needed = (name for name, value in self.options.items() if value is inspect.Parameter.empty)
        return [name for name in needed if name not in given]


class Levels(NamedTuple):
    """An `argument` that can hold an edit's dose, its range, and the level that changes nothing.

    Levels with no `limits` are words. At a `neutral` level of None the edit is not made. `label`
    names the dose on an axis, and `phrase` takes a level and a place. If the label holds a per cent
    sign, both show 100 times the level.
    """

    argument: str
    limits: tuple[float, float] | None
    neutral: float | None
    label: str
    phrase: str


@dataclass(frozen=True, eq=False)
class EditRecord(_Record):
    """An edit. `hoc` lists its arguments in HOC's order.

    With `levels` it can be a factor of an experiment, and with `flag` (the help text) an option of
    the command. One that `sets_up` describes the model, and is not something that befalls the cell.
    One that has a `control` changes length, and is matched by that edit with a uniform target.
    """

    noun: str
    hoc: str
    levels: tuple[Levels, ...] = ()
    flag: str = ""
    sets_up: bool = False
    control: str = ""
    reshapes: bool = True


class Context(NamedTuple):
    """What an analysis may need to know of a study: its seed, and whether it has other cells."""

    seed: int
    among_others: bool = False


class Prepared(NamedTuple):
    """An analysis's options for a study, and maybe another `axis` with each value's place on it."""

    options: dict[str, Any]
    axis: str | None = None
    places: Mapping[float, float] | None = None


@dataclass(frozen=True, eq=False)
class AnalysisRecord(_Record):
    """An analysis, with the label and unit of each of its `measures`.

    Its result is a number, a table, or has a `summary`; or `table` makes a list of tables of it.
    The table has a column for each measure, and a row for each region and each value on the `axis`.
    Without a column of regions, its numbers belong to `region`.

    `family` groups it in a comparison. A region that is lost has 0 of the `totals`. The `extra`
    measures are left out of standard tables. `files` reads the options that are tables. `hoc` gives
    each of its HOC calls the measure that it returns, and its arguments in their order.
    """

    family: str
    measures: Mapping[str, str]
    hoc: Mapping[str, str] = field(default_factory=dict)
    axis: str | None = None
    region: str | None = None
    table: Callable[[Any], Any] | None = None
    totals: tuple[str, ...] = ()
    extra: tuple[str, ...] = ()
    files: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    # Gives the options that a study must fix on its unedited cell, such as the currents.
    prepare: Callable[[Any, dict[str, Any], Context], Prepared] | None = None
    # Measures whose zero is arbitrary, or that are 0 or 1, so that per cent means nothing for them.
    no_percent: tuple[str, ...] = ()
    # Whether a report draws its result, as a map or as traces.
    drawn: bool = False
    # The help text of a command of its own, and that of each option which the command takes.
    command: str = ""
    flags: Mapping[str, str] = field(default_factory=dict)
