"""Stems and diameters that a simulation can use. Parents come before their children here."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from neurosculpt._errors import counted, warn
from neurosculpt.io.morphologies.tracing._nodes import SOMA, Nodes, nearest_marked

_UNKNOWN_DIAM = 1.0


def without_stubs(nodes: Nodes, source: object) -> Nodes:
    """Leave out stems of a single point, which have no length."""
    on_soma = (nodes.kind != SOMA) & (nodes.kind[nodes.above] == SOMA)
    stub = on_soma & (nodes.children == 0)
    if not stub.any():
        return nodes
    warn(f"{source}: left out {counted(int(stub.sum()), 'stem')} of one point and so no length.")
    return nodes.take(np.flatnonzero(~stub))


def with_diameters(nodes: Nodes, source: object) -> Nodes:
    """Give neurite of no thickness the nearest diameter towards the soma, or else beyond it."""
    neurite = nodes.kind != SOMA
    thin = neurite & ~(nodes.diam > 1e-6)
    if not thin.any():
        return nodes
    donor = nearest_marked(nodes.above, ~thin | ~neurite[nodes.above])
    diam = np.where(thin, np.nan, nodes.diam)
    # What is left lies at the start of a stem, and takes the first diameter that follows.
    beyond = np.flatnonzero(neurite & ~thin & thin[donor[nodes.above]])[::-1]
    diam[donor[nodes.above[beyond]]] = diam[beyond]
    diam = diam[donor]
    unknown = int(np.isnan(diam).sum())
    warn(
        f"{source}: {counted(int(thin.sum()), 'point')} had no radius above zero, such as point "
        f"{nodes.id[thin][0]}, and took the nearest diameter along the neurite"
        + (f", or {_UNKNOWN_DIAM:g} µm where it has none ({unknown:,})" if unknown else "")
        + ". Areas and electrical measures depend on this."
    )
    return replace(nodes, diam=np.nan_to_num(diam, nan=_UNKNOWN_DIAM))
