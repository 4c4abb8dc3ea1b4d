"""More new dendrite than a growth target needs, for the search to choose from."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import Arbor, Places, branch_ends, make_arbor, on_branches
from neurosculpt.sculpt.growth._wandering import HEADING_UM, Wanderer, headings, unit
from neurosculpt.sculpt.search import SHORTEST_TWIG
from neurosculpt.sculpt.targets import Contents, Shells

# Two equal daughters of this share of their parent's diameter obey Rall's 3/2 rule.
RALL_DAUGHTER = 2 ** (-2 / 3)
# A side branch of this share of its parent's diameter exceeds the rule's Σ d^(3/2) by a tenth.
_SIDE_BRANCH = 0.1 ** (2 / 3)
# About the diameter of the finest real dendrites (µm).
_FINEST_UM = 0.2
_SHORTEST_REACH_UM = 60.0
# About how much a new branch adds to a zone of shells before it leaves it (µm).
_YIELD_UM = 40.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """A path that hangs at the share `attach` of `parent`, a section or an earlier candidate.

    `kind` is "extension" (of a tip), "side" (a branch off old dendrite) or "fork" (off a
    candidate). Its family starts `position` µm along the old `branch`, `diam` µm thick.
    """

    kind: str
    parent: int
    attach: float
    xyz: Floats
    region: str
    branch: int
    position: float
    diam: float

    @property
    def arc(self) -> Floats:
        """Each point's distance from the first."""
        return np.append(0, np.linalg.norm(np.diff(self.xyz, axis=0), axis=1).cumsum())


def overgrow(arbor: Arbor, candidates: list[Candidate]) -> Arbor:
    """The arbor with every candidate as a further section."""
    return make_arbor(
        [*arbor.names, *map(str, range(len(candidates)))],
        [*arbor.parent, *(new.parent for new in candidates)],
        [*arbor.attach, *(new.attach for new in candidates)],
        [*arbor.region, *(new.region for new in candidates)],
        [
            *map(arbor.points, range(len(arbor.names))),
            *(np.column_stack([new.xyz, np.full(len(new.xyz), new.diam)]) for new in candidates),
        ],
        centre=arbor.centre,
    )


class Nursery:
    """Makes the candidates for what one region's shells are to gain."""

    def __init__(
        self, arbor: Arbor, shells: Shells, wanted: Contents, region: str, rng: np.random.Generator
    ) -> None:
        self._arbor, self._shells, self._region, self._rng = arbor, shells, region, rng
        own = shells.region == region
        self._length, self._forks = wanted.length * own, np.round(wanted.branch_points) * own
        self._wanderer = Wanderer(arbor, region, rng)
        ends = branch_ends(arbor)
        self._tips = ends[
            (arbor.branches.children == 0) & (shells.regions_on(arbor)[ends.edge] == region)
        ]
        share = 4 * self._length.sum() / max(len(self._tips), 1)
        self._reach = max(_SHORTEST_REACH_UM, min(share, arbor.branches.length.max()))
        self._centre, self._outermost = arbor.centre, shells.outer[own][-1]
        self._radial = shells.distance == "radial"

    def add_to(self, candidates: list[Candidate], side_branches: bool) -> None:
        """Append an extension for every tip, some side branches, and forks off both."""
        first = len(candidates)
        for tip, heading in enumerate(headings(self._tips)):
            place = self._tips[[tip]]
            candidates += self._from_old("extension", place, heading, float(place.diam[0]))
        if side_branches:
            candidates += self._side_branches()
        candidates += self._forks_off(candidates, first)

    def _side_branches(self) -> list[Candidate]:
        sites, branches = self._side_sites(), []
        # The old dendrite keeps its girth past a side branch, so the thinner that is, the nearer
        # the fork comes to Rall's rule. But it should be no thinner than dendrites can be.
        thickest = np.minimum(RALL_DAUGHTER * sites.diam, self._twig_diameter())
        diams = np.minimum(np.maximum(_SIDE_BRANCH * sites.diam, _FINEST_UM), thickest)
        for site, heading in enumerate(headings(sites)):
            sister = self._wanderer.fork(sites[[site]].xyz[0], heading)
            branches += self._from_old("side", sites[[site]], sister, float(diams[site]))
        return branches

    def _from_old(self, kind: str, at: Places, heading: Floats, diam: float) -> list[Candidate]:
        xyz = self._path(at.xyz[0], heading, float(at.path[0]))
        section = int(at.section[0])
        arc = self._arbor.edges.arc[at.edge[0]] + at.offset[0]
        attach = 1.0 if kind == "extension" else float(arc / self._arbor.length[section])
        origin = int(at.branch[0]), float(at.position[0])
        new = Candidate(kind, section, attach, xyz, self._region, *origin, diam)
        return [new] if len(xyz) > 1 else []

    def _path(self, start: Floats, heading: Floats, path: float) -> Floats:
        """Points from `start`, which is `path` µm along its stem, until the last shell ends."""
        points, walked = [start], 0.0
        for point in self._wanderer.steps(start, heading):
            walked += math.dist(points[-1], point)
            away = math.dist(point, self._centre) if self._radial else path + walked
            if away >= self._outermost:
                break
            points.append(point)
            if walked >= self._reach:
                break
        return np.array(points)

    def _counts(self, per_fork: float, spare: float) -> Ints:
        """How many new branches to offer in each shell."""
        wanting = (self._length > 0) | (self._forks > 0)
        width = np.minimum(self._shells.outer - self._shells.inner, _YIELD_UM)
        gain = np.clip(width[wanting].sum() / 2, 1, _YIELD_UM)
        expected = per_fork * self._forks + self._length / gain + spare * width / _YIELD_UM
        return (expected * wanting + self._rng.random(len(width))).astype(np.int64)

    def _side_sites(self) -> Places:
        arbor, rng = self._arbor, self._rng
        pieces = self._shells.cut(arbor)
        length = pieces.stop - pieces.start
        # By volume, since the thicker the parent, the less a side branch departs from Rall's rule.
        volume = length * Places(arbor, pieces.edge, pieces.start).diam ** 2
        chosen = _draw_by_shell(pieces.shell, volume, self._counts(2, spare=4), rng, replace=True)
        offset = pieces.start[chosen] + rng.random(len(chosen)) * length[chosen]
        sites = Places(arbor, pieces.edge[chosen], offset)
        return sites[arbor.branches.length[sites.branch] - sites.position > SHORTEST_TWIG]

    def _twig_diameter(self) -> float:
        tips = self._tips
        middles = on_branches(self._arbor, tips.branch, tips.position / 2)
        return float(np.median(middles.diam)) if len(tips) else math.inf

    def _forks_off(self, candidates: list[Candidate], first: int) -> list[Candidate]:
        """Forks at inner points of `candidates[first:]`, more often near their starts."""
        arcs = {index: candidates[index].arc for index in range(first, len(candidates))}
        sites = [(index, point) for index, arc in arcs.items() for point in range(1, len(arc) - 1)]
        if not sites:
            return []
        arc = np.array([arcs[index][point] for index, point in sites])
        xyz = np.array([candidates[index].xyz[point] for index, point in sites])
        families = [candidates[index] for index, _ in sites]
        path = arc + [self._arbor.branches.path[new.branch] + new.position for new in families]
        away = np.linalg.norm(xyz - self._centre, axis=1) if self._radial else path
        own = np.flatnonzero(self._shells.region == self._region)
        shell = own[np.searchsorted(self._shells.inner[own], away, side="right") - 1]
        # A fork on a side branch needs that branch first, which the search seldom wants.
        favour = [1 if new.kind == "side" else 5 for new in families]
        weight, counts = favour * np.exp(-4 * arc / self._reach), self._counts(3, spare=0)

        forks = []
        for site in _draw_by_shell(shell, weight, counts, self._rng, replace=False):
            (index, point), on = sites[site], families[site]
            behind = min(np.searchsorted(arcs[index], arc[site] - HEADING_UM), point - 1)
            heading = self._wanderer.fork(xyz[site], unit(xyz[site] - on.xyz[behind]))
            points = self._path(xyz[site], heading, path[site])
            if len(points) > 1:
                where = len(self._arbor.names) + index, arc[site] / arcs[index][-1]
                family = on.region, on.branch, on.position, on.diam
                forks.append(Candidate("fork", *where, points, *family))
        return forks


def _draw_by_shell(
    shell: Ints, weight: Floats, counts: Ints, rng: np.random.Generator, *, replace: bool
) -> Ints:
    """Indices of up to `counts[k]` weighted draws among the items in each shell k."""
    drawn = [np.zeros(0, dtype=np.int64)]
    for index in np.flatnonzero(counts):
        items = np.flatnonzero((shell == index) & (weight > 0))
        if len(items):
            count = counts[index] if replace else min(counts[index], len(items))
            drawn.append(rng.choice(items, count, replace, weight[items] / weight[items].sum()))
    return np.concatenate(drawn)
