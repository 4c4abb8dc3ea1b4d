"""The control of a pruning, a cut or a growth: the same length, changed uniformly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from neurosculpt._defaults import MAX_GROWTH
from neurosculpt._errors import warn
from neurosculpt.cell import Cell
from neurosculpt.sculpt import Remodeling, chosen_edges, read_target
from neurosculpt.studies.catalogue import EDITS
from neurosculpt.studies.sweeps._factors import Factor, Level

# A region whose share of change is this far from the whole cell's is not matched.
_UNMATCHED = 0.05


def uniformly(
    cell: Cell, factor: Factor, level: Level, seed: int, like: Remodeling, *, by_region: bool
) -> Iterator[Remodeling]:
    """Change as much length as `like` did, in the whole cell or in each region by itself."""
    record = EDITS[factor.record.control]
    arguments = factor.call_arguments(level) if record is factor.record else {}
    arguments |= {"target": read_target("uniform", distance=like.distance), "seed": seed}
    table = like.table
    change = (
        (table["length_achieved_um"] - table["length_before_um"])
        .groupby(table["region"])
        .sum()
        .abs()
    )
    changes = (
        change[change > 1e-6].to_dict() if by_region else {arguments.get("region"): change.sum()}
    )
    if not by_region and arguments.get("region") is None:
        _tell_if_unmatched(change / table.groupby("region")["length_before_um"].sum())
    for region, length in changes.items():
        there = cell.arbor.edges.length[chosen_edges(cell, region, arguments.get("where"))].sum()
        amount = min(float(length / there), MAX_GROWTH if record.name == "grow" else 1)
        yield record.function(cell, **arguments | {"amount": amount, "region": region})


def _tell_if_unmatched(shares: pd.Series) -> None:
    shares = shares.dropna()
    if len(shares) > 1 and np.ptp(shares.to_numpy()) > 2 * _UNMATCHED:
        changed = " and ".join(f"{share:.0%} of the {region}" for region, share in shares.items())
        warn(
            f"The control matches only the whole cell's length: the edit changes {changed} length, "
            "and the control one share of both. A region's contrast is then partly that "
            "difference, and not the pattern's. Give control='region' (--control-by-region) to "
            "match each."
        )
