"""Which variants an experiment has, and how each is made."""

from __future__ import annotations

import hashlib
import itertools
import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from neurosculpt._checks import switch, whole
from neurosculpt._errors import InputError, noting_warnings
from neurosculpt.sculpt import correct_for_spines, read_target
from neurosculpt.studies.sweeps._factors import Factor

if TYPE_CHECKING:
    from neurosculpt.cell import Cell
    from neurosculpt.sculpt import Remodeling

MOST_VARIANTS = 100_000
UNEDITED = 0
EDITED, CONTROL = "edited", "control"


class Treatment(NamedTuple):
    """A level of each factor, with the targets as given or, in the control, uniform."""

    condition: str
    levels: tuple[float | None, ...]


@dataclass(frozen=True)
class Sweep:
    """Every treatment in every replicate. `seeds` has a row per replicate, a column per factor.

    Variants are numbered from 1, replicate by replicate; 0 is the unedited cell. A replicate keeps
    its seeds at every level, which nests its variants.
    """

    factors: list[Factor]
    control: bool
    # The arguments of `correct_for_spines`, which follows the edits, or None.
    spine_correction: dict[str, Any] | None
    seed: int
    seeds: list[list[int]]

    @property
    def replicates(self) -> int:
        return len(self.seeds)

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
        if treatment.condition == CONTROL and not any(factor.remodels for factor in acting):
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

    def apply(self, cell: Cell, variant: int) -> float | None:
        """Edit the unedited cell into a variant. Returns the largest `length_miss`, if any."""
        steps = [] if variant == UNEDITED else self._steps(variant)
        matched: list[Remodeling | None] = [None] * len(steps)
        if steps and self.locate(variant)[1].condition == CONTROL:
            # What a target takes is known only once it has been applied.
            with cell.trial(), noting_warnings():
                matched = [_edit(cell, *step) for step in steps]
        made = [_edit(cell, *step, like) for step, like in zip(steps, matched, strict=True)]
        if self.spine_correction and not cell.spines.empty:
            correct_for_spines(cell, **self.spine_correction)
        misses = [each.length_miss for each in made if each is not None]
        return max(filter(math.isfinite, misses), default=None)

    def _steps(self, variant: int) -> list[tuple[Factor, float | None, int]]:
        replicate, treatment = self.locate(variant)
        steps = zip(self.factors, treatment.levels, self.seeds[replicate - 1], strict=True)
        return [step for step in steps if step[1] != step[0].kind.neutral]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Sweep:
        factors = [Factor(**factor) for factor in stored["factors"]]
        rest = (stored[name] for name in ("control", "spine_correction", "seed", "seeds"))
        return cls(factors, *rest)


def make_design(factors: list[Factor], replicates: Any, control: Any, seed: int) -> Sweep:
    """Check the size of an experiment, and give each replicate its seeds."""
    replicates = whole("replicates", replicates, 1, MOST_VARIANTS)
    control = switch("control", control)
    if control and not any(factor.remodels for factor in factors):
        raise InputError("The control matches a pruning or a growth; add one, or leave it out.")
    count = replicates * math.prod(len(factor.levels) for factor in factors) * (1 + control)
    if count > MOST_VARIANTS:
        raise InputError(
            f"These levels and replicates make {count:,} variants, and the limit is "
            f"{MOST_VARIANTS:,}; give fewer, or split the experiment."
        )
    seeds = [
        [_seed(seed, replicate + 1, factor.name) for factor in factors]
        for replicate in range(replicates)
    ]
    return Sweep(factors, bool(control), None, seed, seeds)


def _seed(seed: int, replicate: int, name: str) -> int:
    """It depends on nothing else, so adding replicates or factors changes no earlier draw."""
    return int.from_bytes(hashlib.sha256(f"{seed} {replicate} {name}".encode()).digest()[:6])


def _edit(
    cell: Cell, factor: Factor, level: float | None, seed: int, like: Remodeling | None = None
) -> Remodeling | None:
    """Make one edit; with `like`, change as much length as that did, but uniformly."""
    arguments = factor.call_arguments | {factor.kind.argument: level}
    if factor.random:
        arguments["seed"] = seed
    if like is not None:
        edges, region = cell.arbor.edges, arguments.get("region")
        there = edges.length.sum() if region is None else edges.length[edges.region == region].sum()
        changed = abs((like.table["length_achieved_um"] - like.table["length_before_um"]).sum())
        arguments["amount"] = min(float(changed / there), factor.kind.limits[1])
        arguments["target"] = read_target("uniform", distance=like.distance)
    made = factor.record.function(cell, **arguments)
    return made if factor.remodels else None
