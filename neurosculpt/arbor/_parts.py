"""The parts of the apical tree: trunk, obliques and tuft."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from neurosculpt._types import Bools, Strings
from neurosculpt.arbor._arbor import Arbor
from neurosculpt.arbor._dendrites import Branches
from neurosculpt.arbor._marks import with_all_before, with_all_beyond
from neurosculpt.arbor._places import Places

PARTS = ("trunk", "oblique", "tuft")
_FAR = 0.75


def trunk(arbor: Arbor) -> Places:
    """The base of the apical trunk, as one place, or none in a cell without apical dendrites.

    The trunk is the stem with the most apical dendrite, and starts where its apical part does.
    """
    edges = arbor.edges
    apical = np.flatnonzero(edges.region == "apical")
    if len(apical):
        stem = arbor.branches.stem[edges.branch[apical]]
        apical = apical[stem == np.bincount(stem, edges.length[apical] + 1e-9).argmax()]
        apical = apical[[edges.path[apical].argmin()]]
    return Places(arbor, apical, np.zeros(len(apical)))


def branch_classes(branches: Branches) -> Strings:
    """The class of each branch. Yadav et al. (2012) sorted theirs by eye; this is a stated rule.

    An apical branch *reaches far* if it leads to a tip at 75% or more of the greatest path
    distance of its stem's apical tips. The trunk follows such branches from the stem's start, up
    to the first fork with two of them. All beyond that fork is terminal, as is a trunk's last
    branch if there is no such fork. What leaves the trunk earlier is oblique.
    """
    apical = branches.region == "apical"
    reach = np.where(apical, branches.path + branches.length, 0.0)
    for branch in np.flatnonzero(branches.parent >= 0)[::-1]:
        parent = branches.parent[branch]
        reach[parent] = max(reach[parent], reach[branch])
    stem_reach = reach[branches.parent < 0][branches.stem]
    far = apical & (reach >= _FAR * stem_reach)
    far_children = np.bincount(branches.parent[far & (branches.parent >= 0)], minlength=len(far))

    classes = np.full(len(far), "basal", dtype="U8")
    for branch in np.flatnonzero(apical):
        parent = branches.parent[branch]
        starts_here = parent < 0 or not apical[parent]
        if not starts_here and classes[parent] != "trunk":
            classes[branch] = classes[parent]
        elif not starts_here and far_children[parent] > 1:
            classes[branch] = "terminal"
        elif far[branch]:
            classes[branch] = "trunk" if far_children[branch] else "terminal"
        else:
            classes[branch] = "oblique"
    return classes


def parts_by_rule(arbor: Arbor) -> Strings:
    """Each edge's part: "basal", or one of `PARTS`. The tuft is the terminal class of branches."""
    edges = arbor.edges
    classes = branch_classes(arbor.branches)[edges.branch]
    apical = np.where(np.isin(classes, ("terminal", "basal")), "tuft", classes)
    return np.where(edges.region == "apical", apical, "basal")


def parts_as_given(arbor: Arbor, usual: Strings, given: Mapping[str, Bools]) -> Strings:
    """The parts, where some are `given` as edges. What follows from those replaces the `usual`."""
    edges = arbor.edges
    stem, tuft = given.get("trunk", usual == "trunk"), usual == "tuft"
    if "tuft" in given:
        tuft = with_all_beyond(arbor, given["tuft"])
        stem = given.get("trunk", with_all_before(arbor, tuft) & ~tuft)
    elif "trunk" in given:
        # The tuft is what grows from the trunk's far ends.
        bearing = with_all_before(arbor, stem)
        goes_on = np.isin(edges.branch, arbor.branches.parent[edges.branch[bearing]])
        tuft = with_all_beyond(arbor, stem & ~goes_on) & ~bearing
    parts = np.where(tuft, "tuft", np.where(stem, "trunk", "oblique"))
    if "oblique" in given:
        parts[with_all_beyond(arbor, given["oblique"])] = "oblique"
    return np.where(edges.region == "apical", parts, "basal")
