"""Input ensembles and clusters on one segment (Gökçe et al. 2016, steps 1 to 4)."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import choice, positive
from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.clustering.base import SMALLEST_CLUSTER, TOLERANCE, checked_mask, checked_numbers
from neurosculpt.clustering.inputs._chains import (
    Segment,
    chance_of_any,
    exact_probability,
    make_segment,
    possible_spans,
)
from neurosculpt.clustering.inputs._likelihood import fewest_by_likelihood, likelihood

# Scores that are equal as fractions differ by rounding when they are summed in another order.
_SAME_SCORE = 1 + 1e-11
# About ten minutes of arithmetic, and a gigabyte.
_MOST_STEPS = 1e13
_MOST_NUMBERS = 1e8


@dataclass(frozen=True)
class ClusterRule:
    """What makes an ensemble (`criterion`, µm), and a cluster (`score` at most `alpha`)."""

    criterion: float
    score: str
    alpha: float


def cluster_rule(criterion: float, rule: str, alpha: float) -> ClusterRule:
    """The user's arguments, checked."""
    return ClusterRule(
        positive("criterion", criterion, unit="µm"),
        {"sel": "sel", "exact": "p_exact"}[choice("rule", rule, ("sel", "exact"))],
        positive("alpha", alpha, 1),
    )


def input_ensembles(
    positions: ArrayLike,
    is_input: ArrayLike,
    criterion: float = 10,
    rule: str = "sel",
    *,
    alpha: float = 0.01,
) -> pd.DataFrame:
    """The runs of two or more inputs on one segment, and how likely chance is to give each.

    Parameters
    ----------
    positions : array_like
        The positions of all the segment's spines, in µm and in any order.
    is_input : array_like of bool
        Which of them receive the input.
    criterion : float
        The longest step between the inputs of one ensemble, in µm.
    rule : {"sel", "exact"}
        Whether an ensemble's score is `sel`, as in Gökçe et al. 2016, or `p_exact`.
    alpha : float
        The highest score of a cluster.

    Returns
    -------
    pandas.DataFrame
        A row for each ensemble, by position. `first` and `last` are the indices of its end spines,
        `span_um` is its length, and `inputs` and `spines` are what lies along it, also given as
        `input_density_per_um` and `input_share`. `sel` is the paper's likelihood (eq. 2), and
        `p_exact` the chance that inputs dealt at random form an ensemble as short and as full.
        `is_cluster` takes three inputs and a low score, unless the ensemble fills the segment.
        `ocl` is the chance of any ensemble that scores as low, and so the segment's P value.

    Examples
    --------
    >>> is_input = np.isin(np.arange(30), [10, 12, 13, 15, 24])
    >>> table = ns.clustering.input_ensembles(np.arange(30), is_input, criterion=2)
    >>> table["inputs"].tolist(), table["sel"].round(4).tolist()
    ([4], [0.0227])
    """
    checked = cluster_rule(criterion, rule, alpha)
    array = checked_numbers("positions", positions)
    mask = checked_mask("is_input", is_input, len(array))
    return pd.DataFrame(ensemble_columns(array, mask, checked))


def ensemble_columns(
    positions: Floats, is_input: Bools, rule: ClusterRule, *, overall: bool = True
) -> dict[str, Any]:
    """The columns of `input_ensembles`. Without `overall` the costly `ocl` is left as NaN."""
    order = np.argsort(positions, kind="stable")
    position, inputs = positions[order], int(is_input.sum())
    first, last, size = _runs(position, is_input[order], rule.criterion)
    span = position[last] - position[first]
    spines = np.searchsorted(position, position[last] + TOLERANCE, side="right")
    spines -= np.searchsorted(position, position[first] - TOLERANCE)
    scores = {name: np.full(len(first), np.nan) for name in ("sel", "p_exact", "ocl")}
    whole_segment = size == inputs
    if len(first):
        _refuse_too_large(position, inputs, len(first), rule.criterion)
        segment = make_segment(position, inputs, rule.criterion)
        for row, kind in enumerate(zip(span, size, strict=True)):
            scores["sel"][row] = likelihood(segment, *kind)
            scores["p_exact"][row] = exact_probability(segment, *kind)
        if overall:
            scores["ocl"] = _overall_likelihoods(segment, scores[rule.score], rule.score)
        whole_segment &= span >= np.ptp(position) - 2 * rule.criterion - TOLERANCE
    unlikely = scores[rule.score] <= rule.alpha * _SAME_SCORE
    return {
        "first": order[first],
        "last": order[last],
        "span_um": span,
        "inputs": size,
        "sel": scores["sel"],
        "p_exact": scores["p_exact"],
        "is_cluster": (size >= SMALLEST_CLUSTER) & unlikely & ~whole_segment,
        "ocl": scores["ocl"],
        "spines": spines,
        "input_density_per_um": size / np.where(span > TOLERANCE, span, np.nan),
        "input_share": size / spines,
    }


def _runs(position: Floats, is_input: Bools, criterion: float) -> tuple[Ints, Ints, Ints]:
    """Step 1: each ensemble's first and last spine, and its number of inputs."""
    inputs = np.flatnonzero(is_input)
    breaks = position[inputs[1:]] > position[inputs[:-1]] + criterion + TOLERANCE
    bounds = np.concatenate([[0], np.flatnonzero(breaks) + 1, [len(inputs)]])
    size = np.diff(bounds)
    kept = size >= 2
    return inputs[bounds[:-1][kept]], inputs[bounds[1:][kept] - 1], size[kept]


def _refuse_too_large(position: Floats, inputs: int, ensembles: int, criterion: float) -> None:
    spines = len(position)
    stops = np.searchsorted(position, position + (inputs - 1) * criterion, side="right")
    pairs = float((stops - np.arange(spines)).sum())
    steps = pairs * (inputs**2 * ensembles + 10 * spines)
    if steps > _MOST_STEPS or (2 * spines * inputs + pairs) * (ensembles + 2) > _MOST_NUMBERS:
        raise InputError(
            f"A segment with {spines:,} spines and {inputs:,} inputs is too large for exact "
            "probabilities. Give each unbranched stretch of dendrite as a segment of its own."
        )


def _overall_likelihoods(segment: Segment, scores: Floats, score: str) -> Floats:
    """Step 4: for each of `scores`, the chance of any ensemble that scores at most that."""
    limits, which = np.unique(scores * _SAME_SCORE, return_inverse=True)
    spans = possible_spans(segment)
    find_fewest = fewest_by_likelihood if score == "sel" else _fewest_by_probability
    return chance_of_any(segment, spans, find_fewest(segment, spans, limits))[which]


def _fewest_by_probability(segment: Segment, spans: Floats, limits: Floats) -> Ints:
    """For each span and limit, the fewest inputs with which `p_exact` is within the limit.

    `p_exact` rises with the span and falls with the inputs, so the spans that are within a limit
    are the first few, and more of them with each further input.
    """
    fewest = np.full((len(spans), len(limits)), segment.inputs + 1, dtype=np.int64)
    within = [0] * len(limits)
    for size in range(2, segment.inputs + 1):
        chance = cache(partial(exact_probability, segment, size=size))
        # No ensemble of this size is longer, so what holds beyond does not matter yet.
        stop = bisect_right(spans, (size - 1) * (segment.criterion + 2 * TOLERANCE))
        for rule, limit in enumerate(limits):
            start = within[rule]
            all_within = stop == start or chance(spans[stop - 1]) <= limit
            within[rule] = (
                stop if all_within else bisect_right(spans, limit, start, stop, key=chance)
            )
            fewest[start : within[rule], rule] = size
    return fewest
