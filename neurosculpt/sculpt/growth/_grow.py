"""Growing a live cell."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._checks import number, resolve_seed, switch
from neurosculpt._defaults import MAX_GROWTH
from neurosculpt._errors import InputError
from neurosculpt._types import Ints
from neurosculpt.arbor import Arbor, Places, on_sections, require_3d
from neurosculpt.cell import Cell, one_edit, require_cell
from neurosculpt.sculpt._streams import stream
from neurosculpt.sculpt._zone import chosen_edges, recorded
from neurosculpt.sculpt.growth._grower import plan_growth
from neurosculpt.sculpt.search import (
    Remodeling,
    Request,
    as_given,
    make_request,
    shell_table,
    warn_of_large_miss,
)
from neurosculpt.sculpt.targets import Contents, TargetLike, read_target

# Spine density is taken from this much old dendrite (µm) around the place of sprouting.
_LOCAL_UM = 50.0
_MAX_NEW_UM = 200_000
_WHY_MISSED = (
    "A shell gains length only from tips that pass through it or from new branches, so its length "
    "and its branch points cannot always both be met; the table has every shell."
)


def grow(
    cell: Cell,
    target: TargetLike,
    *,
    amount: float | None = None,
    region: str | None = None,
    where: Any = None,
    method: str = "sample",
    side_branches: bool = True,
    distance: str | None = None,
    seed: int | None = None,
) -> Remodeling:
    """Add dendrite, so that each shell gains what a target says.

    New dendrite extends tips and sprouts branches. It takes the membrane, and the density and types
    of spines, of the place where it starts.

    Parameters
    ----------
    cell : Cell
        A cell with 3-D points.
    target : str, path, table or Target
        "uniform", or anything else that `read_target` takes or gives, with changes above 0.
    amount : float, optional
        Scale the target to add this share of the length of the cell, or of the chosen dendrite.
    region, where, method, distance, seed : optional
        As for `prune`.
    side_branches : bool
        Whether branches may sprout from the side of old dendrite. New forks meet Rall's 3/2 rule,
        but old dendrite keeps its diameter, so a side branch is made thin, and meets the rule only
        within about a tenth.

    Returns
    -------
    Remodeling

    Examples
    --------
    >>> result = ns.grow(ns.example(), "uniform", amount=0.2, seed=1)
    >>> round(result.length_change, 2)
    0.2
    """
    amount = None if amount is None else number("amount", amount, 0, MAX_GROWTH)
    seed, plan = resolve_seed(seed), read_target(target, distance=distance)
    arguments = {
        "target": as_given(target),
        "amount": amount,
        "region": region,
        "method": method,
        "side_branches": switch("side_branches", side_branches),
        "distance": distance,
    }
    arbor, spines = require_cell(cell).arbor, cell.spines
    try:
        require_3d(arbor, "Growth")
    except InputError as error:
        # Path distances, the usual way out, are none here.
        raise InputError(str(error).replace("Work by path distance, or give", "Give")) from None
    only = None if where is None else chosen_edges(cell, region, where)
    arguments |= recorded(cell, where=where)
    request = make_request(arbor, plan, amount, region, method, seed, growth=True, only=only)
    wanted = _wanted(request)
    growth = plan_growth(
        arbor,
        request.shells,
        wanted,
        seed,
        side_branches=side_branches,
        exact_total=amount is not None,
    )
    with one_edit(cell, "grow", arguments, seed) as editor:
        sections = editor.grow(growth.shoots)
        after = editor.arbor
        places, types = _new_spines(after, sections, growth.origins, spines, seed)
        if len(places):
            editor.add_spines(places, pd.DataFrame({"type": types, "simulated": True}))
        table = shell_table(request.shells, request.before, wanted, 1, after)
        result = Remodeling(table, plan.distance, seed, arbor, after)
        warn_of_large_miss(result, _WHY_MISSED)
    return result


def _wanted(request: Request) -> Contents:
    change, total = request.change, request.total
    scale = 1.0 if total is None else total / change.length.sum() if total else 0.0
    wanted = Contents(scale * change.length, scale * change.branch_points)
    most = min(MAX_GROWTH * request.before.length.sum(), _MAX_NEW_UM)
    length, forks = wanted.length.sum(), np.nansum(wanted.branch_points)
    if length > most * (1 + 1e-9) or forks > max(most / 10, 100):
        raise InputError(
            f"The target would add {length:,.0f} µm and {forks:,.0f} branch points to a cell of "
            f"{request.before.length.sum():,.0f} µm, which is too much; check that both are in µm, "
            "or give a smaller amount."
        )
    return wanted


def _new_spines(
    after: Arbor, sections: Ints, origins: Places, spines: pd.DataFrame, seed: int
) -> tuple[Places, list[str]]:
    """Spines for the new sections, of the density and the types found near their origins."""
    rng = stream(seed, "new spines")
    on: list[int] = []
    types: list[str] = []
    for section, branch, position in zip(sections, origins.branch, origins.position, strict=True):
        near, length = _spines_near(origins.arbor, spines, branch, position)
        if len(near) and length > 0:
            count = int(len(near) / length * after.length[section] + rng.random())
            on += [section] * count
            types += rng.choice(spines["type"].to_numpy()[near], count).tolist()
    return on_sections(after, on, rng.random(len(on))), types


def _spines_near(
    arbor: Arbor, spines: pd.DataFrame, branch: int, position: float
) -> tuple[Ints, float]:
    """The rows of the spines on the dendrite around a place, and that dendrite's length.

    It is followed towards the soma, from a little beyond the place if the branch goes on.
    """
    branches = arbor.branches
    on, at = spines["branch"].to_numpy(), spines["branch_position_um"].to_numpy()
    near, length = np.zeros(len(spines), dtype=bool), 0.0
    stop = min(position + _LOCAL_UM / 2, branches.length[branch])
    while branch >= 0 and length < _LOCAL_UM - 1e-9:
        start = max(stop - (_LOCAL_UM - length), 0)
        near |= (on == branch) & (at >= start) & (at <= stop)
        length += stop - start
        branch = branches.parent[branch]
        stop = branches.length[branch]
    return np.flatnonzero(near), length
