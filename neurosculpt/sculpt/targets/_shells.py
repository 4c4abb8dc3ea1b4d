"""A target's shells on one cell, and what they hold."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neurosculpt._types import Floats, Ints, Strings
from neurosculpt.arbor import Arbor, Marks, Pieces, branch_ends, cut_into_shells, shell_of

ELSEWHERE = "other"


@dataclass(frozen=True, eq=False)
class Contents:
    """Length in µm and branch points, per shell: held by a tree, or to be taken or added."""

    length: Floats
    branch_points: Floats


@dataclass(frozen=True, eq=False)
class Shells:
    """Shells, region by region and outwards from 0 without gaps. Regions may differ in bounds.

    Whatever lies beyond a region's last shell counts towards that shell. If they hold `only` some
    of the dendrite, one more shell at the end, of the region `ELSEWHERE`, holds the rest.
    """

    region: Strings
    inner: Floats
    outer: Floats
    distance: str
    only: Marks | None = None

    def restricted(self, only: Marks) -> Shells:
        """These shells, holding only the chosen dendrite and what grows from it."""
        inner, outer = np.append(self.inner, 0), np.append(self.outer, np.inf)
        return Shells(np.append(self.region, ELSEWHERE), inner, outer, self.distance, only)

    def regions_on(self, arbor: Arbor) -> Strings:
        """For each edge, the region whose shells hold it."""
        region = arbor.edges.region
        return region if self.only is None else np.where(self.only.chosen(arbor), region, ELSEWHERE)

    def __len__(self) -> int:
        return len(self.region)

    def cut(self, arbor: Arbor) -> Pieces:
        """The dendrites in pieces, whose `shell` indexes these shells."""
        pieces = cut_into_shells(arbor, self._bounds, self.distance)
        shell = self._index(arbor, pieces.edge, pieces.shell)
        return Pieces(pieces.edge, pieces.start, pieces.stop, shell)

    def of_branch_ends(self, arbor: Arbor) -> Ints:
        """The shell in which each branch ends."""
        ends = branch_ends(arbor)
        return self._index(arbor, ends.edge, shell_of(ends, self._bounds, self.distance))

    def contents(self, arbor: Arbor) -> Contents:
        """The Sholl analysis of an arbor."""
        if not arbor.regions:
            return Contents(np.zeros(len(self)), np.zeros(len(self)))
        pieces = self.cut(arbor)
        forks = self.of_branch_ends(arbor)[arbor.branches.children > 1]
        return Contents(
            np.bincount(pieces.shell, pieces.stop - pieces.start, len(self)).astype(np.float64),
            np.bincount(forks, minlength=len(self)).astype(np.float64),
        )

    @cached_property
    def _bounds(self) -> Floats:
        return np.unique(self.inner)

    def _index(self, arbor: Arbor, edge: Ints, bound: Ints) -> Ints:
        """The shells of places on these edges, each beyond one of `_bounds`."""
        index, section = np.zeros(len(edge), dtype=np.int64), arbor.edges.section[edge]
        chosen = np.True_ if self.only is None else self.only.chosen(arbor)[edge]
        for name in dict.fromkeys(self.region.tolist()):
            own = np.flatnonzero(self.region == name)
            of_bound = own[np.searchsorted(self.inner[own], self._bounds, side="right") - 1]
            inside = ~chosen if name == ELSEWHERE else (arbor.region == name)[section] & chosen
            index[inside] = of_bound[bound[inside]]
        return index
