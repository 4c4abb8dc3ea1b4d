"""Labels on stretches of dendrite, which stay with the dendrite as the cell is edited."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from neurosculpt._types import Bools, Floats, Ints, Strings
from neurosculpt.arbor._arbor import Arbor
from neurosculpt.arbor._places import Places

CHOSEN = "chosen"
_TOUCHING = 1e-6


@dataclass(frozen=True)
class Marks:
    """For each dendritic section's name, the distances along it at which a label starts.

    Cuts only shorten sections from their far ends, so the marks hold on every later arbor.
    """

    starts: dict[str, tuple[tuple[float, str], ...]]

    @classmethod
    def of(cls, arbor: Arbor, labels: Strings) -> Marks:
        """The marks that give each edge of the arbor its label."""
        edges, starts = arbor.edges, defaultdict(list)
        order = np.lexsort((edges.arc, edges.section))
        section, label = edges.section[order], labels[order]
        opens = np.append(True, (np.diff(section) != 0) | (label[1:] != label[:-1]))[: len(order)]
        for edge in order[opens].tolist():
            starts[arbor.names[edges.section[edge]]].append((edges.arc[edge], str(labels[edge])))
        return cls({name: tuple(own) for name, own in starts.items()})

    @classmethod
    def choosing(cls, arbor: Arbor, chosen: Bools) -> Marks:
        """The marks that `chosen` reads back."""
        return cls.of(arbor, np.where(chosen, CHOSEN, ""))

    @classmethod
    def of_pieces(cls, arbor: Arbor, starts: Places, lengths: Floats) -> Marks:
        """The marks that choose these pieces of dendrite, which may end inside edges."""
        marks = {name: [(0.0, "")] for name in np.array(arbor.names)[arbor.edges.section].tolist()}
        arcs = arbor.edges.arc[starts.edge] + starts.offset
        for section, arc, length in sorted(zip(starts.section, arcs, lengths, strict=True)):
            own = marks[arbor.names[section]]
            if arc - own[-1][0] < _TOUCHING:
                own.pop()
            own += [(arc, CHOSEN)] * (not own or own[-1][1] != CHOSEN)
            own += [(arc + length, "")] * bool(arc + length < arbor.length[section] - _TOUCHING)
        return cls({name: tuple(own) for name, own in marks.items()})

    def chosen_at(self, places: Places) -> Bools:
        """Which places are chosen."""
        return (
            self._labels(
                places.arbor, places.section, places.arbor.edges.arc[places.edge] + places.offset
            )
            == CHOSEN
        )

    def chosen_lengths(self, arbor: Arbor) -> Floats:
        """How many µm of each section are chosen."""
        lengths = np.zeros(len(arbor.names))
        for index, own in enumerate(self._on(arbor, {})):
            ends = np.minimum([*(start for start, _ in own), np.inf], arbor.length[index])
            lengths[index] = np.diff(ends) @ [label == CHOSEN for _, label in own]
        return lengths

    def shares(self, name: str, length: float, count: int) -> Floats:
        """The chosen share of each of `count` equal parts of a section."""
        starts = self.starts.get(name, ((0.0, ""),))
        inside = np.array([label == CHOSEN for _, label in starts])
        if len(starts) == 1:
            return np.full(count, float(inside[0]))
        ends = np.array([*(start for start, _ in starts), length])
        so_far = np.append(0, np.cumsum(np.diff(ends) * inside))
        return np.round(
            np.diff(np.interp(np.linspace(0, length, count + 1), ends, so_far)) * count / length, 9
        )

    def chosen(self, arbor: Arbor) -> Bools:
        """Which edges are chosen. New dendrite is if the place where it sprouted is."""
        return self.labels(arbor) == CHOSEN

    def labels(self, arbor: Arbor, sprouts: Mapping[str, str] | None = None) -> Strings:
        """Each edge's label. New dendrite has that of the place where it sprouted, or for a side
        branch what `sprouts` makes of that.
        """
        edges = arbor.edges
        return self._labels(arbor, edges.section, edges.arc + edges.length / 2, sprouts)

    def _labels(
        self, arbor: Arbor, section: Ints, arc: Floats, sprouts: Mapping[str, str] | None = None
    ) -> Strings:
        starts = self._on(arbor, sprouts or {})
        labels = np.array([own[0][1] for own in starts], dtype="U8")[section]
        for index, own in enumerate(starts):
            for start, label in own[1:]:
                labels[(section == index) & (arc >= start)] = label
        return labels

    def _on(self, arbor: Arbor, sprouts: Mapping[str, str]) -> list[tuple[tuple[float, str], ...]]:
        """The starts of each of the arbor's sections, the new ones too."""
        starts: list[tuple[tuple[float, str], ...]] = []
        for name, parent, attach in zip(arbor.names, arbor.parent, arbor.attach, strict=True):
            own = self.starts.get(name)
            if own is None:
                label = _at(starts[parent], attach * arbor.length[parent]) if parent >= 0 else ""
                own = ((0.0, sprouts.get(label, label) if attach < 1 else label),)
            starts.append(own)
        return starts


def with_all_beyond(arbor: Arbor, chosen: Bools) -> Bools:
    """These edges, and all the dendrite that grows from them."""
    branches, branch = arbor.branches, arbor.edges.branch
    first = np.full(len(branches.parent), len(chosen))
    np.minimum.at(first, branch[chosen], np.flatnonzero(chosen))
    for child in np.flatnonzero(branches.parent >= 0).tolist():
        if first[branches.parent[child]] < len(chosen):
            first[child] = 0
    return np.arange(len(chosen)) >= first[branch]


def with_all_before(arbor: Arbor, chosen: Bools) -> Bools:
    """These edges, and the dendrite that leads to them from the soma."""
    branches, branch = arbor.branches, arbor.edges.branch
    last = np.full(len(branches.parent), -1)
    np.maximum.at(last, branch[chosen], np.flatnonzero(chosen))
    for child in np.flatnonzero(branches.parent >= 0)[::-1].tolist():
        if last[child] >= 0:
            last[branches.parent[child]] = len(chosen)
    return np.arange(len(chosen)) <= last[branch]


def _at(starts: tuple[tuple[float, str], ...], arc: float) -> str:
    return next((label for start, label in reversed(starts) if start < arc), starts[0][1])
