"""What a remodelling should do to each shell, and what that comes to on one cell."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, resolve_seed, whole
from neurosculpt._errors import InputError, counted
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import DENDRITIC, Arbor, chosen_regions, extent
from neurosculpt.sculpt._streams import stream
from neurosculpt.sculpt.targets._ratio import RatioDistribution
from neurosculpt.sculpt.targets._shells import Shells

METHODS = ("sample", "mode", "means")
MEASURES = ("length", "branch_points")
SHELL = ("region", "r_inner_um", "r_outer_um")
CHANGES = ("length_change", "branch_point_change")
STATISTICS = {
    measure: tuple(
        f"{group}_{measure}_{kind}{'_um' if measure == 'length' else ''}"
        for group in ("treated", "control")
        for kind in ("mean", "sd")
    )
    for measure in MEASURES
}
MAX_SHELLS = 5_000

# Finding a mode takes longer than drawing from it, and an experiment asks for the same ones often.
_distribution = lru_cache(maxsize=4096)(RatioDistribution)


@dataclass(frozen=True, eq=False, repr=False)
class Target(ShownAsTable):
    """A remodelling, shell by shell. Make one with `read_target` or `measure_target`.

    Attributes
    ----------
    name : str
        Where it came from.
    table : pandas.DataFrame
        `region`, `r_inner_um` and `r_outer_um`, with either the groups' means and SDs, or
        `length_change` and `branch_point_change`.
    distance : {"radial", "path"}
        How the shells are measured.

    Examples
    --------
    >>> ns.read_target("ca3-stress")
    <Target ca3-stress: statistics for 14 radial shells>
    """

    name: str
    table: pd.DataFrame
    distance: str
    # Only the shells' shares are given, the same for all: the extent must come from `amount`.
    _uniform: bool = False
    # The table named no region, so it applies to whichever the cell has.
    _any_region: bool = False
    _inputs: tuple[Path, ...] = ()
    # Where each row came from, for messages.
    _origins: tuple[str, ...] = ()

    _TABLE = "table"

    def __repr__(self) -> str:
        if self._uniform:
            return f"<Target {self.name}: the same share of every {self.distance} shell>"
        kind = "statistics" if self._has_statistics else "changes"
        return (
            f"<Target {self.name}: {kind} for {counted(len(self.table), self.distance + ' shell')}>"
        )

    def distribution(self, region: str, shell: int, measure: str = "length") -> RatioDistribution:
        """Give the distribution of treated / control in one shell.

        Parameters
        ----------
        region : {"apical", "basal"}
            The shell's region.
        shell : int
            Its number there, from 0. The last one stands for all beyond it.
        measure : {"length", "branch_points"}
            What the ratio is of.

        Returns
        -------
        RatioDistribution

        Examples
        --------
        >>> ns.read_target("ca3-stress").distribution("apical", 3).control_mean
        569.0
        """
        if not self._has_statistics:
            raise InputError(
                f"The target {self.name} gives changes, which have no distribution; "
                "use one with group statistics."
            )
        rows = self.table[self.table["region"] == choice("region", region, self._regions)]
        columns = list(STATISTICS[choice("measure", measure, MEASURES)])
        return RatioDistribution(*rows[columns].iloc[min(whole("shell", shell), len(rows) - 1)])

    def changes(
        self, method: str = "sample", *, growth: bool = False, seed: int | None = None
    ) -> pd.DataFrame:
        """Give the very changes that `prune` or `grow` takes from this target for a seed.

        Parameters
        ----------
        method : {"sample", "mode", "means"}
            As for `prune`.
        growth : bool
            Whether they are for `grow`.
        seed : int, optional
            The edit's seed.

        Returns
        -------
        pandas.DataFrame
            Each shell's `length_change` and `branch_point_change`, where -0.3 means 30% less.

        Examples
        --------
        >>> round(float(ns.read_target("ca3-stress").changes("means")["length_change"][3]), 2)
        -0.38
        """
        seed, table = resolve_seed(seed), self.table[list(SHELL)].copy()
        rows = np.arange(len(table))
        table[list(CHANGES)] = self._changes(rows, table["region"].to_numpy(), method, growth, seed)
        return table

    @property
    def _has_statistics(self) -> bool:
        return CHANGES[0] not in self.table

    @property
    def _regions(self) -> tuple[str, ...]:
        return tuple(self.table["region"].unique())

    def _changes(
        self, rows: Ints, regions: np.ndarray, method: str, growth: bool, seed: int
    ) -> Floats:
        """Changes of length and branch points for shells that take these rows; -1 means no row."""
        choice("method", method, METHODS)
        if self._uniform:
            return np.full((len(rows), 2), 1.0 if growth else -1.0)
        if self._has_statistics:
            changes = np.zeros((len(rows), 2))
            listed = rows >= 0
            for column, measure in enumerate(MEASURES):
                statistics = [self.table[name].to_numpy(float) for name in STATISTICS[measure]]
                shells = np.column_stack(statistics)[rows[listed]].tobytes()
                names = tuple(regions[listed].tolist())
                changes[listed, column] = _ratios(shells, names, measure, method, growth, seed) - 1
        else:
            changes = self.table[list(CHANGES)].to_numpy(dtype=np.float64)[rows]
        stated = not np.isnan(changes[rows >= 0, 1]).all()
        changes[rows < 0] = 0.0, 0.0 if stated else np.nan
        return changes


def changes_on(
    target: Target, arbor: Arbor, region: str | None, method: str, growth: bool, seed: int
) -> tuple[Shells, Floats]:
    """Shells that hold all the dendrites, and each one's change of length and branch points.

    The last shell's statistics serve all shells beyond it. Other shells that the target does not
    list, and those outside `region`, get no change.
    """
    regions = _check_regions(target, arbor, region)
    if not target._has_statistics and not target._uniform:
        _check_direction(target, regions, growth)
    layouts = [_layout(target, arbor, name) for name in arbor.regions]
    inner, outer, rows = (np.concatenate(part) for part in zip(*layouts, strict=True))
    names = np.repeat(arbor.regions, [len(layout[0]) for layout in layouts])
    changes = target._changes(rows, names, method, growth, seed)
    changes[~np.isin(names, regions)] = 0
    return Shells(names, inner, outer, target.distance), changes


def rows_on(target: Target, arbor: Arbor) -> Ints:
    """For each shell of `changes_on`, its row in the target's table, or -1."""
    return np.concatenate([_layout(target, arbor, name)[2] for name in arbor.regions])


# The amounts of one replicate all ask for the same draws.
@lru_cache(maxsize=8)
def _ratios(
    statistics: bytes, regions: tuple[str, ...], measure: str, method: str, growth: bool, seed: int
) -> Floats:
    """A ratio for each shell, given as its four statistics and its region. The array is shared."""
    # A stream for each region, so that neither depends on how far the other reaches.
    streams = {region: stream(seed, f"{region} {measure}") for region in DENDRITIC}
    shells = zip(np.frombuffer(statistics).reshape(-1, 4), regions, strict=True)
    return np.array([_ratio(values, method, growth, streams[region]) for values, region in shells])


def _ratio(statistics: Floats, method: str, growth: bool, rng: np.random.Generator) -> float:
    treated_mean, _, control_mean, _ = statistics
    if np.isnan(statistics).any():
        return math.nan
    if control_mean == 0:
        return 1.0
    distribution = _distribution(*statistics.tolist())
    if method == "sample":
        return float(distribution._draw(1, growth, rng)[0])
    ratio = distribution.mode if method == "mode" else treated_mean / control_mean
    return max(ratio, 1.0) if growth else min(ratio, 1.0)


def _check_regions(target: Target, arbor: Arbor, region: str | None) -> tuple[str, ...]:
    regions = chosen_regions(arbor, region)
    if region is not None and region not in target._regions:
        raise InputError(
            f"The target {target.name} has no {region} shells; add them, or choose "
            f"region={target._regions[0]!r}."
        )
    lacking = [name for name in target._regions if name not in arbor.regions]
    if lacking and region is None and not target._any_region:
        way = f"Choose region={regions[0]!r}" if len(target._regions) > 1 else "Change the target"
        raise InputError(
            f"The target {target.name} has {lacking[0]} shells, but the cell has no {lacking[0]} "
            f"dendrites. {way}, or say which are apical with apical= when you load the cell."
        )
    return regions


def _check_direction(target: Target, regions: tuple[str, ...], growth: bool) -> None:
    used = target.table["region"].isin(regions).to_numpy()
    for column in CHANGES:
        values = target.table[column].to_numpy()
        for row in np.flatnonzero(used & (values < 0 if growth else values > 0))[:1]:
            verb, sign, other = ("grow", "more", "prune") if growth else ("prune", "less", "grow")
            raise InputError(
                f"{target._origins[row]}: {column} is {values[row]:g}, the wrong sign: {verb} "
                f"takes changes of 0 or {sign}, where -0.3 means 30% less and 0.3 means 30% more. "
                f"Change the sign, or use {other}."
            )


def _layout(target: Target, arbor: Arbor, region: str) -> tuple[Floats, Floats, Ints]:
    """The bounds of a region's shells out to its farthest point, and their rows in the table."""
    regions = target.table["region"].to_numpy()
    listed = region in regions
    rows = np.flatnonzero(regions == (region if listed else regions[0]))
    inner, outer = (target.table[column].to_numpy()[rows] for column in SHELL[1:])
    reach = extent(arbor, target.distance, region)
    width = outer[-1] - inner[-1]
    further = int((reach - outer[-1]) / width) + 1 if reach >= outer[-1] else 0
    if len(rows) + further > MAX_SHELLS:
        raise InputError(
            f"Shells of {width:g} µm would cut {region} dendrites that reach {reach:,.0f} µm into "
            f"over {MAX_SHELLS:,} shells; use wider ones, and check that both are in µm."
        )
    beyond = outer[-1] + width * np.arange(1, further + 1)
    bounds = np.unique(np.concatenate([[0], inner, outer, beyond]))
    bounds = bounds[: np.searchsorted(bounds, reach, side="right") + 1]
    row = np.searchsorted(inner, bounds[:-1], side="right") - 1
    covered = (row >= 0) & (bounds[:-1] < outer[row])
    if target._has_statistics:
        covered |= bounds[:-1] >= outer[-1]
    return bounds[:-1], bounds[1:], np.where(covered & listed, rows[row], -1)
