"""The pruning loop of Narayanan et al. 2005, sections 7 and 8."""

from __future__ import annotations

import math

import numpy as np

from neurosculpt._kernels import kernel, part
from neurosculpt._types import Floats, Ints
from neurosculpt.sculpt.search import TRACE, Stretches, contents_of, kept_children
from neurosculpt.sculpt.targets import Contents

_STEP = 1.0
_CRUMB = 1e-7


def run_loop(
    stretches: Stretches,
    kept: Floats,
    floor: Floats,
    wanted: Contents,
    rng: np.random.Generator,
    limit: float = math.inf,
) -> Floats:
    """Prune the variant `kept` towards `wanted` (ζ, counted from the whole tree), down to `floor`.

    It ends when no tip lies in a shell that still wants length removed, or when `limit` µm are
    gone in all. The limit changes no draw, so a smaller one stops the same run earlier.
    """
    count = len(wanted.length)
    whole, now = (contents_of(stretches, state, count) for state in (stretches.length, kept))
    gone = np.array([whole.length - now.length, whole.branch_points - now.branch_points])
    goal = np.array([wanted.length, np.nan_to_num(wanted.branch_points)])
    children, kept = kept_children(stretches, kept), kept.copy()
    tips = np.flatnonzero((kept > 0) & (children == 0))
    lacking, running = np.zeros(count), np.zeros(len(tips))
    _loop(stretches, kept, floor, children, tips, goal, gone, float(limit), rng, lacking, running)
    return kept


@kernel()
def _loop(
    tree: Stretches,
    kept: Floats,
    floor: Floats,
    children: Ints,
    tips: Ints,
    goal: Floats,
    gone: Floats,
    limit: float,
    rng: np.random.Generator,
    lacking: Floats,
    running: Floats,
) -> None:
    """Rows 0 and 1 of `goal` (ζ) and `gone` (φ) are length and branch points. `lacking` and
    `running` are room for a number for each shell, and for each tip.

    A tip is drawn with weight ρ_D (eq. 7.1). Then a coin either takes 1 µm from it, or takes its
    twig with the chance of eq. 8.1 over ρ_D. That gives every move the paper's odds, and unlike
    the paper's rejection step it cannot stall on a shell that wants very little.
    """
    left = limit - _total(gone[0])
    while left > 0:
        for shell in range(len(lacking)):
            gap = goal[0, shell] - gone[0, shell]
            lacking[shell] = gap if gap > TRACE / 2 else 0.0
        total = 0.0
        for slot in range(len(tips)):
            tip = tips[slot]
            if tip >= 0 and kept[tip] > floor[tip]:
                total += lacking[tree.shell[tip]]
            running[slot] = total
        if total == 0:
            return
        slot, drawn = 0, rng.random() * total
        while running[slot] <= drawn:
            slot += 1
        tip, coin = tips[slot], 2 * rng.random()
        if coin < 1:
            step = min(_STEP, lacking[tree.shell[tip]], left)
            left -= _retract(tree, kept, floor, children, tips, slot, gone, step)
        elif coin - 1 < _twig_odds(tree, kept, floor, children, tip, lacking, goal, gone):
            while left > 0 and tips[slot] >= 0:
                left -= _retract(tree, kept, floor, children, tips, slot, gone, left)


@part
def _retract(
    tree: Stretches,
    kept: Floats,
    floor: Floats,
    children: Ints,
    tips: Ints,
    slot: int,
    gone: Floats,
    step: float,
) -> float:
    """Take up to `step` µm from a tip's stretch. A tip that reaches a fork is gone (-1)."""
    tip = tips[slot]
    room = kept[tip] - floor[tip]
    # A crumb left by rounding would hold the tip in a shell that wants nothing more.
    taken = step if step < room - _CRUMB else room
    kept[tip] = floor[tip] + (room - taken)
    gone[0, tree.shell[tip]] += taken
    if kept[tip] == 0:
        parent = tree.parent[tip]
        tips[slot] = -1
        if parent >= 0:
            children[parent] -= 1
            if children[parent] == 0:
                tips[slot] = parent
            elif children[parent] == 1:
                gone[1, tree.end_shell[parent]] += 1
    return taken


@part
def _twig_odds(
    tree: Stretches,
    kept: Floats,
    floor: Floats,
    children: Ints,
    tip: int,
    lacking: Floats,
    goal: Floats,
    gone: Floats,
) -> float:
    """Eq. 8.1 for the twig from a tip to its fork, over ρ_D at the tip. R counts 1 µm steps."""
    total = _total(lacking)
    odds, stretch = total / lacking[tree.shell[tip]], tip
    while stretch >= 0 and children[stretch] < 2:
        if floor[stretch] > 0:
            return 0.0
        odds *= (lacking[tree.shell[stretch]] / total) ** np.ceil(kept[stretch] / _STEP)
        stretch = tree.parent[stretch]
    if stretch < 0:
        return 0.0
    shell = tree.end_shell[stretch]
    if goal[1, shell] <= gone[1, shell] or lacking[shell] == 0:
        return 0.0
    # Eq. 7.2, with φ counted from 1 µm and 1 branch point so that it is defined at the start.
    power = goal[0, shell] * (gone[1, shell] + 1) / (goal[1, shell] * (gone[0, shell] + 1))
    return odds * (lacking[shell] / total) ** power


@part
def _total(values: Floats) -> float:
    # `sum` takes a second to compile.
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total
