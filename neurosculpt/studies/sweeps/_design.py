"""Which variants an experiment has, and how each is made."""

from __future__ import annotations

import hashlib
import itertools
import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from neurosculpt._checks import choice, switch, whole
from neurosculpt._errors import InputError, noting_warnings, warn
from neurosculpt.cell import LostPlace, spine_count
from neurosculpt.sculpt import NothingThere, correct_for_spines
from neurosculpt.studies.sweeps._control import uniformly
from neurosculpt.studies.sweeps._factors import Factor, Level

if TYPE_CHECKING:
    from neurosculpt.cell import Cell
    from neurosculpt.sculpt import Remodeling

MOST_VARIANTS = 100_000
UNEDITED = 0
EDITED, CONTROL = "edited", "control"


class Treatment(NamedTuple):
    """A level of each factor, with the targets as given or, in the control, uniform."""

    condition: str
    levels: tuple[Level, ...]


@dataclass(frozen=True)
class Sweep:
    """Every treatment in every replicate. `seeds` has a row per replicate, a column per factor.

    Variants are numbered from 1, replicate by replicate; 0 is the unedited cell. A replicate keeps
    its seeds at every level, which nests its variants.
    """

    factors: list[Factor]
    # False, True for the same length of the whole cell, or "region" for the same in each region.
    control: bool | str
    # The arguments of `correct_for_spines`, which follows the edits, or None.
    spine_correction: dict[str, Any] | None
    seed: int
    seeds: list[list[int]]
    # The edits that are made first, and on the unedited cell too.
    setup: list[Factor] = field(default_factory=list)
    # What is known of the user's step after the edits, and whether each variant has a process.
    after_edit: dict[str, Any] | None = None
    isolate: bool = False

    @property
    def replicates(self) -> int:
        return len(self.seeds)

    @property
    def columns(self) -> list[str]:
        """The columns of the tables that hold the factors' levels."""
        return [factor.column for factor in self.factors]

    @cached_property
    def treatments(self) -> list[Treatment]:
        grid = itertools.product(*(factor.levels for factor in self.factors))
        conditions = (EDITED, CONTROL) if self.control else (EDITED,)
        return [Treatment(condition, levels) for levels in grid for condition in conditions]

    @property
    def variants(self) -> range:
        return range(1, self.replicates * len(self.treatments) + 1)

    @property
    def distinct(self) -> set[int]:
        """The variants that have to be measured."""
        return set(map(self.first_like, self.variants))

    def locate(self, variant: int) -> tuple[int, Treatment]:
        """A variant's replicate, counted from 1, and its treatment."""
        replicate, index = divmod(variant - 1, len(self.treatments))
        return replicate + 1, self.treatments[index]

    def first_like(self, variant: int) -> int:
        """The first variant that is sure to be the same cell, which alone need be measured."""
        _, treatment = self.locate(variant)
        acting = [factor for factor, _, _ in self._steps(variant)]
        if not acting:
            return UNEDITED
        if treatment.condition == CONTROL and not any(factor.record.control for factor in acting):
            variant -= 1
        if any(factor.random for factor in acting):
            return variant
        return (variant - 1) % len(self.treatments) + 1

    def pick(self, rank: int, condition: str = EDITED) -> int:
        """The variant of replicate 1 with each factor's mildest (0) or strongest (-1) change."""
        changes = [
            [level for level in factor.by_strength if level != factor.kind.neutral] or factor.levels
            for factor in self.factors
        ]
        levels = tuple(options[rank] for options in changes)
        return self.treatments.index(Treatment(condition, levels)) + 1

    def set_up(self, cell: Cell) -> None:
        """Make the edits that describe the model. A fit must see the spines' membrane."""
        for step in self.setup:
            if step.edit == "fit_membrane":
                self.correct(cell)
            step.record.function(cell, **step.call_arguments())

    def edit(self, cell: Cell, variant: int) -> float | None:
        """Make a variant of the cell that is set up. Returns the largest `length_miss`, if any."""
        steps = [] if variant == UNEDITED else self._steps(variant)
        matched: list[Remodeling | None] = [None] * len(steps)
        if steps and self.locate(variant)[1].condition == CONTROL:
            # What a target takes is known only once it has been applied.
            last = max(index for index, step in enumerate(steps) if step[0].record.control)
            with cell.trial(), noting_warnings():
                matched[: last + 1] = [
                    self._step(cell, *step, first=not i) for i, step in enumerate(steps[: last + 1])
                ]
        misses = []
        for index, (step, like) in enumerate(zip(steps, matched, strict=True)):
            if like is None:
                made = [self._step(cell, *step, first=not index)]
            else:
                made = list(uniformly(cell, *step, like, by_region=self.control == "region"))
            misses += [
                each.length_miss for each in made if each is not None and each.seed is not None
            ]
        return max(filter(math.isfinite, misses), default=None)

    def correct(self, cell: Cell) -> None:
        """Fold the spines in, if the experiment does so."""
        if self.spine_correction and spine_count(cell):
            correct_for_spines(cell, **self.spine_correction)

    def _step(
        self, cell: Cell, factor: Factor, level: Level, seed: int, first: bool
    ) -> Remodeling | None:
        if factor.edit == "fit_membrane":
            self.correct(cell)
        try:
            made = factor.record.function(cell, **factor.call_arguments(level, seed))
        except (NothingThere, LostPlace):
            if first:
                raise
            warn(
                f"An earlier edit had left nothing for {factor.name} to act on, so it was left out."
            )
            return None
        return made if factor.record.control else None

    def _steps(self, variant: int) -> list[tuple[Factor, Level, int]]:
        replicate, treatment = self.locate(variant)
        steps = zip(self.factors, treatment.levels, self.seeds[replicate - 1], strict=True)
        return [step for step in steps if step[1] != step[0].kind.neutral]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Sweep:
        factors: dict[str, Any] = {
            name: [Factor(**each) for each in stored.get(name, ())] for name in ("factors", "setup")
        }
        return cls(**stored | factors)


def make_design(factors: list[Factor], replicates: Any, control: Any, seed: int) -> Sweep:
    """Check the size of an experiment, and give each replicate its seeds."""
    replicates = whole("replicates", replicates, 1, MOST_VARIANTS)
    control = (
        choice("control", control, ("region",))
        if isinstance(control, str)
        else switch("control", control)
    )
    if control and not any(factor.record.control for factor in factors):
        raise InputError(
            "The control matches a pruning or a growth, or a cut; add one, or leave it out."
        )
    count = replicates * math.prod(len(factor.levels) for factor in factors) * (1 + bool(control))
    if count > MOST_VARIANTS:
        raise InputError(
            f"These levels and replicates make {count:,} variants, and the limit is "
            f"{MOST_VARIANTS:,}; give fewer, or split the experiment."
        )
    seeds = [
        [derived_seed(seed, replicate + 1, factor.name) for factor in factors]
        for replicate in range(replicates)
    ]
    return Sweep(factors, control, None, seed, seeds)


def derived_seed(seed: int, *keys: object) -> int:
    """It depends on nothing else, so more replicates, factors or cells change no earlier draw."""
    text = " ".join(map(str, (seed, *keys)))
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:6])
