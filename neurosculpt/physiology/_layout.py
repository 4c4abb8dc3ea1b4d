"""Where synapses are: laid out on the unedited cell, so that each keeps its identity in every
variant.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from neurosculpt._errors import InputError
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import (
    DENDRITIC,
    Arbor,
    Places,
    on_sections,
    on_shaft,
    ranges,
    share,
    short_name,
)
from neurosculpt.cell import Cell, anatomy, lost_spines, unedited_arbor

_MOST_SYNAPSES = 1_000_000
# Keeps the identities on new dendrite, and of inhibitory synapses, apart from all others.
_NEW_DENDRITE, _INHIBITORY = 20, 1 << 62


@dataclass(frozen=True, eq=False)
class Layout:
    """Synapses by `identity`, each `arc` µm along a named `section` of a `region`.

    A synapse that is `lost` has gone with its spine or its dendrite. `spine` is -1 on a shaft.
    """

    identity: Ints
    section: NDArray[Any]
    arc: Floats
    region: NDArray[Any]
    spine: Ints
    lost: Bools

    def __len__(self) -> int:
        return len(self.identity)

    def __getitem__(self, which: Any) -> Layout:
        return Layout(*(column[which] for column in vars(self).values()))

    def places(self, arbor: Arbor) -> Places:
        """The places of those that are not lost."""
        left = self[~self.lost]
        section = pd.Index(arbor.names).get_indexer(left.section)
        along = share(left.arc, arbor.length[section])
        return on_sections(arbor, section, np.where(arbor.backwards[section], 1 - along, along))


def even_places(cell: Cell, spacing: float, phase: float) -> Layout:
    """A place every `spacing` µm along the unedited dendrites, and along any that have grown."""
    first, now = unedited_arbor(cell), cell.arbor
    old = np.flatnonzero(np.isin(first.region, DENDRITIC))
    known = set(first.names)
    new = [i for i in np.flatnonzero(np.isin(now.region, DENDRITIC)) if now.names[i] not in known]
    ends = np.cumsum(first.length[old])
    if (
        now.edges.length.sum() / spacing > _MOST_SYNAPSES
        or ends[-1:].sum() / spacing > _MOST_SYNAPSES
    ):
        raise InputError(f"That would be over {_MOST_SYNAPSES:,} synapses; a density is per µm.")
    along = np.arange(phase * spacing, ends[-1:].sum(), spacing)
    on = np.minimum(np.searchsorted(ends, along, side="right"), len(old) - 1)
    parts = [(np.arange(len(along)), first, old[on], along - (ends - first.length[old])[on])]
    for index in new:
        code = zlib.crc32(short_name(now.names[index]).encode())
        arc = np.arange((phase + code / 2**32) % 1 * spacing, now.length[index], spacing)
        parts.append(
            ((code + 1 << _NEW_DENDRITE) + np.arange(len(arc)), now, np.full(len(arc), index), arc)
        )
    identity, arc = (np.concatenate([part[column] for part in parts]) for column in (0, 3))
    section = np.concatenate([np.array(arbor.names, dtype=object)[on] for _, arbor, on, _ in parts])
    region = np.concatenate([arbor.region[on] for _, arbor, on, _ in parts])
    return Layout(
        identity, section, arc, region, np.full(len(arc), -1), _cut_off(now, section, arc)
    )


def on_spines(cell: Cell) -> Layout:
    """A synapse for every spine that the cell has or has had."""
    arbor, spines = anatomy(cell)
    index = pd.Index(arbor.names).get_indexer(spines["section"])
    along = np.where(arbor.backwards[index], 1 - spines["x"], spines["x"])
    tables = [
        spines.assign(arc_um=along * arbor.length[index], lost=False),
        lost_spines(cell).assign(lost=True),
    ]
    table = pd.concat([each for each in tables if len(each)] or tables[:1])
    table = table[~on_shaft(table)].sort_values("spine_id")
    identity = table["spine_id"].to_numpy(dtype=np.int64)
    section, region = (table[name].to_numpy(dtype=object) for name in ("section", "region"))
    return Layout(
        identity,
        section,
        table["arc_um"].to_numpy(dtype=float),
        region,
        identity,
        table["lost"].to_numpy(dtype=bool),
    )


def inhibitory(excitatory: Layout, ratio: float, phase: float, arbor: Arbor) -> Layout:
    """`ratio` shaft synapses for each excitatory one, at the feet of evenly chosen ones."""
    so_far = np.floor((excitatory.identity[:, None] % (1 << 40) + [0, 1]) * ratio + phase)
    counts = np.diff(so_far)[:, 0].astype(np.int64)
    own = excitatory[np.repeat(np.arange(len(counts)), counts)]
    identity = _INHIBITORY + own.identity * 16 + ranges(np.zeros_like(counts), counts)
    return replace(
        own,
        identity=identity,
        spine=np.full(len(own), -1),
        lost=_cut_off(arbor, own.section, own.arc),
    )


def moved(layout: Layout, arbor: Arbor, regions: Sequence[str], chance: Floats) -> Layout:
    """The lost synapses put on what remains: on the spines that are left, or else on the shafts.

    `chance` is each synapse's own number from 0 to 1.
    """
    left, lost = layout[~layout.lost & (layout.spine >= 0)], layout.lost
    if len(left):
        to = left[(chance[lost] * len(left)).astype(np.int64)]
        section, arc, region, spine = to.section, to.arc, to.region, to.spine
    else:
        edges = np.flatnonzero(np.isin(arbor.edges.region, regions) & (arbor.edges.length > 0))
        if not len(edges):
            return layout
        ends = np.cumsum(arbor.edges.length[edges])
        on = np.searchsorted(ends, chance[lost] * ends[-1])
        edge = edges[on]
        arc = arbor.edges.arc[edge] + ends[on] - chance[lost] * ends[-1]
        section = np.array(arbor.names, dtype=object)[arbor.edges.section[edge]]
        region, spine = arbor.edges.region[edge], np.full(len(edge), -1)
    new = layout[np.arange(len(layout))]
    new.section[lost], new.arc[lost], new.region[lost], new.spine[lost] = (
        section,
        arc,
        region,
        spine,
    )
    return replace(new, lost=np.zeros(len(new), dtype=bool))


def _cut_off(arbor: Arbor, section: NDArray[Any], arc: Floats) -> Bools:
    index = pd.Index(arbor.names).get_indexer(section)
    return (index < 0) | (arc > arbor.length[index] + 1e-3)
