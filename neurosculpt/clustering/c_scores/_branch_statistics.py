"""Yadav et al.'s (2012) tests over many branches."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import special

from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.clustering.base import binomial_tail, comparison_columns, two_samples
from neurosculpt.clustering.c_scores._c_score import scores_from_null

TABLE_2 = (
    "clustered_percent",
    "spines_per_cluster",
    "cluster_length_um",
    "clusters_per_um",
    "cluster_occupancy",
    "spine_density_per_um",
)
_FEWEST_FOR_CHI_SQUARE = 16
_CONTROL_SAMPLES, _CONTROL_COPIES, _ALPHA = 1000, 200, 0.05


def _by_class(branches: pd.DataFrame) -> Iterator[tuple[str, Bools]]:
    """Each class that has spines with its rows, and then all of them together."""
    classes = branches["branch_class"]
    names = sorted(classes[branches["spines"] > 0].unique())
    for name in names:
        yield name, (classes == name).to_numpy(dtype=bool)
    if len(names) > 1 and "all" not in names:
        yield "all", np.ones(len(branches), dtype=bool)


def binomial_tests(branches: pd.DataFrame, thresholds: Sequence[float]) -> pd.DataFrame:
    """Table 1: whether more branches of a class score above a threshold than chance gives."""
    rows = []
    for name, chosen in _by_class(branches):
        own = branches[chosen]
        scores = own["c_score"][~own["too_sparse"]]
        for threshold in thresholds:
            high, scored = int((scores > threshold).sum()), len(scores)
            rows.append(
                {
                    "branch_class": name,
                    "threshold": threshold,
                    "branches": scored,
                    "highly_clustered": high,
                    "expected": scored * (1 - threshold),
                    "p": float(binomial_tail(high, scored, 1 - threshold)) if scored else np.nan,
                    "too_sparse": len(own) - scored,
                    "spines": own["spines"].sum(),
                    "ties": own["ties"].sum(),
                }
            )
    return pd.DataFrame(rows)


def high_against_sparse(
    branches: pd.DataFrame, measures: Mapping[tuple[str, ...], Floats], names: Sequence[str]
) -> pd.DataFrame:
    """Compare highly with sparsely clustered branches in each class, as Table 2 and Figure 7 do.

    Each measure has a value per branch, NaN where it is undefined, and a key with the `names`.
    """
    high = branches["highly_clustered"].to_numpy(dtype=bool)
    scored = ~branches["too_sparse"].to_numpy(dtype=bool)
    rows = []
    for name, chosen in _by_class(branches):
        for key, values in measures.items():
            usable = chosen & scored & np.isfinite(values)
            rows.append([name, *key, *two_samples(values[usable & high], values[usable & ~high])])
    return pd.DataFrame(
        rows, columns=["branch_class", *names, *comparison_columns("high", "sparse")]
    )


def density_tests(branches: pd.DataFrame, nulls: Mapping[int, Ints], seed: int) -> pd.DataFrame:
    """The χ² test and the regression of C-score on spine density, each with its control.

    The control is the paper's: the share of 1,000 samples of 200 random copies in which the test
    rejects at 0.05.
    """
    scored = branches[~branches["too_sparse"]]
    density, score = scored["spine_density_per_um"].to_numpy(), scored["c_score"].to_numpy()
    tests = {"chi-square": _chi_square, "regression": _regression}
    samples = _random_copies(scored, nulls, seed) if len(scored) else []
    rows = []
    for name, test in tests.items():
        row = {"test": name, "branches": len(scored), **test(density, score)}
        if "p" in row:
            rejected = [test(*sample).get("p", 1) <= _ALPHA for sample in samples]
            row["control_rejected"] = np.mean(rejected)
        rows.append(row)
    columns = "test branches statistic df p slope intercept r_squared min_expected"
    return pd.DataFrame(rows, columns=[*columns.split(), "control_rejected"])


def _random_copies(
    branches: pd.DataFrame, nulls: Mapping[int, Ints], seed: int
) -> list[tuple[Floats, Floats]]:
    """Samples of the density and the C-score of random copies of randomly chosen branches."""
    rng = np.random.default_rng([seed, 0])
    chosen = rng.integers(len(branches), size=(_CONTROL_SAMPLES, _CONTROL_COPIES))
    spines, score = branches["spines"].to_numpy()[chosen], np.empty(chosen.shape)
    for count in np.unique(spines):
        null, same = nulls[count], spines == count
        score[same] = rng.choice(scores_from_null(null), same.sum(), p=null / null.sum())
    return list(zip(branches["spine_density_per_um"].to_numpy()[chosen], score, strict=True))


def _quartile(values: Floats) -> Ints:
    """0 to 3. Tied values share a quartile."""
    ordered = np.sort(values)
    return np.searchsorted(ordered[(len(values) - 1) * np.arange(1, 4) // 4], values)


def _chi_square(density: Floats, score: Floats) -> dict[str, float]:
    """Pearson's test of independence on the 4 × 4 table of quartiles; empty if there is none."""
    if len(score) < _FEWEST_FOR_CHI_SQUARE:
        return {}
    table = np.bincount(4 * _quartile(score) + _quartile(density), minlength=16).reshape(4, 4)
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    df = (table.shape[0] - 1) * (table.shape[1] - 1)
    if not df:
        return {}
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / len(score)
    statistic = ((table - expected) ** 2 / expected).sum()
    p = special.chdtrc(df, statistic)
    return {"statistic": statistic, "df": df, "p": p, "min_expected": expected.min()}


def _regression(density: Floats, score: Floats) -> dict[str, float]:
    """The least-squares line and the two-sided t test of its slope; empty if there is none."""
    from scipy.stats import linregress

    if len(score) < 3 or np.ptp(density) == 0 or np.ptp(score) == 0:
        return {}
    line = linregress(density, score)
    return {
        "statistic": line.slope / line.stderr if line.stderr else np.copysign(np.inf, line.slope),
        "df": len(score) - 2,
        "p": line.pvalue,
        "slope": line.slope,
        "intercept": line.intercept,
        "r_squared": line.rvalue**2,
    }
