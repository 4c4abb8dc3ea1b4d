"""The section on the clustering of spines."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from neurosculpt.pages import _methods
from neurosculpt.pages._cell_states import SIMULATIONS, CellState
from neurosculpt.pages._page import Gallery, Section, panel, table

_CLUSTER_HEADERS = {
    "branch_class": "Branches",
    "branches": "Tested",
    "highly_clustered": "Highly clustered",
    "expected": "Expected by chance",
    "p": "P (binomial)",
    "too_sparse": "Too sparse to test",
}


def clustering_methods(states: Sequence[CellState]) -> list[str]:
    seeds = [each.clusters.seed for each in states if each.clusters]
    return [_methods.clustering(SIMULATIONS, seeds[0])] if seeds else []


def clustering_section(states: Sequence[CellState]) -> list[Section]:
    results = {each.label: each.clusters for each in states if each.clusters}
    if not results:
        return []
    text = (
        "A branch is highly clustered if more of its spines lie in clusters than in 90% of random "
        "copies (C-score above 0.9). One branch in ten does so by chance."
    )
    if any(each.simulated_spines for each in states):
        text += " Spines that are simulated, as some or all of these are, hold no real clustering."
    summary = pd.concat({label: each.summary for label, each in results.items()}, names=["Cell"])
    summary = summary[list(_CLUSTER_HEADERS)].rename(columns=_CLUSTER_HEADERS).reset_index("Cell")
    label, first = next(iter(results.items()))
    caption = f"{label}: spines and their clusters on the dendrogram."
    parts: list = [text, Gallery([panel(first.plot, caption, (9, 6))])]
    several = len(results) > 1
    if several:
        totals = summary[summary["Branches"] == "all"].drop(columns="Branches")
        parts.append(table(totals, "Counts of branches."))
    by_class = summary if several else summary.drop(columns="Cell")
    parts.append(table(by_class, "Counts of branches, by class.", folded=several))
    return [Section("Spine clustering", parts)]
