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
    """Shorten and remove dendrites so that each shell loses what `target` says (Narayanan 2005).

    `target` is "ca3-stress", "uniform", or anything else that `read_target` takes or gives;
    `distance="path"` reads its shells as path distances. From group statistics, `method` takes a
    "sample" of the ratio distribution (eq. 6.3), its "mode", or the ratio of the "means".

    `amount` scales the target to remove that share, from 0 to 1, of the dendritic length: the
    cell's, or with `region` that region's. For one seed, what is gone at one amount is gone at any
    larger one. `refine=False` runs the paper's loop without the search that follows it.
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
