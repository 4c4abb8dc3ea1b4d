"""The tree as the pruner and the grower see it: parts of branches that lie in one shell each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import Arbor, Cuts
from neurosculpt.sculpt.targets import Contents, Shells

# The least length of a stretch (µm), so that "kept > 0" says that even an empty one is there.
TRACE = 1e-9


class Stretches(NamedTuple):
    """Stretches of dendrite, depth first. A named tuple, so that numba's kernels can take it.

    A stretch starts `start` µm along its `branch` and follows its `parent` (-1 at a stem's start).
    If it is its branch's `last`, a branch point at its end would lie in `end_shell`.

    A variant of the tree is an array of the length kept of each stretch, from its start. Only a
    stretch that is kept whole has children.
    """

    branch: Ints
    start: Floats
    length: Floats
    parent: Ints
    shell: Ints
    end_shell: Ints
    last: Bools


def find_stretches(arbor: Arbor, shells: Shells) -> Stretches:
    """Split the branches where they pass from one shell to another."""
    edges, branches = arbor.edges, arbor.branches
    pieces = shells.cut(arbor)
    branch = edges.branch[pieces.edge]
    solid = pieces.stop > pieces.start
    solid |= np.bincount(branch, solid)[branch] == 0
    branch, shell = branch[solid], pieces.shell[solid]
    opens = np.append(True, (np.diff(branch) != 0) | (np.diff(shell) != 0))
    length = np.add.reduceat((pieces.stop - pieces.start)[solid], np.flatnonzero(opens))
    start = (edges.position[pieces.edge] + pieces.start)[solid][opens]
    branch, shell = branch[opens], shell[opens]

    last = np.append(np.diff(branch) != 0, True)
    parent = np.arange(len(branch)) - 1
    parent[np.roll(last, 1)] = np.append(np.flatnonzero(last), -1)[branches.parent]
    end_shell = shells.of_branch_ends(arbor)[branch]
    return Stretches(branch, start, np.maximum(length, TRACE), parent, shell, end_shell, last)


def up_to(stretches: Stretches, positions: Floats) -> Floats:
    """The variant that keeps each branch as far as its position, and drops it at 0."""
    reach = positions[stretches.branch]
    whole = (reach > 0) & (reach >= stretches.start + stretches.length - 10 * TRACE)
    return np.where(whole, stretches.length, np.maximum(reach - stretches.start, 0))


def kept_children(stretches: Stretches, kept: Floats) -> Ints:
    """How many children each stretch has in a variant."""
    parents = stretches.parent[kept > 0]
    return np.bincount(parents[parents >= 0], minlength=len(kept))


def contents_of(stretches: Stretches, kept: Floats, shells: int) -> Contents:
    """The Sholl analysis of a variant, over so many shells."""
    forks = kept_children(stretches, kept) > 1
    return Contents(
        np.bincount(stretches.shell, kept, shells).astype(np.float64),
        np.bincount(stretches.end_shell[forks], minlength=shells).astype(np.float64),
    )


def cuts_for(stretches: Stretches, kept: Floats) -> Cuts:
    """The cuts that leave a variant."""
    whole = kept >= stretches.length
    cut = ~whole & np.append(whole, True)[stretches.parent]
    return Cuts(stretches.branch[cut], (stretches.start + kept)[cut])
