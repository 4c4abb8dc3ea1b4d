"""Whether the changes that were drawn from group statistics still resemble the groups."""

from __future__ import annotations

import numpy as np

from neurosculpt._errors import warn
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor
from neurosculpt.sculpt.targets._shells import Shells
from neurosculpt.sculpt.targets._target import STATISTICS, Target, rows_on

# A draw is far beyond the ratio of the means if it changes this many times as much, and this
# share of the length more.
_FAR_TIMES, _FAR_MORE = 1.25, 0.05
# The ratio in a shell whose control mean is under this many µm rests on a few cells. It matters if
# such shells make up this share of the change.
_THIN_UM, _THIN_SHARE = 5.0, 0.1


def warn_of_extent(
    target: Target, arbor: Arbor, shells: Shells, held: Floats, drawn: Floats, growth: bool
) -> None:
    """`held` is the length of each shell, and `drawn` the length that it is to lose or gain."""
    rows, table = rows_on(target, arbor), target.table
    regions, held, drawn = shells.region[: len(rows)], held[: len(rows)], drawn[: len(rows)]
    treated, _, control, _ = STATISTICS["length"]
    changing = np.isin(regions, regions[drawn > 0])
    by_means = changing * held * np.abs(target._changes(rows, regions, "means", growth, 0)[:, 0])
    thin = drawn[(rows >= 0) & (table[control].to_numpy()[rows] < _THIN_UM)].sum()
    excess = drawn.sum() - by_means.sum()
    far = excess > max((_FAR_TIMES - 1) * by_means.sum(), _FAR_MORE * held[changing].sum())
    rests = thin > _THIN_SHARE * drawn.sum()
    if not far and not rests:
        return
    groups = table.groupby("region")[[treated, control]].sum()
    figures = []
    for name in dict.fromkeys(regions[changing]):
        own, means = (
            each[regions == name].sum() / held[regions == name].sum() for each in (drawn, by_means)
        )
        differ = abs(groups[treated][name] / groups[control][name] - 1)
        figures.append(
            f"{own:.0%} of the {name} length (the shells' ratios of means give {means:.0%}, and "
            f"the groups differ by {differ:.0%})"
        )
    noise = (
        f" {thin:,.0f} µm of that is in shells whose control mean is under {_THIN_UM:g} µm, where "
        "the ratio is mostly noise."
    )
    warn(
        f"The sampled target {'adds' if growth else 'removes'} {' and '.join(figures)}."
        f"{noise * bool(rests)} To stay near the measured change, give method='means', or an "
        "amount."
    )
