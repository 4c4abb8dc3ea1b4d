"""Yadav et al.'s (2012) tests over many branches."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.clustering.base import LEVEL, binomial_tail, independence
from neurosculpt.clustering.c_scores._c_score import Copies

_FEWEST = {"chi-square": 16, "regression": 3}
_CONTROL_SAMPLES, _CONTROL_COPIES = 1000, 200


def by_class(branches: pd.DataFrame) -> Iterator[tuple[str, Bools]]:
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
    for name, chosen in by_class(branches):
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


def density_tests(branches: pd.DataFrame, copies: Mapping[int, Copies], seed: int) -> pd.DataFrame:
    """The χ² test and the regression of C-score on spine density, each with its control.

    The control is the paper's: the share of 1,000 samples of 200 random copies in which the test
    rejects at 0.05.
    """
    scored = branches[~branches["too_sparse"]]
    density, score = scored["spine_density_per_um"].to_numpy(), scored["c_score"].to_numpy()
    samples = _random_samples(scored, copies, seed) if len(scored) else ()
    rows = []
    for name, test in {"chi-square": _chi_square, "regression": _regression}.items():
        row = {"test": name, "branches": len(scored)}
        if len(scored) >= _FEWEST[name] and np.ptp(density) and np.ptp(score):
            found = {key: value.item() for key, value in test(density[None], score[None]).items()}
            if found["df"]:
                row |= found | {"control_rejected": np.mean(test(*samples)["p"] <= LEVEL)}
        rows.append(row)
    columns = "test branches statistic df p slope intercept r_squared min_expected"
    return pd.DataFrame(rows, columns=[*columns.split(), "control_rejected"])


def _random_samples(
    branches: pd.DataFrame, copies: Mapping[int, Copies], seed: int
) -> tuple[Floats, Floats]:
    """The density and the C-score of random copies of randomly chosen branches: a row a sample."""
    rng = np.random.default_rng([seed, 0])
    chosen = rng.integers(len(branches), size=(_CONTROL_SAMPLES, _CONTROL_COPIES))
    spines, score = branches["spines"].to_numpy()[chosen], np.empty(chosen.shape)
    for count in np.unique(spines):
        own, same = copies[count], spines == count
        score[same] = rng.choice(own.scores, same.sum(), p=own.counts / own.counts.sum())
    return branches["spine_density_per_um"].to_numpy()[chosen], score


def _quartile(values: Floats) -> Ints:
    """0 to 3, within each row. Tied values share a quartile."""
    bounds = np.sort(values)[:, (values.shape[1] - 1) * np.arange(1, 4) // 4]
    return (values > bounds.T[..., None]).sum(axis=0)


def _chi_square(density: Floats, score: Floats) -> dict[str, Any]:
    """For each row, Pearson's test of independence on the 4 × 4 table of quartiles."""
    cells = 4 * _quartile(score) + _quartile(density) + 16 * np.arange(len(score))[:, None]
    return independence(np.bincount(cells.ravel(), minlength=16 * len(score)).reshape(-1, 4, 4))


def _regression(density: Floats, score: Floats) -> dict[str, Any]:
    """For each row, the least-squares line and the two-sided t test of its slope."""
    x, y = (values - values.mean(axis=1, keepdims=True) for values in (density, score))
    xx, xy, yy, df = (x * x).sum(axis=1), (x * y).sum(axis=1), (y * y).sum(axis=1), x.shape[1] - 2
    with np.errstate(divide="ignore", invalid="ignore"):
        slope, r_squared = xy / xx, np.minimum(xy**2 / (xx * yy), 1)
        t = np.sign(slope) * np.sqrt(df * r_squared / (1 - r_squared))
    return {
        "statistic": t,
        "df": np.array(df),
        "p": 2 * special.stdtr(df, -np.abs(t)),
        "slope": slope,
        "intercept": score.mean(axis=1) - slope * density.mean(axis=1),
        "r_squared": r_squared,
    }
