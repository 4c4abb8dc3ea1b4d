"""Log-linear models of the counts of spines by their features (Jammalamadaka et al. 2013)."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln, ndtr, xlogy

from neurosculpt._types import Floats

Term = tuple[str, ...]


class NotFitted(Exception):
    """A model has no estimate. The message says why, and what to do."""


@dataclass(frozen=True, eq=False)
class Fit:
    terms: tuple[Term, ...]
    resid_df: int
    deviance: float
    aic: float
    fitted: Floats

    @property
    def formula(self) -> str:
        return "count ~ " + " + ".join(map(":".join, self.terms))


class CountTable:
    """The number of spines with each combination of `levels`, the empty combinations included."""

    def __init__(self, spines: pd.DataFrame, levels: dict[str, list[Any]]) -> None:
        self.levels = levels
        shape = [len(values) for values in levels.values()]
        codes = [pd.Index(values).get_indexer(spines[name]) for name, values in levels.items()]
        flat = np.bincount(np.ravel_multi_index(codes, shape), minlength=np.prod(shape))
        self.counts = flat.astype(np.float64)
        self._fits: dict[frozenset[Term], Fit] = {}

    def cells(self, fit: Fit) -> pd.DataFrame:
        table = pd.DataFrame(product(*self.levels.values()), columns=list(self.levels))
        return table.assign(count=self.counts.astype(np.int64), fitted=fit.fitted)

    def terms(self, order: int) -> list[Term]:
        """The main effects, and the interactions of up to `order` features."""
        return [term for size in range(1, order + 1) for term in combinations(self.levels, size)]

    def design(self, terms: list[Term]) -> Floats:
        """Indicator columns for the constant and the terms. First levels are the baseline."""
        blocks = []
        for term in [(), *terms]:
            factors: list[Any] = [
                np.eye(len(values))[:, 1:] if name in term else np.ones((len(values), 1))
                for name, values in self.levels.items()
            ]
            blocks.append(reduce(np.kron, factors))
        return np.hstack(blocks)

    def fit(self, terms: tuple[Term, ...]) -> Fit:
        """The Poisson GLM with these terms."""
        if frozenset(terms) not in self._fits:
            self._fits[frozenset(terms)] = self._fit(terms)
        return self._fits[frozenset(terms)]

    def _fit(self, terms: tuple[Term, ...]) -> Fit:
        from statsmodels.genmod.families import Poisson
        from statsmodels.genmod.generalized_linear_model import GLM

        design = self.design(list(terms))
        with warnings.catch_warnings():
            # Empty margins and exact fits are usual here, and leave the deviance well defined.
            warnings.simplefilter("ignore")
            try:
                result = GLM(self.counts, design, family=Poisson()).fit(maxiter=200, tol=1e-8)
            except (ValueError, np.linalg.LinAlgError):
                result = None
            if result is None or not result.converged:
                raise NotFitted(
                    f"the fit with {':'.join(terms[-1])} did not converge; pool rare levels, or "
                    "add spines"
                )
            rows, parameters = design.shape
            aic = 2 * parameters - 2 * float(result.llf)
            return Fit(terms, rows - parameters, float(result.deviance), aic, result.mu)


def stepwise(table: CountTable, order: int) -> tuple[Fit, pd.DataFrame, pd.DataFrame]:
    """From the main effects, add or drop one interaction at a time while that lowers the AIC.

    Returns the final model, the steps to it, and what adding or dropping each term would give.
    """
    model = table.fit(tuple(table.terms(1)))
    steps = [("main effects", model)]
    while True:
        moves = _moves(table, model, order)
        best = min(moves, key=lambda move: move[2].aic, default=None)
        if best is None or best[2].aic >= model.aic - 1e-7:
            break
        action, term, model = best
        steps.append((f"{'+' if action == 'add' else '-'} {':'.join(term)}", model))
    moves.sort(key=lambda move: (move[0] == "add", -abs(move[2].aic - model.aic)))
    return (
        model,
        pd.DataFrame(
            [(step, fit.resid_df, fit.deviance, fit.aic) for step, fit in steps],
            columns=["step", "resid_df", "deviance", "aic"],
        ),
        pd.DataFrame(
            [
                (action, ":".join(term), abs(fit.resid_df - model.resid_df), fit.deviance, fit.aic)
                for action, term, fit in [("none", ("<none>",), model), *moves]
            ],
            columns=["action", "term", "df", "deviance", "aic"],
        ),
    )


def _moves(table: CountTable, model: Fit, order: int) -> list[tuple[str, Term, Fit]]:
    """Every single change after which each interaction still has all of its parts."""
    moves = []
    for term in table.terms(order)[len(table.levels) :]:
        if term not in model.terms:
            if all(part in model.terms for part in combinations(term, len(term) - 1)):
                moves.append(("add", term, table.fit((*model.terms, term))))
        elif not any(set(term) < set(other) for other in model.terms):
            moves.append(("drop", term, table.fit(tuple(t for t in model.terms if t != term))))
    return moves


def saturated(table: CountTable) -> tuple[Fit, pd.DataFrame]:
    """The model with all interactions (eq. 1), and its coefficients with their Wald tests.

    It fits every count exactly, so each coefficient is a sum of ± log counts. One that involves
    an empty cell has no finite estimate and is NaN, where iterating would give an arbitrary value.
    """
    terms, counts = table.terms(len(table.levels)), table.counts
    contrasts = np.rint(np.linalg.inv(table.design(terms)))
    filled = np.maximum(counts, 1)
    coef = np.where(np.abs(contrasts) @ (counts == 0) > 0, np.nan, contrasts @ np.log(filled))
    se = np.where(np.isnan(coef), np.nan, np.sqrt(contrasts**2 @ (1 / filled)))
    names = [("intercept", "")] + [
        (":".join(term), ":".join(map(str, levels)))
        for term in terms
        for levels in product(*(table.levels[name][1:] for name in term))
    ]
    coefficients = pd.DataFrame(names, columns=["term", "levels"]).assign(
        coef=coef, se=se, p=2 * ndtr(-np.abs(coef / se))
    )
    log_likelihood = float((xlogy(counts, counts) - counts - gammaln(counts + 1)).sum())
    return Fit(tuple(terms), 0, 0.0, 2 * len(counts) - 2 * log_likelihood, counts), coefficients
