"""Soma outlines, sorted into the cells that they belong to."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints

MAX_OUTLINES = 5_000
# Outlines that are further apart in depth, in µm, are not of one soma.
_STACK_GAP = 30.0
# The least width of a soma beside another, as a share of that one's. What is smaller is a lobe.
_LOBE = 1 / 3


def separate_outlines(rows: Floats) -> list[Floats]:
    """The outlines in one list of points, which may go round a soma at several depths."""
    levels = np.split(rows, np.flatnonzero(np.diff(rows[:, 2])) + 1)
    # One outline too may be traced at several depths, but then each has only an arc of it.
    rounds = [level for level in levels if _closes(level)]
    if len(rounds) > 1 and sum(map(len, rounds)) >= 0.8 * len(rows):
        return levels
    x, y = (rows[:, :2] - rows[:, :2].mean(axis=0)).T
    turns = np.unwrap(np.arctan2(y, x)) / (2 * np.pi)
    turns = np.maximum.accumulate((turns - turns[0]) * np.sign(turns[-1] - turns[0]))
    if turns[-1] < 1.6 or len(levels) == 1:
        return [rows]
    ends = np.searchsorted(turns, np.arange(1, round(turns[-1])) - 0.01)
    return [rows[a:b] for a, b in pairwise([0, *ends.tolist(), len(rows)]) if b > a]


def _closes(rows: Floats) -> bool:
    """Whether points go round something, and end near their start."""
    if len(rows) < 3:
        return False
    path = np.linalg.norm(np.diff(rows[:, :2], axis=0), axis=1).sum()
    return bool(path > 0 and np.linalg.norm(rows[-1, :2] - rows[0, :2]) <= 0.55 * path)


def somata_of(outlines: Sequence[Floats], source: object) -> list[list[Floats]]:
    """The outlines of each soma, in the file's order. One soma's lie over one another along z."""
    if len(outlines) > MAX_OUTLINES:
        raise InputError(
            f"{source} is over the limit of {MAX_OUTLINES:,} soma outlines; give each cell its "
            "own file."
        )
    if not outlines:
        return []
    low = np.array([outline[:, :3].min(axis=0) for outline in outlines])
    high = np.array([outline[:, :3].max(axis=0) for outline in outlines])
    group = _with_lobes(_stacks(low, high), low[:, :2], high[:, :2])
    firsts = np.sort(np.unique(group, return_index=True)[1])
    return [[outlines[i] for i in np.flatnonzero(group == group[at]).tolist()] for at in firsts]


def _stacks(low: Floats, high: Floats) -> Ints:
    """For each box, the first of those that it is linked to by one's centre lying in another."""
    centre, group = (low + high)[:, :2] / 2, np.arange(len(low))
    for box in range(len(low)):
        holds = ((low[box, :2] <= centre) & (centre <= high[box, :2])).all(axis=1)
        gap = np.maximum(low[:, 2] - high[box, 2], low[box, 2] - high[:, 2])
        linked = np.isin(group, group[holds & (gap <= _STACK_GAP)])
        group[linked] = group[linked].min()
    return group


def _with_lobes(group: Ints, low: Floats, high: Floats) -> Ints:
    """Join to each stack the much smaller ones that overlap it."""
    names = np.unique(group)
    low = np.array([low[group == name].min(axis=0) for name in names])
    high = np.array([high[group == name].max(axis=0) for name in names])
    width, owner = (high - low).max(axis=1), names.copy()
    for stack in np.argsort(-width, kind="stable"):
        overlaps = ((low <= high[stack]) & (high >= low[stack])).all(axis=1)
        owner[overlaps & (width < _LOBE * width[stack]) & (owner == names)] = owner[stack]
    return owner[np.searchsorted(names, group)]
