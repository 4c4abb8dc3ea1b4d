"""The section on the clustering of spines."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from neurosculpt.pages import _methods
from neurosculpt.pages._cell_states import K_REACH_UM, SIMULATIONS, CellState
from neurosculpt.pages._page import Gallery, Section, panel, table

_CLUSTER_HEADERS = {
    "branch_class": "Branches",
    "branches": "Tested",
    "highly_clustered": "Highly clustered",
    "expected": "Expected by chance",
    "p": "P (binomial)",
    "too_sparse": "Too sparse to test",
}
_K_HEADERS = {
    "region": "Region",
    "stems": "Stems tested",
    "spines": "Spines",
    "clustered": "Clustered",
    "regular": "Regular",
}


def clustering_methods(states: Sequence[CellState]) -> list[str]:
    scores = [_methods.clustering(SIMULATIONS, s.clusters.seed) for s in states if s.clusters]
    curves = [_methods.k_test(K_REACH_UM, s.k.simulations, s.k.seed) for s in states if s.k]
    return scores[:1] + curves[:1]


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
    return [Section("Spine clustering", parts + _k_parts(states))]


def _k_parts(states: Sequence[CellState]) -> list:
    counts = {each.label: each.k.regions for each in states if each.k}
    if not counts:
        return []
    rows = pd.concat(counts, names=["Cell"])[list(_K_HEADERS)].rename(columns=_K_HEADERS)
    text = (
        "The C-score finds groups of about three spines, and misses larger clumps. The K function "
        f"finds both: it counts the pairs of spines within {K_REACH_UM} µm of each other on each "
        "stem, which is a dendrite that leaves the soma, with all its branches."
    )
    caption = "Stems whose spines are more clustered, or more regular, than chance, by K."
    return [text, table(rows.reset_index("Cell", drop=len(counts) == 1), caption)]
