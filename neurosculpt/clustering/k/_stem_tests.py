"""The K functions and tests of one stem after another, gathered into tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._defaults import MAX_DENSITY
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Floats, Ints, Strings
from neurosculpt.arbor import Arbor
from neurosculpt.clustering.base import (
    LEVEL,
    TOLERANCE,
    SpinyCell,
    Stem,
    lacks_length,
    nearest_on_stem,
    stem_of,
)
from neurosculpt.clustering.k._curves import StemK, mad_test
from neurosculpt.clustering.k._intensity import gradient_p
from neurosculpt.clustering.k._options import (
    DEFAULT_STEPS,
    default_distances,
    null_model,
    type_labels,
)
from neurosculpt.clustering.k._q_values import benjamini_hochberg, null_share
from neurosculpt.clustering.types import UNKNOWN

_MOST_SIMULATED_VALUES = 100_000_000
_LABELS = ("cell", "group", "experiment")
_CURVE_COLUMNS = ("r_um", "k", "expected", "lower", "upper")
_LATER = ("q", "verdict", "excess_um", "gradient_p")
_QUANTILE_COLUMNS = ("spine_id", "observed_um", "expected_um")
# A stem has a gradient of density if its `gradient_p` is at most this.
GRADIENT = 0.01


@dataclass
class StemTests:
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
        if len(spines) < 2 or lacks_length(len(spines), stem.total_length):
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
        gradient = gradient_p(stem, branch, position)
        for curve, (row, pair) in enumerate(zip(rows, self.pairs, strict=True)):
            excess = max(test.k[curve] - test.expected, key=abs)
            row.update(mad=test.mad[curve], p=test.p[curve], excess_um=excess, gradient_p=gradient)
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
        density = np.nan if lacks_length(len(branch), length) else len(branch) / length
        rows: list[dict[str, Any]] = []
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
                    "spine_density_per_um": density,
                    "coincident": int((nearest <= TOLERANCE).sum()),
                    **dict.fromkeys(("mad", "p", *_LATER), np.nan),
                }
            )
        return rows

    def finish(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        if not self.summary:
            raise InputError(f"There is no {self.region} stem; choose the other region, or none.")
        summary = pd.DataFrame(self.summary)
        self._tell(summary.drop_duplicates(["cell", "stem"]))
        p = summary["p"].to_numpy()
        summary["p_adjusted"] = benjamini_hochberg(p)
        summary["q"] = null_share(p)[0] * summary["p_adjusted"]
        verdicts = {
            "no length": summary["spine_density_per_um"].isna(),
            "too few spines": summary["mad"].isna(),
            "not tested": summary["q"].isna(),
            "rejected": summary["q"] <= LEVEL + TOLERANCE,
        }
        summary["verdict"] = np.select(list(verdicts.values()), list(verdicts), "not rejected")
        if verdicts["rejected"].any() and summary["p_adjusted"].min() > LEVEL + TOLERANCE:
            warn(
                "Every rejection rests on the estimated share of random stems in q, which is "
                "uncertain; by p_adjusted, which does without it, none is significant."
            )
        labels = list(summary.columns[: summary.columns.get_loc("region") + 1])
        return (
            summary,
            _joined(self.curves, [*labels, *self.pairs[0], *_CURVE_COLUMNS]),
            _joined(self.quantiles, [*labels, *_QUANTILE_COLUMNS]),
        )

    def _tell(self, stems: pd.DataFrame) -> None:
        points = stems["spine_density_per_um"].isna()
        if points.any():
            warn(
                f"{counted(int(points.sum()), 'stem has', 'stems have')} next to no length, or "
                f"over {MAX_DENSITY} spines per µm, and so neither a density nor a K. Check the "
                "tracing there."
            )
        stems = stems[~points]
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
