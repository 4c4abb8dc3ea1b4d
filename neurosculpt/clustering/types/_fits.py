"""All the spine-type models of one experiment."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._types import Floats
from neurosculpt.clustering.types._contingency import chi_square, permutation_p, type_counts
from neurosculpt.clustering.types._features import NEIGHBOUR_TYPES, neighbour_rows
from neurosculpt.clustering.types._loglinear import CountTable, NotFitted, saturated, stepwise
from neurosculpt.clustering.types._over_cells import cell_shares, cell_tests
from neurosculpt.clustering.types._regression import Coding, Regression, balanced_sample, regress

_TEST = ("spines", "statistic", "df", "p", "min_expected")
# Each table's columns, for when it has no rows.
TABLES = {
    "summary": ("model", "spines", "aic", "formula", "note"),
    "counts": ("feature", "level", "type", "count", "expected"),
    "chi_square": ("feature", *_TEST, "p_permutation", "p_within_branch", "p_cells"),
    "cell_tests": ("feature", "type", "cells", "effect", "p", "p_adjusted"),
    "cell_shares": ("cell", "type", "spines", "share"),
    "associations": ("first", "second", *_TEST),
    "loglinear_steps": ("step", "resid_df", "deviance", "aic"),
    "loglinear_terms": ("action", "term", "df", "deviance", "aic"),
    "loglinear_counts": ("type", "count", "fitted"),
    "loglinear_full": ("term", "levels", "coef", "se", "p"),
    "coefficients": ("outcome", "term", "coef", "se", "p"),
    "predictions": NEIGHBOUR_TYPES,
    "bayes_factors": ("neighbours", "type", "bayes_factor", "corrected_ratio"),
}
_MOST_GROUPS = 20


@dataclass(frozen=True)
class FitOptions:
    """`coding` covers all experiments; each uses those of its types and groups that it has."""

    coding: Coding
    interactions: int
    sample: int | None
    permutations: int


class TypeFits:
    """Fits the models to the `features` that are `used`, and gathers the `tables`."""

    def __init__(self, features: pd.DataFrame, options: FitOptions, rng: np.random.Generator):
        self._all, self._options = features.reset_index(drop=True), options
        self._spines = self._all[self._all["used"]]
        self._types = self._present("type", options.coding.types)
        self._groups = self._present("group", options.coding.groups)
        self._summary: list[tuple[Any, ...]] = []
        self.tables: dict[str, pd.DataFrame] = {}
        self.regression: Regression | None = None
        self.sampled = np.zeros(len(features), dtype=bool)
        # Separate streams keep the sample the same for any number of permutations.
        over_stems, self._sampling, over_branches = rng.spawn(3)
        self._tabulate(over_stems, over_branches)
        for model, fit in (("log-linear", self._loglinear), ("regression", self._regress)):
            try:
                if len(self._types) < 2:
                    raise NotFitted("the spines are not of two or more types")
                fit()
            except NotFitted as reason:
                self._summary.append((model, 0, np.nan, "", f"not fitted: {reason}"))
        self.tables["summary"] = pd.DataFrame(self._summary, columns=TABLES["summary"])

    def frequencies(self, group: Any = None) -> Floats:
        """Each type's share of the spines, or of those of one group."""
        spines = self._spines if group is None else self._spines[self._spines["group"] == group]
        return np.array([(spines["type"] == kind).mean() for kind in self._types])

    def _present(self, name: str, levels: list[Any]) -> list[Any]:
        found = set(self._spines.get(name, ()))
        return [level for level in levels if level in found]

    def _varying(self) -> list[str]:
        return [n for n in ("group", "bo", "sd") if len(set(self._spines.get(n, ()))) > 1]

    def _tabulate(
        self, over_stems: np.random.Generator, over_branches: np.random.Generator
    ) -> None:
        spines, tests, counts = self._spines, [], []
        subsets = dict.fromkeys(self._varying(), spines) | {
            name: spines[spines[name].isin(self._types)]
            for name in NEIGHBOUR_TYPES
            if name in spines and spines[name].isin(self._types).any()
        }
        neighbours = {name: subsets[name] for name in NEIGHBOUR_TYPES if name in subsets}
        further = {"p_permutation": self._shuffle(neighbours, ["cell", "stem"], over_stems)}
        if "branch" in spines:
            blocks = ["cell", "stem", "branch"]
            further["p_within_branch"] = self._shuffle(neighbours, blocks, over_branches)
        if "cell" in spines and len(spines):
            by_cell = cell_tests(spines, self._types, self._groups, self._varying())
            self.tables |= {"cell_tests": by_cell, "cell_shares": cell_shares(spines, self._types)}
            further["p_cells"] = by_cell.groupby("feature")["p_adjusted"].min().to_dict()
        for name, some in subsets.items():
            test = chi_square(some[name], some["type"])
            test |= {column: p.get(name, np.nan) for column, p in further.items()}
            tests.append({"feature": name, **test})
            counts.append(type_counts(some[name], some["type"]).assign(feature=name))
        if tests:
            self.tables["chi_square"] = pd.DataFrame(tests, columns=TABLES["chi_square"])
            self.tables["counts"] = pd.concat(counts)[list(TABLES["counts"])]
        self.tables["associations"] = pd.DataFrame(
            {"first": first, "second": second, **chi_square(spines[first], spines[second])}
            for first, second in combinations(self._varying(), 2)
        )

    def _shuffle(
        self, subsets: dict[str, pd.DataFrame], within: list[str], rng: np.random.Generator
    ) -> dict[str, float]:
        """The permutation P of each neighbour, if the table says which spine that neighbour is."""
        pairs = {}
        for name, some in subsets.items():
            rows, own = neighbour_rows(self._all, name), some.index.to_numpy()
            if rows is not None and (rows[own] >= 0).all():
                spines = np.flatnonzero(~self._all["near_border"].to_numpy() & (rows >= 0))
                pairs[name] = spines, rows[spines]
        if not pairs or not self._options.permutations:
            return {}
        types = pd.Index(self._types).get_indexer(self._all["type"])
        keys = [key for key in within if key in self._all]
        blocks = self._all.groupby(keys, dropna=False).ngroup() if keys else np.zeros(len(types))
        p = permutation_p(
            np.where(types < 0, len(self._types), types),
            np.asarray(blocks),
            list(pairs.values()),
            len(self._types),
            self._options.permutations,
            rng,
        )
        return dict(zip(pairs, p.tolist(), strict=True))

    def _loglinear(self) -> None:
        varying = self._varying()
        if not varying:
            raise NotFitted("no group, branch order or distance varies; add one of them")
        if len(self._groups) > _MOST_GROUPS:
            raise NotFitted(f"there are {len(self._groups)} groups; pool them to {_MOST_GROUPS}")
        levels = {"group": self._groups} if "group" in varying else {}
        levels["type"] = self._types
        levels |= {name: sorted(set(self._spines[name])) for name in varying if name != "group"}
        table = CountTable(self._spines, levels)
        model, steps, terms = stepwise(table, self._options.interactions)
        full, coefficients = saturated(table)
        self.tables |= {
            "loglinear_steps": steps,
            "loglinear_terms": terms,
            "loglinear_counts": table.cells(model),
            "loglinear_full": coefficients,
        }
        empty = int((table.counts == 0).sum())
        note = f"{empty} empty cells leave some coefficients without an estimate" if empty else ""
        self._summary += [
            ("log-linear", len(self._spines), model.aic, model.formula, self._about_groups()),
            ("full log-linear", len(self._spines), full.aic, f"count ~ {' * '.join(levels)}", note),
        ]

    def _regress(self) -> None:
        if any(name not in self._spines for name in NEIGHBOUR_TYPES):
            raise NotFitted("the table lacks the neighbours' types; add n1, n2, n3, or give cells")
        sample = self._spines[self._spines[list(NEIGHBOUR_TYPES)].isin(self._types).all(axis=1)]
        counts = sample["type"].value_counts().reindex(self._types, fill_value=0)
        if not counts.min():
            raise NotFitted(f"no {counts.idxmin()} spine has three neighbours; add spines")
        notes = [self._about_groups()]
        if (size := self._options.sample) is not None:
            if counts.min() < size:
                size = int(counts.min())
                notes.append(f"{size} spines of each type, as there are no more {counts.idxmin()}")
            sample = sample.iloc[balanced_sample(sample["type"], size, self._sampling)]
        coding = Coding(self._types, self._groups, self._options.coding.numeric)
        self.regression = fit = regress(sample, coding, self.frequencies())
        self.sampled[sample.index] = True
        self.tables |= {
            "coefficients": fit.coefficients(),
            "predictions": fit.predictions(),
            "bayes_factors": fit.bayes_factors(),
        }
        formula = f"type ~ {'group + ' if len(self._groups) > 1 else ''}n1 + n2 + n3"
        note = "; ".join(filter(None, notes))
        self._summary.append(("regression", len(sample), fit.aic, formula, note))

    def _about_groups(self) -> str:
        return "" if len(self._groups) > 1 else "one group, so no group term"


def stacked_fits(fits: dict[Any, TypeFits], name: str, by: str | None) -> pd.DataFrame:
    """One table from those of all the experiments."""
    parts = {key: fit.tables[name] for key, fit in fits.items() if len(fit.tables.get(name, ()))}
    if not parts:
        return pd.DataFrame(columns=list(dict.fromkeys(filter(None, [by, *TABLES[name]]))))
    if by is None:
        return parts[None].reset_index(drop=True)
    table = pd.concat([part.assign(**{by: key}) for key, part in parts.items()], ignore_index=True)
    return table[[by, *table.columns.drop(by)]]


def with_type_by_experiment(
    tables: dict[str, pd.DataFrame], features: pd.DataFrame, by: str
) -> dict[str, pd.DataFrame]:
    """Add the paper's Table 2 and its test: do the experiments have the same shares of types?"""
    used = features[features["used"]]
    test = {by: None, "first": by, "second": "type", **chi_square(used[by], used["type"])}
    counts = type_counts(used[by], used["type"]).assign(**{by: None, "feature": by})
    added = {"associations": [test], "counts": counts[tables["counts"].columns].to_dict("records")}
    return {
        name: pd.DataFrame([*tables[name].to_dict("records"), *rows]).astype({by: object})
        for name, rows in added.items()
    }
