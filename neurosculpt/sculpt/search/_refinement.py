"""The search that closes the gap between a tree and its target.

Once it is settled which stretches are there, the tips may end anywhere in theirs, so each shell
can hold any length in a range. Simulated annealing therefore only chooses the stretches; the tips
are then set exactly.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from neurosculpt._types import Floats, Ints
from neurosculpt.sculpt.search._annealing import SHELL, STRETCH, Records, cool
from neurosculpt.sculpt.search._stretches import TRACE, Stretches, contents_of, kept_children
from neurosculpt.sculpt.targets import Contents

# A branch point weighs as much as this length (µm).
BRANCH_POINT_UM = 30.0
# Without a least length (µm), the search would save branch points with invisible stubs.
SHORTEST_TWIG = 2.0
_HOT, _COLD = 20.0, 2.0
_STAGES = 30
_SWEEPS = 50
# A small tree is searched as long as one with this many stretches would be.
_FEWEST_FREE = 40


class Goal(NamedTuple):
    """What each shell should hold, and the cost in µm of each branch point too many or too few."""

    length: Floats
    branch_points: Floats
    weight: Floats


def goal_after(
    before: Contents,
    change: Contents,
    sign: int,
    weight: float = BRANCH_POINT_UM,
    unstated_weight: float = 0.5,
) -> Goal:
    """The goal of adding (`sign` 1) or removing (-1) `change`, with a `weight` for branch points.

    Those that it leaves unstated (NaN) follow the length, by default only to break ties.
    """
    unstated = np.isnan(change.branch_points)
    in_step = before.branch_points * change.length / np.maximum(before.length, TRACE)
    branch_points = np.round(np.where(unstated, in_step, change.branch_points))
    return Goal(
        before.length + sign * change.length,
        before.branch_points + sign * branch_points,
        np.where(unstated, unstated_weight, weight),
    )


def refine(
    stretches: Stretches,
    start: Floats,
    floor: Floats,
    ceiling: Floats,
    goal: Goal,
    rng: np.random.Generator,
    *,
    price: Floats | None = None,
    effort: float = 1.0,
    heat: float = 1.0,
) -> Floats:
    """A variant between the variants `floor` and `ceiling` that comes close to `goal`.

    The cost is the summed miss in µm, plus the `price` of each stretch that is there. The result
    costs no more than `start`, where the search begins. More `heat` lets larger subtrees move.
    """
    price = np.zeros(len(start)) if price is None else price
    tree, offspring = stretch_records(stretches, start, floor, ceiling, price)
    shells, free = shell_records(stretches, tree, goal)
    moves = round(_SWEEPS * effort * max(len(free), _FEWEST_FREE)) if len(free) else 0
    cool(tree, shells, free, offspring, _temperatures(heat), moves, bool(price.any()), rng)
    least, most = _extremes(tree)
    was_tip = (least < start) & (start < most)
    found = np.where(was_tip, start, least + rng.random(len(start)) * (most - least))
    found = _move_tips(found, least, most, stretches.shell, goal.length)
    return min(found, start, key=lambda kept: cost(stretches, kept, goal) + price[kept > 0].sum())


def with_total(stretches: Stretches, kept: Floats, floor: Floats, total: float) -> Floats:
    """A variant with its tips moved, each within its stretch, towards `total` µm in all."""
    tree, _ = stretch_records(stretches, kept, floor, stretches.length, np.zeros(len(kept)))
    return _move_tips(kept, *_extremes(tree), np.zeros_like(stretches.shell), np.array([total]))


def cost(stretches: Stretches, kept: Floats, goal: Goal) -> float:
    """How far a variant is from the goal, in µm."""
    held = contents_of(stretches, kept, len(goal.length))
    branch_points = goal.weight * np.abs(held.branch_points - goal.branch_points)
    return float((np.abs(held.length - goal.length) + branch_points).sum())


def stretch_records(
    stretches: Stretches, kept: Floats, floor: Floats, ceiling: Floats, price: Floats
) -> tuple[Records, Ints]:
    """The annealer's view of a variant, and the free stretches in the order of their parents."""
    tree, parent = np.zeros(len(kept), dtype=STRETCH), stretches.parent
    twig = np.maximum(SHORTEST_TWIG - stretches.start, TRACE)
    tree["least"], tree["most"] = np.clip(twig, floor, ceiling), ceiling
    tree["stub"] = (twig > stretches.length) & ~stretches.last
    tree["price"], tree["parent"] = price, parent
    tree["shell"], tree["end_shell"] = stretches.shell, stretches.end_shell
    tree["present"], tree["children"] = kept > 0, kept_children(stretches, kept)
    tree["free"] = (floor == 0) & (ceiling > 0)
    offspring = np.flatnonzero(tree["free"] & (parent >= 0))
    tree["offspring"] = np.bincount(parent[offspring], minlength=len(kept))
    tree["first"] = np.cumsum(tree["offspring"]) - tree["offspring"]
    return tree, offspring[np.argsort(parent[offspring], kind="stable")]


def shell_records(stretches: Stretches, tree: Records, goal: Goal) -> tuple[Records, Ints]:
    """The annealer's view of the shells, and the free stretches in the order of their shells."""
    shells = np.zeros(len(goal.length), dtype=SHELL)
    low, high = (contents_of(stretches, kept, len(shells)) for kept in _extremes(tree))
    shells["low"], shells["high"] = low.length - goal.length, high.length - goal.length
    shells["branch_points"], shells["weight"] = high.branch_points - goal.branch_points, goal.weight
    free = np.flatnonzero(tree["free"])
    shells["free"] = np.bincount(stretches.shell[free], minlength=len(shells))
    shells["first"] = np.cumsum(shells["free"]) - shells["free"]
    return shells, free[np.argsort(stretches.shell[free], kind="stable")]


def _extremes(tree: Records) -> tuple[Floats, Floats]:
    """The variants with the present stretches, and every tip at its shortest or its longest."""
    most = tree["most"] * tree["present"]
    return np.where(tree["children"] > 0, most, tree["least"] * tree["present"]), most


@cache
def _temperatures(heat: float) -> Floats:
    return np.geomspace(heat * _HOT, _COLD, _STAGES)


def _move_tips(kept: Floats, least: Floats, most: Floats, shell: Ints, length: Floats) -> Floats:
    """Move each shell's tips together, as far as they can go, until the shell holds its length."""
    gap = length - np.bincount(shell, kept, len(length))
    end = np.where(gap[shell] > 0, most, least)
    room = np.bincount(shell, np.abs(end - kept), len(gap))
    part = (np.abs(gap) / np.maximum(room, TRACE))[shell]
    # A gap of rounding errors alone must not nick a tip that is to stay whole.
    reached = (np.abs(gap) >= room - 1e-6)[shell]
    return np.where(reached, end, np.clip(kept + part * (end - kept), least, most))
