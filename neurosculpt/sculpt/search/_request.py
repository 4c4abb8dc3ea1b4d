"""The arguments that `prune` and `grow` share, checked and worked out on the cell."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, warn
from neurosculpt._types import Bools
from neurosculpt.arbor import Arbor, Marks, chosen_regions, require_3d
from neurosculpt.sculpt.targets import (
    Contents,
    Shells,
    Target,
    TargetLike,
    changes_on,
    warn_of_extent,
)


@dataclass(frozen=True, eq=False)
class Request:
    """What each shell holds `before`, and the `change` (0 or more) that the whole target asks for.

    Only the `allowed` shells may be edited. `total` is the length in µm that `amount` stands for.
    """

    shells: Shells
    before: Contents
    change: Contents
    allowed: Bools
    total: float | None


def make_request(
    arbor: Arbor,
    target: Target,
    amount: float | None,
    region: str | None,
    method: str,
    seed: int,
    *,
    growth: bool,
    only: Bools | None = None,
) -> Request:
    """Draw the target's changes for this cell, or `only` for some edges. All errors come here."""
    verb = "add" if growth else "remove"
    if target._uniform and amount is None:
        raise InputError(
            f"The target 'uniform' needs an amount, the share of the length to {verb}, such as 0.3."
        )
    regions = chosen_regions(arbor, region)
    if target.distance == "radial":
        require_3d(arbor, "A target in radial shells (distance='radial')")
    shells, changes = changes_on(target, arbor, region, method, growth, seed)
    if only is not None:
        shells = shells.restricted(Marks.choosing(arbor, only))
        changes = np.vstack([changes, [0, np.nan]])
    before = shells.contents(arbor)
    change = Contents(*(np.abs(changes.T) * [before.length, before.branch_points]))
    allowed = np.isin(shells.region, regions)
    if not before.length[allowed].any():
        raise InputError("The dendrites have no length; check the cell with `neurosculpt check`.")

    nothing = f"The target {target.name} finds no length to {verb} in this cell"
    advice = "check its shells and groups, or try another method"
    if amount and not change.length.any():
        raise InputError(f"{nothing}, so it cannot be scaled to an amount; {advice}.")
    if amount is None:
        if method == "sample" and target._has_statistics:
            warn_of_extent(target, arbor, shells, before.length, change.length, growth)
        if not change.length.any() and not np.nansum(change.branch_points):
            warn(f"{nothing}, which stays as it is; {advice}.")
        # No trade with another region's miss may touch a region in which nothing is wanted.
        wanting = (change.length > 0) | (change.branch_points > 0)
        allowed &= np.isin(shells.region, shells.region[wanting])
    total = None if amount is None else amount * float(before.length[allowed].sum())
    return Request(shells, before, change, allowed, total)


def as_given(target: TargetLike) -> TargetLike:
    """The target for `cell.history`, safe from later changes to the user's table."""
    return target.copy() if isinstance(target, pd.DataFrame) else target
