"""Each spine's nearest neighbours along its stem."""

from __future__ import annotations

import numpy as np

from neurosculpt._kernels import kernel
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import Places
from neurosculpt.clustering.base._line_checks import TOLERANCE
from neurosculpt.clustering.base._stems import Stem, stem_of, unfold

NEIGHBOURS = 3


def nearest_neighbours(places: Places) -> tuple[Ints, Floats]:
    """For each place, the indices of the three nearest on its stem, and their distances in µm.

    Of equally near places the earlier comes first. Where a stem has too few, the index is -1 and
    the distance NaN.
    """
    which = np.full((len(places), NEIGHBOURS), -1)
    distance = np.full((len(places), NEIGHBOURS), np.nan)
    branch, position = places.branch, places.position
    stems = places.arbor.branches.stem[branch]
    for index in np.unique(stems):
        stem, root = stem_of(places.arbor, index)
        rows = np.flatnonzero(stems == index)
        found, distance[rows] = nearest_on_stem(stem, branch[rows] - root, position[rows])
        which[rows] = np.where(found < 0, -1, rows[found])
    return which, distance


def nearest_on_stem(stem: Stem, branch: Ints, position: Floats) -> tuple[Ints, Floats]:
    """`nearest_neighbours` for places on one stem."""
    which = np.full((len(branch), NEIGHBOURS), -1)
    distance = np.full((len(branch), NEIGHBOURS), np.inf)
    for about in np.unique(branch):
        origin, heading = unfold(stem.parent, stem.length, stem.path, about)
        place = origin[branch] + heading[branch] * position
        sources = np.flatnonzero(branch == about)
        _keep_nearest(place, sources, _candidates(place, place[sources]), which, distance)
    return which, np.where(which < 0, np.nan, distance)


def _candidates(place: Floats, sources: Floats) -> Ints:
    """The places from the third before the sources to the third beyond them, ties included."""
    line = np.sort(place)
    low = line[max(np.searchsorted(line, sources.min()) - NEIGHBOURS, 0)]
    high = line[min(np.searchsorted(line, sources.max()) + NEIGHBOURS, len(line) - 1)]
    return np.flatnonzero((place >= low - TOLERANCE) & (place <= high + TOLERANCE))


@kernel(nogil=True)
def _keep_nearest(
    place: Floats, sources: Ints, targets: Ints, which: Ints, distance: Floats
) -> None:
    """Insert every target into each source's sorted list of the nearest."""
    for source in sources:
        for target in targets:
            apart, slot = abs(place[target] - place[source]), NEIGHBOURS
            while slot > 0 and target != source and apart < distance[source, slot - 1] - TOLERANCE:
                slot -= 1
                if slot + 1 < NEIGHBOURS:
                    which[source, slot + 1] = which[source, slot]
                    distance[source, slot + 1] = distance[source, slot]
                which[source, slot], distance[source, slot] = target, apart
