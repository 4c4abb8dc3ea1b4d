"""Rows that belong to the axon or the soma, although a dendrite passes near them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from neurosculpt._types import Bools, Floats
from neurosculpt.arbor import Arbor
from neurosculpt.io.morphologies.spines._fit import coordinates_of
from neurosculpt.io.morphologies.spines._places import SAME_UM, Found, by_coordinates, named_points
from neurosculpt.io.morphologies.tracing import Nodes, soma_of_arbor

# How far outside the membrane of an axon or a soma the place of its synapse may lie, in µm.
_CLEFT_UM = 1.0


def off_the_dendrites(
    table: pd.DataFrame, found: Found, nodes: Nodes | None, reach: float, *, are_synapses: bool
) -> Bools:
    """The rows whose SWC point is no dendrite's, and synapses that lie on the axon or the soma.

    A spine's head may touch an axon, so a spine is never judged by its coordinates alone.
    """
    arbor = found.places.arbor
    if np.isnan(arbor.edges.start).any():
        return np.zeros(len(table), dtype=bool)
    xyz, attached = coordinates_of(table, arbor)
    off = np.zeros(len(table), dtype=bool)
    if nodes is not None and "node" in table:
        point, known = named_points(nodes, table["node"])
        place = np.where(known[:, None], nodes.xyz[point], np.nan)
        is_astray = by_coordinates(arbor, place, reach).miss > SAME_UM
        # Some programs leave stale ids, so coordinates must bear the point out.
        limit = np.where(attached, found.miss, reach)
        off = is_astray & ~(np.linalg.norm(place - xyz, axis=1) > limit)
    if are_synapses:
        to_dendrite = found.miss - found.places.diam / 2
        off |= _to_other_membrane(arbor, xyz) < np.clip(to_dendrite, None, _CLEFT_UM) - SAME_UM
    return off & np.isfinite(found.miss)


def _to_other_membrane(arbor: Arbor, xyz: Floats) -> Floats:
    """How far places lie outside the axon or the soma, whichever is nearer."""
    distance = np.full(len(xyz), np.inf)
    if (soma := soma_of_arbor(arbor)) is not None:
        distance = np.linalg.norm(xyz - soma.centre, axis=1) - soma.diam / 2
    axon = (arbor.region == "axon") & np.isfinite(arbor.xyz[arbor.offsets[:-1], 0])
    if axon.any():
        only_axon = replace(arbor, region=np.where(axon, "basal", "axon"))
        on_axon = by_coordinates(only_axon, xyz, 2 * _CLEFT_UM)
        distance = np.fmin(distance, on_axon.miss - on_axon.places.diam / 2)
    # Inside an oversized soma, a place on a dendrite's own membrane stays the dendrite's.
    return np.maximum(distance, 0)
