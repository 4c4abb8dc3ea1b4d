"""From what each shell should gain to new sections.

The cell is overgrown with candidates, and the search that refines a pruning cuts those back to the
target, with the cell itself as the least that must stay.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor, Places, Shoot, kept_shares, on_branches, share
from neurosculpt.sculpt._streams import stream
from neurosculpt.sculpt.growth._candidates import RALL_DAUGHTER, Candidate, Nursery, overgrow
from neurosculpt.sculpt.search import (
    BRANCH_POINT_UM,
    TRACE,
    cuts_for,
    find_stretches,
    goal_after,
    refine,
    up_to,
    with_total,
)
from neurosculpt.sculpt.targets import Contents, Shells

# A shell without tips gains length only by a new branch, wanted or not. So that a small growth
# does not skip such shells, a branch point weighs this share of it, but at least 6 µm.
_BRANCH_POINT_SHARE, _LEAST_BRANCH_POINT_UM = 0.005, 6.0
# A side branch whose fork exceeds Rall's rule by a tenth costs 0.3 branch points.
_RALL_WEIGHT = 3.0
_SHORTEST_SHOOT = 0.01


@dataclass(frozen=True, eq=False)
class Growth:
    """New sections, and for each the place on the old dendrites from which its family sprouts."""

    shoots: list[Shoot]
    origins: Places


def plan_growth(
    arbor: Arbor,
    shells: Shells,
    wanted: Contents,
    seed: int,
    *,
    side_branches: bool,
    exact_total: bool,
) -> Growth:
    """Shoots that add about the `wanted` length and branch points to each shell.

    With `exact_total`, what some shells miss is made up in the others.
    """
    before = shells.contents(arbor)
    weight = _BRANCH_POINT_SHARE * wanted.length.sum()
    weight = min(max(weight, _LEAST_BRANCH_POINT_UM), BRANCH_POINT_UM)
    goal = goal_after(before, wanted, 1, weight, unstated_weight=weight)
    gain = Contents(wanted.length, goal.branch_points - before.branch_points)
    candidates: list[Candidate] = []
    for region in np.unique(shells.region[(gain.length > 0) | (gain.branch_points > 0)]).tolist():
        nursery = Nursery(arbor, shells, gain, region, stream(seed, f"{region} growth"))
        nursery.add_to(candidates, side_branches)

    overgrown = overgrow(arbor, candidates)
    stretches, edges = find_stretches(overgrown, shells), overgrown.edges
    old = edges.section < len(arbor.names)
    old_length = np.zeros(len(overgrown.branches.parent))
    np.maximum.at(old_length, edges.branch[old], (edges.position + edges.length)[old] + TRACE)
    floor = up_to(stretches, old_length)

    # Forks on new dendrite meet Rall's rule exactly. A side branch pays for its departure from it.
    excess = np.append(np.zeros(len(arbor.names)), _rall_excess(arbor, candidates))
    first_edge = overgrown.branches.offsets[stretches.branch]
    sprouts = edges.arc[first_edge] + stretches.start == 0
    price = _RALL_WEIGHT * weight * excess[edges.section[first_edge]] * sprouts
    rng = stream(seed, "growth")
    kept = refine(stretches, floor, floor, stretches.length, goal, rng, price=price, effort=2)
    if exact_total:
        kept = with_total(stretches, kept, floor, goal.length.sum())
    shares = kept_shares(overgrown, cuts_for(stretches, kept))[len(arbor.names) :]
    return _as_shoots(arbor, candidates, shares)


def _rall_excess(arbor: Arbor, candidates: list[Candidate]) -> Floats:
    """By what share the daughters' Σ d^(3/2) exceeds the parent's where each candidate starts."""
    on = _origins(arbor, candidates).diam
    diam = np.array([new.diam if new.kind == "side" else 0.0 for new in candidates])
    return share(diam, on) ** 1.5


def _origins(arbor: Arbor, candidates: list[Candidate]) -> Places:
    branch, position = [new.branch for new in candidates], [new.position for new in candidates]
    return on_branches(arbor, branch, position)


def _as_shoots(arbor: Arbor, candidates: list[Candidate], shares: Floats) -> Growth:
    """The kept share of each candidate, in sections that end at the new forks."""
    count = len(arbor.names)
    lengths = [new.arc[-1] * kept for new, kept in zip(candidates, shares, strict=True)]
    forks = defaultdict(list)
    for new, length in zip(candidates, lengths, strict=True):
        if new.kind == "fork" and length >= _SHORTEST_SHOOT:
            forks[new.parent - count].append((new, length))

    shoots: list[Shoot] = []
    families: list[Candidate] = []

    def add(new: Candidate, start: float, stop: float, on: tuple[int, float], diam: float) -> None:
        shoots.append(Shoot(*on, _rows(new, start, stop, diam)))
        families.append(new)

    for index, (new, length) in enumerate(zip(candidates, lengths, strict=True)):
        if new.kind == "fork":
            continue
        on, start, diam = (new.parent, new.attach), 0.0, new.diam
        for fork, fork_length in sorted(forks[index], key=lambda pair: pair[0].attach):
            stop = fork.attach * new.arc[-1]
            add(new, start, stop, on, diam)
            on, start = (count + len(shoots) - 1, 1.0), stop
            if length - stop >= _SHORTEST_SHOOT:
                diam *= RALL_DAUGHTER
            add(fork, 0.0, fork_length, on, diam)
        if length - start >= _SHORTEST_SHOOT:
            add(new, start, length, on, diam)
    return Growth(shoots, _origins(arbor, families))


def _rows(new: Candidate, start: float, stop: float, diam: float) -> Floats:
    """Rows of x, y, z and diameter from `start` to `stop` µm along a candidate."""
    arc = new.arc
    at = np.concatenate([[start], arc[(arc > start + 1e-3) & (arc < stop - 1e-3)], [stop]])
    xyz = [np.interp(at, arc, column) for column in new.xyz.T]
    return np.column_stack([*xyz, np.full(len(at), diam)])
