"""Network K functions of a cell's spines, stem by stem (Jammalamadaka et al. 2013)."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import choice, resolve_seed, whole
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats, Ints, Strings
from neurosculpt.arbor import DENDRITIC, Arbor, chosen_regions
from neurosculpt.clustering.base import (
    TOLERANCE,
    SpinyCell,
    Stem,
    nearest_on_stem,
    q_values,
    spiny_cells,
    stem_of,
)
from neurosculpt.clustering.k._curves import StemK, mad_test
from neurosculpt.clustering.k._options import (
    DEFAULT_STEPS,
    checked_distances,
    default_distances,
    null_model,
    read_intensity,
    read_types,
    type_labels,
)
from neurosculpt.clustering.types import UNKNOWN

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVEL = 0.05
_MOST_SIMULATIONS = 100_000
_MOST_SIMULATED_VALUES = 100_000_000
_LABELS = ("cell", "group", "experiment")
_CURVE_COLUMNS = ("r_um", "k", "expected", "lower", "upper")
_QUANTILE_COLUMNS = ("spine_id", "observed_um", "expected_um")


@dataclass(frozen=True, eq=False, repr=False)
class KFunction:
    """K functions and their tests. Every table starts with `cell` and `stem`.

    `summary` has a row per stem, or per stem and ordered pair of types: `spines`, `length_um`,
    `spine_density_per_um`, `coincident`, `mad` (µm), `p`, `q` and the `verdict` at q ≤ 0.05.
    `curves` has `k`, its `expected` value and the envelope from `lower` to `upper`, all in µm, at
    each `r_um`. `quantiles` is the Q-Q plot of the spines' path distances against the stem's own.
    """

    summary: pd.DataFrame
    curves: pd.DataFrame
    quantiles: pd.DataFrame
    correction: str
    simulations: int
    seed: int

    def __repr__(self) -> str:
        shown = self.summary.drop(columns=["length_um", "spine_density_per_um", "coincident"])
        return (
            f"KFunction(correction={self.correction!r}, simulations={self.simulations}, "
            f"seed={self.seed})\n{shown.to_string(index=False, max_rows=40, float_format='%.4g')}"
        )

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "k",
        stem: int | None = None,
        cell: str | None = None,
        pair: tuple[str, str] | None = None,
    ) -> Axes:
        """Draw one stem's "k" or "qq" plot, or a histogram of all stems' "p" or "density".

        The stem is by default the one with the most spines. `pair` picks one cross K.
        """
        from neurosculpt.clustering.k._figures import plot_k_function

        return plot_k_function(self, ax, kind=kind, stem=stem, cell=cell, pair=pair)


def k_function(
    cell: Any,
    r: ArrayLike | None = None,
    *,
    correction: str = "ang",
    types: Any = None,
    intensity: Any = None,
    simulations: int = 999,
    seed: int | None = None,
    region: str | None = None,
    workers: int | None = None,
) -> KFunction:
    """K(r) of the spines on each stem, with distances along the tree, and a test of randomness.

    `cell` may also be a list of cells, a dict from group to cells, or a cell list's file or
    DataFrame; q-values run across all their stems. `r` gives the distances in µm, or only the
    largest; by default they reach 0.98 of each stem's radius. `correction` is "ang", under which
    K(r) = r for random spines, or "none" (Okabe and Yamada).

    `types` asks for cross K, tested by shuffling the types: "all", a list of types, or the name
    of another column of labels. `intensity` asks for inhomogeneous K: "fit", a function from path
    distance to spines per µm, or a column or array with that density at each spine.

    `simulations=0` gives the curves alone. `workers` is the number of threads, by default one for
    each core; it has no effect on the result.
    """
    crossed = types is not None and types is not False
    if crossed and intensity is not None:
        raise InputError(
            "types and intensity cannot be combined; drop intensity. Shuffling the types keeps "
            "the spines' positions, and with them any gradient of density."
        )
    run = _Run(
        r=checked_distances(r),
        corrected=choice("correction", correction, ("ang", "none")) == "ang",
        simulations=whole("simulations", simulations, 0, _MOST_SIMULATIONS),
        seed=resolve_seed(seed),
        workers=_cores() if workers is None else whole("workers", workers, 1, 1024),
        region=None if region is None else choice("region", region, DENDRITIC),
    )
    cells = spiny_cells(cell)
    if len(cells) == 1:
        chosen_regions(cells[0].arbor, region)
    found: list[Any] = [None] * len(cells)
    if crossed:
        run.types, found = read_types(cells, types)
    run.check_size()
    for index, one in enumerate(cells):
        run.add_cell(index, one, found[index], read_intensity(one.spines, intensity))
    return KFunction(*run.finish(), correction, run.simulations, run.seed)


def _cores() -> int:
    # A cluster's scheduler may grant fewer cores than the machine has.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class _Run:
    """The settings of one call, and the rows that it has gathered."""

    r: Floats | None
    corrected: bool
    simulations: int
    seed: int
    workers: int
    region: str | None
    types: list[str] = field(default_factory=list)
    summary: list[dict[str, Any]] = field(default_factory=list)
    curves: list[pd.DataFrame] = field(default_factory=list)
    quantiles: list[pd.DataFrame] = field(default_factory=list)
    overreached: int = 0

    @property
    def pairs(self) -> list[dict[str, str]]:
        """The labels of a stem's curves."""
        return [{"from_type": a, "to_type": b} for a, b in product(self.types, repeat=2)] or [{}]

    def check_size(self) -> None:
        distances = DEFAULT_STEPS + 1 if self.r is None else len(self.r)
        if self.simulations * len(self.pairs) * distances > _MOST_SIMULATED_VALUES:
            raise InputError(
                f"{self.simulations:,} simulations at {distances:,} distances are too many; give "
                "fewer simulations, or fewer values of r."
            )

    def add_cell(self, index: int, cell: SpinyCell, types: Strings | None, intensity: Any) -> None:
        spines = cell.spines.reset_index(drop=True)
        if types is not None:
            spines = spines.assign(_label=type_labels(types, self.types))[types != UNKNOWN]
        names: dict[str, Any] = {key: cell.labels[key] for key in _LABELS if key in cell.labels}
        for number, region in _stems(cell.arbor):
            if self.region in (None, region):
                own = spines[spines["stem"] == number].sort_values("branch", kind="stable")
                self._add_stem(
                    {**names, "stem": number, "region": region},
                    cell.arbor,
                    own,
                    intensity[own.index] if isinstance(intensity, np.ndarray) else intensity,
                    np.random.SeedSequence(self.seed, spawn_key=(index, number)),
                )

    def _add_stem(
        self,
        labels: dict[str, Any],
        arbor: Arbor,
        spines: pd.DataFrame,
        intensity: Any,
        seed: np.random.SeedSequence,
    ) -> None:
        stem, root = stem_of(arbor, labels["stem"])
        branch = spines["branch"].to_numpy(dtype=np.int64) - root
        position = spines["branch_position_um"].to_numpy(dtype=np.float64)
        label = spines["_label"].to_numpy(dtype=np.int64) if self.types else None
        rows = self._describe(labels, stem, branch, position, label)
        self.summary += rows
        if len(spines) < 2 or stem.total_length <= TOLERANCE:
            return
        path = stem.path[branch] + position
        null, density = null_model(stem, path, intensity, self.simulations > 0)
        r = default_distances(arbor, stem, root) if self.r is None else self.r
        problem = StemK(
            stem, branch, position, r, self.corrected, null, density, label, len(self.types) or 1
        )
        name = f"{labels['cell']}, stem {labels['stem']}"
        test = mad_test(problem, self.simulations, seed, self.workers, name)
        # The radius is half the greatest distance on the stem.
        self.overreached += bool(r[-1] > 1.1 * np.ptp(stem.extent, axis=0).max() / 2)
        for curve, (row, pair) in enumerate(zip(rows, self.pairs, strict=True)):
            row.update(mad=test.mad[curve], p=test.p[curve])
            if not np.isnan(test.mad[curve]):
                values = r, test.k[curve], test.expected, test.lower[curve], test.upper[curve]
                columns = dict(zip(_CURVE_COLUMNS, values, strict=True))
                self.curves.append(pd.DataFrame({**labels, **pair, **columns}))
        self.quantiles.append(_quantiles(labels, stem, spines["spine_id"], path, density))

    def _describe(
        self, labels: dict[str, Any], stem: Stem, branch: Ints, position: Floats, label: Ints | None
    ) -> list[dict[str, Any]]:
        """A stem's rows of the summary, as yet untested."""
        nearest = nearest_on_stem(stem, branch, position)[1][:, 0]
        length = stem.total_length
        rows = []
        for pair in self.pairs:
            counts = {
                end.replace("type", "spines"): int(np.sum(label == self.types.index(name)))
                for end, name in pair.items()
            }
            rows.append(
                {
                    **labels,
                    **pair,
                    "spines": len(branch),
                    **counts,
                    "length_um": length,
                    "spine_density_per_um": len(branch) / length if length else np.nan,
                    "coincident": int((nearest <= TOLERANCE).sum()),
                    "mad": np.nan,
                    "p": np.nan,
                }
            )
        return rows

    def finish(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        if not self.summary:
            raise InputError(f"There is no {self.region} stem; choose the other region, or none.")
        summary = pd.DataFrame(self.summary)
        self._tell(summary.drop_duplicates(["cell", "stem"]))
        summary["q"] = q_values(summary["p"])
        summary["verdict"] = np.select(
            [summary["mad"].isna(), summary["q"].isna(), summary["q"] <= LEVEL],
            ["too few spines", "not tested", "rejected"],
            "not rejected",
        )
        labels = list(summary.columns[: summary.columns.get_loc("region") + 1])
        return (
            summary,
            _joined(self.curves, [*labels, *self.pairs[0], *_CURVE_COLUMNS]),
            _joined(self.quantiles, [*labels, *_QUANTILE_COLUMNS]),
        )

    def _tell(self, stems: pd.DataFrame) -> None:
        if sparse := int((stems["spines"] < 2).sum()):
            warn(f"K is not defined on {counted(sparse, 'stem')} with fewer than two spines.")
        if coincident := int(stems["coincident"].sum()):
            warn(
                f"{coincident:,} spines share their place with another. They count as spines, but "
                "pairs at distance 0 are not part of K."
            )
        if self.overreached and self.simulations and self.corrected and not self.types:
            warn(
                f"r runs past the radius of {counted(self.overreached, 'stem')}, where K falls "
                "short of r even for random spines. P is valid, but a smaller r gives more power."
            )


def _stems(arbor: Arbor) -> Iterator[tuple[int, str]]:
    """Each stem's number, and the region of most of its length."""
    stem = arbor.branches.stem[arbor.edges.branch]
    apical = np.bincount(stem, arbor.edges.length * np.where(arbor.edges.region == "apical", 1, -1))
    return enumerate(np.where(apical > 0, "apical", "basal").tolist())


def _quantiles(
    labels: dict[str, Any], stem: Stem, ids: pd.Series, path: Floats, density: Floats | None
) -> pd.DataFrame:
    """The i-th of n spines beside the path distance within which (i − ½)/n of the length lies."""
    knots = np.unique([stem.path, stem.path + stem.length])
    lengths = (np.arange(len(path)) + 0.5) / len(path) * stem.total_length
    order = np.argsort(path, kind="stable")
    values = (
        ids.to_numpy()[order],
        path[order],
        np.interp(lengths, stem.length_within(knots), knots),
    )
    table = pd.DataFrame({**labels, **dict(zip(_QUANTILE_COLUMNS, values, strict=True))})
    return table if density is None else table.assign(intensity_per_um=density[order])


def _joined(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
