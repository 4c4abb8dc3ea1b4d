"""A spine's type from its group and its neighbours' types (Jammalamadaka et al. 2013, eq. 4–6)."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, softmax

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints
from neurosculpt.clustering.types._classifying import MUSHROOM, THIN
from neurosculpt.clustering.types._features import NEIGHBOUR_TYPES
from neurosculpt.clustering.types._loglinear import NotFitted

# No sample of spines supports odds of e¹⁵ to 1: such a coefficient is on its way to infinity.
_DIVERGED = 15


@dataclass(frozen=True)
class Coding:
    """The predictors. `types[0]` is the reference outcome, `types[-1]` the neighbours' baseline.

    The first of the `groups` is their baseline, unless they are `numeric`.
    """

    types: list[str]
    groups: list[Any]
    numeric: bool

    def design(self, spines: pd.DataFrame) -> pd.DataFrame:
        columns = {"intercept": np.ones(len(spines))}
        if self.numeric and len(self.groups) > 1:
            columns["group"] = spines["group"].to_numpy()
        else:
            columns |= {f"group_{group}": spines["group"] == group for group in self.groups[1:]}
        for name, kind in product(NEIGHBOUR_TYPES, self.types[:-1]):
            columns[f"{name}_{kind}"] = spines[name] == kind
        return pd.DataFrame({key: np.asarray(value, float) for key, value in columns.items()})


@dataclass(frozen=True, eq=False)
class Regression:
    """A fit. `coef` has a row per predictor and a column per type, the first of which is 0.

    `sampled` is each type's share of the sample, and `natural` its share of all the spines.
    """

    coding: Coding
    coef: pd.DataFrame
    se: Floats
    aic: float
    sampled: Floats
    natural: Floats

    def coefficients(self) -> pd.DataFrame:
        """Log odds against the reference type, with Wald tests (Table 7)."""
        coef, se = self.coef.to_numpy()[:, 1:].T.ravel(), self.se.T.ravel()
        names = product(self.coding.types[1:], self.coef.index)
        return pd.DataFrame(names, columns=["outcome", "term"]).assign(
            coef=coef, se=se, p=2 * ndtr(-np.abs(coef / se))
        )

    def predictions(self) -> pd.DataFrame:
        """Each type's probability in the sample, for every group and neighbourhood."""
        table = self._cases(list(product(self.coding.types, repeat=len(NEIGHBOUR_TYPES))))
        table[[f"p_{kind}" for kind in self.coding.types]] = self._probabilities(table)
        return table

    def bayes_factors(self) -> pd.DataFrame:
        """P(type | three neighbours of one type) / P(type), as in Table 11 and corrected.

        The paper divides a probability from the balanced sample by a natural frequency. The
        corrected ratio first takes that probability back to the natural frequencies.
        """
        types = self.coding.types
        cases = self._cases([(kind,) * len(NEIGHBOUR_TYPES) for kind in types])
        balanced = self._probabilities(cases)
        corrected = balanced * self.natural / self.sampled
        corrected /= corrected.sum(axis=1, keepdims=True)
        table = cases.drop(columns=list(NEIGHBOUR_TYPES[1:])).rename(columns={"n1": "neighbours"})
        return table.merge(pd.DataFrame({"type": types}), how="cross").assign(
            frequency=np.tile(self.natural, len(cases)),
            probability=balanced.ravel(),
            bayes_factor=(balanced / self.natural).ravel(),
            corrected_probability=corrected.ravel(),
            corrected_ratio=(corrected / self.natural).ravel(),
        )

    def _cases(self, neighbourhoods: list[tuple[str, ...]]) -> pd.DataFrame:
        table = pd.DataFrame(neighbourhoods, columns=list(NEIGHBOUR_TYPES))
        groups = pd.DataFrame({"group": self.coding.groups})
        return groups.merge(table, how="cross") if len(groups) else table

    def _probabilities(self, cases: pd.DataFrame) -> Floats:
        return softmax(self.coding.design(cases).to_numpy() @ self.coef.to_numpy(), axis=1)


def balanced_sample(types: pd.Series, size: int, rng: np.random.Generator) -> Ints:
    """The positions of `size` spines of each type, drawn without replacement."""
    rows = [np.flatnonzero(types == kind) for kind in sorted(set(types))]
    return np.sort(np.concatenate([rng.choice(some, size, replace=False) for some in rows]))


def regress(sample: pd.DataFrame, coding: Coding, natural: Floats) -> Regression:
    """The multinomial logistic regression of `type` on the group and the neighbours."""
    from statsmodels.discrete.discrete_model import MNLogit

    design = coding.design(sample)
    outcome = pd.Index(coding.types).get_indexer(sample["type"])
    if np.linalg.matrix_rank(design.to_numpy()) < design.shape[1]:
        raise NotFitted(
            "the sample lacks some group or type of neighbour, or two predictors coincide; draw a "
            "larger sample, or leave rare types out with types="
        )
    with warnings.catch_warnings():
        # Convergence is judged below.
        warnings.simplefilter("ignore")
        try:
            result = MNLogit(outcome, design.to_numpy()).fit(maxiter=100, disp=False)
            effects = result.params[1:] * np.ptp(design.to_numpy(), axis=0)[1:, None]
            converged = result.mle_retvals["converged"] and np.isfinite(result.bse).all()
        except (ValueError, np.linalg.LinAlgError):
            converged = False
    if not converged or np.abs(effects).max() > _DIVERGED:
        raise NotFitted(
            "it did not converge, as happens when some type never occurs with some group or "
            "neighbour; draw a larger sample, or leave rare types out with types="
        )
    coef = pd.DataFrame(np.pad(result.params, ((0, 0), (1, 0))), design.columns, coding.types)
    sampled = np.bincount(outcome) / len(outcome)
    return Regression(coding, coef, result.bse, float(result.aic), sampled, natural)


def reference_first(types: list[str]) -> list[str]:
    """Mushroom first, as the reference outcome, and thin last, as the neighbours' baseline."""
    if len(types) < 2:
        raise InputError(f"The only spine type is {types[0]!r}; the models need two or more.")
    return sorted(types, key=lambda kind: (kind == THIN) - (kind == MUSHROOM))


def code_groups(features: pd.DataFrame, group_as: str, reference: Any) -> tuple[list[Any], bool]:
    """The groups, baseline first, and whether they are numbers, which the column then becomes."""
    if "group" not in features:
        if reference is not None:
            raise InputError(f"reference={reference!r} names a group, but the spines have none.")
        return [], False
    column = features["group"]
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    numbers = pd.to_numeric(column.astype(str), errors="coerce")
    finite = np.isfinite(numbers.to_numpy(dtype=np.float64))
    if group_as == "number" and not finite.all():
        raise InputError(
            f"The group {column.iloc[finite.argmin()]!r} is not a number; use group_as='category'."
        )
    numeric = group_as == "number" or (group_as == "auto" and finite.all() and not categorical)
    features["group"] = numbers if numeric else column.astype(object)
    groups = (numbers if numeric else column).drop_duplicates()
    levels = (groups.sort_values() if numeric or categorical else groups).tolist()
    if reference is not None:
        named = [level for level in levels if level == reference or str(level) == str(reference)]
        if not named:
            raise InputError(f"reference={reference!r} is not a group; choose from {levels}.")
        levels.sort(key=lambda level: level != named[0])
    return levels, bool(numeric)
