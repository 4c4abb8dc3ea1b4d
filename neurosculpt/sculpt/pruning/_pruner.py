"""From what each shell should lose to the cuts, for the whole target or for any amount."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from neurosculpt._types import Bools, Floats, Strings
from neurosculpt.arbor import Arbor, Cuts, protected_lengths
from neurosculpt.sculpt._streams import stream
from neurosculpt.sculpt.pruning._published_loop import run_loop
from neurosculpt.sculpt.search import (
    TRACE,
    Stretches,
    contents_of,
    cuts_for,
    find_stretches,
    goal_after,
    refine,
    up_to,
)
from neurosculpt.sculpt.targets import Contents, Shells

_MAX_WAYPOINTS = 17
# Past its target, the published loop is given this many ever larger ones.
_LOOP_STAGES = 50


class _WaypointSearch(NamedTuple):
    """How waypoints are searched: a branch point's weight in µm, and `refine`'s effort and heat.

    The first lies at the share `early` of the length, unless that is 0. Gaps under the share
    `finest` are filled in without a search.
    """

    weight: float
    effort: float
    heat: float
    early: float
    finest: float


# On the way, a branch point weighs less: at small amounts its full weight would bend the shares.
_TO_AN_END = _WaypointSearch(weight=10.0, effort=0.4, heat=1.0, early=0.0, finest=0.002)
# Inner shells lose their share only with whole subtrees. It takes heat to move the large ones, and
# an early waypoint to save the small ones for small amounts.
_EVEN = _WaypointSearch(weight=3.0, effort=0.25, heat=3.0, early=0.05, finest=0.008)


@dataclass(frozen=True, eq=False)
class Pruner:
    """One seed's way to take `target` from the `allowed` shells of a tree, no lower than `floor`.

    `target` holds what each shell should lose. If it has no `end`, it is the same share of each,
    and every `region` loses that share whatever its shells miss.
    """

    stretches: Stretches
    floor: Floats
    region: Strings
    allowed: Bools
    target: Contents
    end: bool
    refined: bool
    seed: int

    @cached_property
    def before(self) -> Contents:
        return contents_of(self.stretches, self.stretches.length, len(self.allowed))

    @property
    def removable(self) -> float:
        """The most that can go, in µm."""
        return self._gone(self.floor)

    def within(self, shells: Bools) -> Pruner:
        """The pruner that also spares all but these shells, and the dendrite that leads to them."""
        length, parents = self.stretches.length, self.stretches.parent
        floor = np.where(shells[self.stretches.shell], self.floor, length)
        for stretch in np.flatnonzero(floor > 0).tolist():
            while (stretch := parents[stretch]) >= 0 and floor[stretch] < length[stretch]:
                floor[stretch] = length[stretch]
        return replace(self, floor=floor, allowed=self.allowed & shells)

    def wanted(self, total: float | None) -> Contents:
        """What each shell should lose when `total` µm go: the target scaled, no shell above 100%.

        When the target's shells are spent, the others follow in proportion to what they hold.
        """
        if total is None:
            return self.target
        length, forks = self.before.length * self.allowed, self.before.branch_points * self.allowed
        active = self.target.length > 0
        # The removed total is piecewise linear in the scale, and bends where a shell is spent.
        spent_at = length[active] / self.target.length[active]
        order = np.argsort(spent_at)
        rates = self.target.length[active][order][::-1].cumsum()[::-1]
        scales = np.append(0, spent_at[order])
        totals = np.append(0, np.cumsum(rates * np.diff(scales)))
        scale = np.interp(total, totals, scales)
        lost = np.minimum(scale * self.target.length, length)
        lost_forks = np.minimum(scale * self.target.branch_points, forks)
        rest = length[~active].sum()
        share = min(max(total - totals[-1], 0) / rest, 1) if rest > 0 else 0
        return Contents(lost + share * (length - lost), lost_forks + share * (forks - lost_forks))

    def cuts(self, total: float | None) -> Cuts:
        """The cuts that meet the target, or that remove `total` µm."""
        return cuts_for(self.stretches, self.kept(total))

    def kept(self, total: float | None) -> Floats:
        """The pruned variant. Larger totals give parts of those for smaller ones."""
        whole = self.stretches.length
        if total == 0:
            return whole
        if total is not None and total >= self.removable - 1e-6:
            return self.floor
        if not self.refined:
            return self._looped(total)
        if total is None:
            return self._end_state()
        if not self.end:
            return self._evenly(total)
        end = self._end_state()
        if total <= self._gone(end):
            return self._between(whole, end, total, "within")
        return self._between(end, self.floor, total, "beyond")

    @property
    def _search(self) -> _WaypointSearch:
        return _TO_AN_END if self.end else _EVEN

    @cached_property
    def _found(self) -> dict[str, Floats]:
        """The variants that searches have found, by their names. All amounts share them."""
        arrays = (*self.stretches, self.floor, self.allowed, *vars(self.target).values())
        about = repr((self.seed, self.end, self.region.tolist(), [len(each) for each in arrays]))
        return _searches(b"".join([about.encode(), *(each.tobytes() for each in arrays)]))

    def _gone(self, kept: Floats) -> float:
        return float((self.stretches.length - kept).sum())

    def _looped(self, total: float | None) -> Floats:
        """The published loop, stopped when `total` µm are gone."""
        rng, kept = stream(self.seed, "loop"), self.stretches.length
        if total is None:
            return run_loop(self.stretches, kept, self.floor, self.target, rng)
        first = self.target.length.sum() if self.end else 0
        for stage in np.linspace(first, self.before.length[self.allowed].sum(), _LOOP_STAGES + 1):
            kept = run_loop(self.stretches, kept, self.floor, self.wanted(stage), rng, total)
            if self._gone(kept) >= total - 1e-6:
                break
        return kept

    def _evenly(self, total: float) -> Floats:
        """Each region pruned on its own, by the same share as far as it can go."""
        parts = {
            name: self.within(self.region == name) for name in np.unique(self.region[self.allowed])
        }
        length = np.array([self.before.length[part.allowed].sum() for part in parts.values()])
        most = np.array([part.removable for part in parts.values()])
        if total >= most.sum():
            # What is left to take is the dendrite of one region that led to the other.
            spent = np.min([part.floor for part in parts.values()], axis=0)
            return self._between(spent, self.floor, total, "rest")
        shares = np.sort(np.append(0, most / np.maximum(length, TRACE)))
        share = np.interp(total, np.minimum(np.outer(shares, length), most).sum(axis=1), shares)
        variants = [
            part.floor
            if own >= part.removable
            else part._between(self.stretches.length, part.floor, own, name)
            for (name, part), own in zip(parts.items(), share * length, strict=True)
        ]
        return np.min(variants, axis=0)

    def _end_state(self) -> Floats:
        if "end" not in self._found:
            goal, rng = goal_after(self.before, self.target, -1), stream(self.seed, "refinement")
            whole = self.stretches.length
            self._found["end"] = refine(
                self.stretches, self._looped(None), self.floor, whole, goal, rng
            )
        return self._found["end"]

    def _between(self, larger: Floats, smaller: Floats, total: float, name: str) -> Floats:
        """The variant at `total` on a way from `larger` to `smaller` that keeps the shells' shares.

        After any early waypoint, the way is found by halving: the best tree half way, then the best
        half way to that, and so on. No waypoint depends on `total`, which only says which part to
        enter. So all totals lie on one way, and little of it has to be worked out.
        """
        length = self.before.length[self.allowed].sum()
        early = self._search.early * length - self._gone(larger)
        for _ in range(_MAX_WAYPOINTS):
            gap = (larger - smaller).sum()
            if gap <= self._search.finest * length:
                break
            step, early = early if 0 < early < gap / 2 else gap / 2, 0
            if name not in self._found:
                self._found[name] = self._waypoint(larger, smaller, step, stream(self.seed, name))
            middle = self._found[name]
            if total <= self._gone(middle):
                smaller, name = middle, f"{name}<"
            else:
                larger, name = middle, f"{name}>"
        return _peel(larger, smaller, total - self._gone(larger))

    def _waypoint(
        self, larger: Floats, smaller: Floats, step: float, rng: np.random.Generator
    ) -> Floats:
        """The best variant about `step` µm on from `larger` towards `smaller`."""
        wanted = self.wanted(self._gone(larger) + step)
        goal = goal_after(self.before, wanted, -1, self._search.weight)
        start = _peel(larger, smaller, step)
        middle = refine(
            self.stretches,
            start,
            smaller,
            larger,
            goal,
            rng,
            effort=self._search.effort,
            heat=self._search.heat,
        )
        # The best tree may be one of the two ends, which would be no progress.
        taken = (larger - middle).sum()
        if taken < step / 2:
            return _peel(middle, smaller, step / 2 - taken)
        return _peel(larger, middle, 1.5 * step) if taken > 1.5 * step else middle


def make_pruner(
    arbor: Arbor,
    shells: Shells,
    allowed: Bools,
    target: Contents,
    seed: int,
    *,
    end: bool = True,
    refined: bool = True,
    spared: Bools | None = None,
) -> Pruner:
    """A `Pruner` that keeps the other shells, `spared` edges, the axon, and what leads there."""
    stretches = find_stretches(arbor, shells)
    protected, edges = protected_lengths(arbor), arbor.edges
    if spared is not None:
        np.maximum.at(protected, edges.branch[spared], (edges.position + edges.length)[spared])
    floor = up_to(stretches, protected)
    pruner = Pruner(stretches, floor, shells.region, allowed, target, end, refined, seed)
    return pruner.within(allowed)


@lru_cache(maxsize=8)
def _searches(_: bytes) -> dict[str, Floats]:
    """A store for each of the last few trees, targets and seeds."""
    return {}


def _peel(larger: Floats, smaller: Floats, length: float) -> Floats:
    """`larger` with `length` µm taken towards `smaller`, last stretch first, so children first."""
    spare = larger - smaller
    taken = length - (spare[::-1].cumsum()[::-1] - spare)
    return np.where(taken >= spare, smaller, np.where(taken > 0, larger - taken, larger))
