"""The inner loop of the refinement: annealing over which stretches are there."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neurosculpt._kernels import kernel, part
from neurosculpt._types import Floats, Ints

Records: TypeAlias = NDArray[Any]
STRETCH = np.dtype(
    [
        # The lengths that it may keep as a tip, and what its being there costs (µm).
        ("least", "f8"),
        ("most", "f8"),
        ("price", "f8"),
        ("parent", "i4"),
        ("shell", "i4"),
        ("end_shell", "i4"),
        # Its free children are `offspring[first : first + offspring]`.
        ("first", "i4"),
        ("offspring", "i4"),
        ("children", "i4"),
        ("present", "?"),
        ("free", "?"),
        # As a tip it would be too short a twig.
        ("stub", "?"),
    ],
    align=True,
)
# A shell's least and greatest possible length and its branch points, each less its goal; the cost
# of each branch point too many or too few; and its free stretches, `free[first : first + free]`.
SHELL = np.dtype(
    [
        ("low", "f8"),
        ("high", "f8"),
        ("branch_points", "f8"),
        ("weight", "f8"),
        ("first", "i4"),
        ("free", "i4"),
    ]
)
_TRIES = 3


@kernel()
def cool(
    tree: Records,
    shells: Records,
    free: Ints,
    offspring: Ints,
    temperatures: Floats,
    moves: int,
    priced: bool,
    rng: np.random.Generator,
) -> None:
    """Anneal at each temperature, then at 0 from the best state on the way, in place.

    It is one kernel because handing a generator to numba takes as long as a thousand moves.
    """
    best_tree, best_shells, above_best = tree.copy(), shells.copy(), 0.0
    run = np.empty(2 * len(tree), dtype=np.int64)
    for stage in range(len(temperatures) + 1):
        last = stage == len(temperatures) or (not priced and _is_met(shells))
        if last:
            _copy(best_tree, tree)
            _copy(best_shells, shells)
        temperature = 0.0 if last else temperatures[stage]
        above_best += anneal(tree, shells, free, offspring, run, temperature, moves, rng)
        if last:
            return
        if above_best <= 0:
            _copy(tree, best_tree)
            _copy(shells, best_shells)
            above_best = 0.0


@part
def _copy(source: Records, target: Records) -> None:
    # Slices of records would take seconds to compile.
    for index in range(len(source)):
        target[index] = source[index]


@part
def _is_met(shells: Records) -> bool:
    met = True
    for index in range(len(shells)):
        shell = shells[index]
        met &= shell.low <= 1e-6 and shell.high >= -1e-6 and shell.branch_points == 0
    return met


@part
def anneal(
    tree: Records,
    shells: Records,
    free: Ints,
    offspring: Ints,
    run: Ints,
    temperature: float,
    moves: int,
    rng: np.random.Generator,
) -> float:
    """Moves accepted by the Metropolis rule, made in place. Returns the rise in cost.

    A move retracts or extends one tip by a run of stretches. Where that costs too much, a second
    tip may move the other way, so that a shell can trade twigs without paying in between.
    `run` is room for the stretches of both.
    """
    total = 0.0
    for _ in range(moves):
        stretch = free[int(rng.random() * len(free))]
        if not _can_toggle(tree, stretch):
            continue
        adding, shell = not tree[stretch].present, tree[stretch].shell
        count, rise = _run(tree, shells, offspring, stretch, run, 0, rng)
        # A move that costs nothing is accepted whatever the draw, and needs no logarithm.
        draw = rng.random()
        allowed = -temperature * math.log(1 - draw) if rise > 0 else 0.0
        if rise > allowed:
            other = _partner(tree, shells, free, shell, adding, rng)
            if other >= 0:
                count, further = _run(tree, shells, offspring, other, run, count, rng)
                rise += further
        if rise <= allowed:
            total += rise
        else:
            for step in range(count - 1, -1, -1):
                _toggle(tree, shells, run[step])
    return total


@part
def _can_toggle(tree: Records, stretch: int) -> bool:
    parent = tree[stretch].parent
    return tree[stretch].children == 0 and (parent < 0 or tree[parent].present)


@part
def _partner(
    tree: Records, shells: Records, free: Ints, shell: int, present: bool, rng: np.random.Generator
) -> int:
    """A stretch in this shell that can be toggled and is `present` or not, or -1."""
    first, count = shells[shell].first, shells[shell].free
    for _ in range(_TRIES):
        other = free[first + int(rng.random() * count)]
        if tree[other].present == present and _can_toggle(tree, other):
            return other
    return -1


@part
def _run(
    tree: Records,
    shells: Records,
    offspring: Ints,
    stretch: int,
    run: Ints,
    count: int,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Toggle a stretch and some that follow it, noting them in `run` from `count` on."""
    adding, rise, chance = not tree[stretch].present, 0.0, rng.random()
    # Mostly one or two, but with a heavy tail, for branches that cross many narrow shells.
    onwards = 1 / (1 - chance) - 1
    while stretch >= 0:
        rise += _toggle(tree, shells, stretch)
        run[count] = stretch
        count += 1
        onwards -= 1
        tip = stretch if adding else tree[stretch].parent
        if tip < 0 or (onwards < 0 and not tree[tip].stub):
            break
        if not adding:
            stretch = tip if tree[tip].free and tree[tip].children == 0 else -1
        elif tree[tip].offspring > 0:
            stretch = offspring[tree[tip].first + int(rng.random() * tree[tip].offspring)]
        else:
            break
    return count, rise


@part
def _toggle(tree: Records, shells: Records, index: int) -> float:
    """Add an absent stretch or remove a tip, and return the rise in cost."""
    stretch = tree[index]
    sign = -1 if stretch.present else 1
    stretch.present = sign > 0
    rise = sign * stretch.price
    rise += _shift(shells[stretch.shell], sign * stretch.least, sign * stretch.most)
    if stretch.parent < 0:
        return rise
    parent = tree[stretch.parent]
    siblings = parent.children - (sign < 0)
    parent.children += sign
    if siblings == 0:
        rise += _shift(shells[parent.shell], sign * (parent.most - parent.least), 0.0)
    elif siblings == 1:
        shell = shells[parent.end_shell]
        rise += shell.weight * (abs(shell.branch_points + sign) - abs(shell.branch_points))
        shell.branch_points += sign
    return rise


@part
def _shift(shell: Any, low: float, high: float) -> float:
    """Move the ends of a shell's range, and return the rise in its distance from the goal."""
    was = max(shell.low, -shell.high, 0.0)
    shell.low += low
    shell.high += high
    return max(shell.low, -shell.high, 0.0) - was
