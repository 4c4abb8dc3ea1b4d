"""Pruning a live cell."""

from __future__ import annotations

from typing import Any

from neurosculpt._checks import number, resolve_seed, switch
from neurosculpt._errors import warn
from neurosculpt.cell import Cell, choose, one_edit, require_cell
from neurosculpt.sculpt._zone import chosen_edges, recorded
from neurosculpt.sculpt.pruning._pruner import make_pruner
from neurosculpt.sculpt.search import (
    Remodeling,
    as_given,
    make_request,
    shell_table,
    warn_of_large_miss,
)
from neurosculpt.sculpt.targets import TargetLike, read_target

_WHY_MISSED = (
    "A shell can lose length only where all that lies beyond it goes too, so check that the "
    "target suits this cell; the table has every shell."
)
_WHY_MISSED_UNREFINED = "That is usual for the published loop alone; refinement comes closer."


def prune(
    cell: Cell,
    target: TargetLike,
    *,
    amount: float | None = None,
    region: str | None = None,
    where: Any = None,
    spare: Any = None,
    method: str = "sample",
    refine: bool = True,
    distance: str | None = None,
    seed: int | None = None,
) -> Remodeling:
    """Shorten and remove dendrites, so that each shell loses what a target says.

    This is the method of Narayanan et al. 2005. Spines and synapses go with their dendrite.

    Parameters
    ----------
    cell : Cell
        The cell to edit.
    target : str, path, table or Target
        "ca3-stress", "uniform", or anything else that `read_target` takes or gives.
    amount : float, optional
        Scale the target to remove this share, from 0 to 1, of the length that may be pruned. For
        one seed, what is gone at one amount is gone at any larger one. Without it, the target also
        says how much goes.
    region : {"apical", "basal"}, optional
        Prune only this region.
    where : str, sections or list, optional
        Prune only there, in the words of `cut`.
    spare : str, sections or list, optional
        Keep this dendrite, and all that leads to it.
    method : {"sample", "mode", "means"}
        How group statistics become a change for each shell: a random draw from the distribution of
        their ratio, its most likely value, or the ratio of the means. The first two can go far
        beyond the third, so use them with an `amount`.
    refine : bool
        False runs the paper's loop alone, without the search that brings it closer to the target.
    distance : {"radial", "path"}, optional
        How the target's shells are measured; by default as the target says.
    seed : int, optional
        Makes the pruning repeatable.

    Returns
    -------
    Remodeling
        What each shell was wanted to lose, and what it lost.

    Examples
    --------
    >>> cell = ns.example()
    >>> result = ns.prune(cell, "ca3-stress", amount=0.3, region="basal", method="means", seed=1)
    >>> round(result.length_change, 2)
    -0.15
    """
    amount = None if amount is None else number("amount", amount, 0, 1)
    seed, plan = resolve_seed(seed), read_target(target, distance=distance)
    arguments = {
        "target": as_given(target),
        "amount": amount,
        "region": region,
        "method": method,
        "refine": switch("refine", refine),
        "distance": distance,
    }
    only = None if where is None else chosen_edges(cell, region, where)
    spared = None if spare is None else choose(require_cell(cell), spare, "spare").edges
    arguments |= recorded(cell, where=where, spare=spare)
    with one_edit(cell, "prune", arguments, seed) as editor:
        arbor = editor.arbor
        request = make_request(arbor, plan, amount, region, method, seed, growth=False, only=only)
        shells, total = request.shells, request.total
        ends = not plan._uniform
        pruner = make_pruner(
            arbor,
            shells,
            request.allowed,
            request.change,
            seed,
            end=ends,
            refined=refine,
            spared=spared,
        )
        cuts = pruner.cuts(total)
        if total is not None and total > pruner.removable + 0.01:
            warn(
                f"Only {pruner.removable:,.1f} of the {total:,.1f} µm that amount={amount:g} "
                "asks for can go: the rest holds the cell together, or leads to "
                "dendrite that is to stay."
            )
        loss = editor.cut(cuts)
        after = editor.arbor
        table = shell_table(shells, request.before, pruner.wanted(total), -1, after)
        result = Remodeling(table, plan.distance, seed, arbor, after, loss)
        warn_of_large_miss(result, _WHY_MISSED if refine else _WHY_MISSED_UNREFINED)
    return result
