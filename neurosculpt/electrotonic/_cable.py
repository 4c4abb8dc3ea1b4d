"""The one cable solver: NEURON's own compartments as a tree of conductances.

Units are µS, nF, MΩ, mV and ms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from neuron import h
from numpy.typing import ArrayLike, NDArray

from neurosculpt._types import Floats, HocObject, Ints, Section
from neurosculpt.arbor import ranges
from neurosculpt.cell import OWN_VECTORS, Rest, along, section_list, values_of

Complex: TypeAlias = NDArray[np.complex128]

h("""
proc neurosculpt_compartments() { local x, leaky  localobj sections, values
    sections = $o1
    values = $o2
    values.resize(0)
    forsec sections {
        leaky = ismembrane("pas")
        for (x) if (leaky) {
            values.append(area(x), ri(x), cm(x), g_pas(x), e_pas(x))
        } else {
            values.append(area(x), ri(x), cm(x), 0, 0)
        }
    }
}
""")


class Impedances(NamedTuple):
    """For each node and frequency: the `transfer` impedance from a source, its own (`local`) input
    impedance, and the admittance of the node with all beyond it (`load`).
    """

    transfer: Complex
    local: Complex
    load: Complex


class Cable:
    """The nodes of some sections, parents first: each segment's centre, and the sections' ends.

    A node has a `parent`, the `axial` conductance to it, an `area` in µm², a `capacitance`, and
    the `leak` of `pas` with its `reversal`. An end has no membrane.
    """

    def __init__(self, sections: list[Section]) -> None:
        counts = np.array([section.nseg + 1 for section in sections])
        first = np.cumsum(counts) - counts + 1
        self._first = dict(zip(sections, first.tolist(), strict=True))
        self.parent = np.arange(-1, counts.sum())
        for section, node in self._first.items():
            place = section.parentseg()
            self.parent[node] = 0 if place is None else self.node(place)

        vector = OWN_VECTORS[0]
        h.neurosculpt_compartments(section_list(sections), vector)
        values = values_of(vector).reshape(-1, 5)
        # HOC goes by x, and gives both ends. The connected end is the parent's node.
        step = ranges(np.ones_like(counts), counts)
        turned = np.repeat([bool(section.orientation()) for section in sections], counts)
        start = np.repeat(first - 1 + np.arange(len(sections)), counts)
        rows = values[start + np.where(turned, np.repeat(counts, counts) - step, step)]
        self.area, resistance, cm, leak, self.reversal = np.vstack([[0, np.inf, 0, 0, 0], rows]).T
        self.axial: Floats = 1 / resistance
        self.capacitance: Floats = 1e-5 * self.area * cm
        self.leak: Floats = 1e-2 * self.area * leak

    def node(self, place: HocObject) -> int:
        """The node of a segment, or of a section's end."""
        section, share = place.sec, along(place.sec, place.x)
        if share == 0:
            return int(self.parent[self._first[section]])
        if share == 1:
            return int(self._first[section] + section.nseg)
        index = min(int(place.x * section.nseg), section.nseg - 1)
        return int(
            self._first[section] + (section.nseg - 1 - index if section.orientation() else index)
        )

    def first_node(self, section: Section) -> int:
        """The node through which all of a section, and all beyond it, hangs on its parent."""
        return int(self._first[section])

    def centres(self, sections: list[Section]) -> Ints:
        """The nodes of these sections' segments, in the order of x."""
        counts = np.array([section.nseg for section in sections], dtype=np.int64)
        step = ranges(np.zeros_like(counts), counts)
        turned = np.repeat([bool(section.orientation()) for section in sections], counts)
        first = np.repeat([self._first[section] for section in sections], counts)
        return first + np.where(turned, np.repeat(counts, counts) - 1 - step, step)

    def passive(self, s: ArrayLike) -> Complex:
        """Each node's membrane admittance at the complex frequencies `s`, in 1/ms."""
        return self.leak[:, None] + self.capacitance[:, None] * np.asarray(s, dtype=complex)

    def impedances(self, admittance: Complex, source: int) -> Impedances:
        """Two passes over the tree (Hines's method), for all nodes and frequencies at once."""
        order, place = self.by_depth, np.argsort(self.by_depth)
        load, axial = admittance[order], self.axial[order, None].astype(complex)
        passed = np.empty_like(load)
        for nodes, parents, distinct in reversed(self._levels):
            passed[nodes] = axial[nodes] / (axial[nodes] + load[nodes])
            if distinct:
                load[parents] += passed[nodes] * load[nodes]
            else:
                np.add.at(load, parents, passed[nodes] * load[nodes])
        passed[0], own = 0, 1 / (axial + load)
        # A node's transfer and input impedances, first with its parent held at rest.
        found, node = np.stack([np.zeros_like(own), own], axis=1), source
        current = np.ones_like(own[0])
        while node >= 0:
            found[place[node], 0] = own[place[node]] * current
            node, current = self.parent[node], passed[place[node]] * current
        inherited = np.stack([passed, passed * passed], axis=1)
        for nodes, parents, _ in self._levels:
            found[nodes] += inherited[nodes] * found.take(parents, axis=0)
        return Impedances(found[place, 0], found[place, 1], load[place])

    def magnitudes(
        self, admittance: Complex, source: int, nodes: Ints
    ) -> Iterator[tuple[float, Floats, Floats]]:
        """For each frequency: the source's input impedance, and the nodes' transfer and own."""
        with np.errstate(all="ignore"):
            transfer, local = (np.abs(each).T for each in self.impedances(admittance, source)[:2])
        return zip(local[:, source], transfer[:, nodes], local[:, nodes], strict=True)

    def resting_voltages(self) -> Floats:
        """Where the leaks alone hold each node."""
        reversals = np.unique(self.reversal[self.leak > 0])
        if len(reversals) == 1:
            return np.full(len(self.parent), reversals[0])
        return self._steady_state()(self.leak * self.reversal)

    def slowest_time_constant(self) -> float:
        """The largest eigenvalue of capacitance over conductance."""
        from scipy.sparse.linalg import LinearOperator, eigsh

        solve, root, size = self._steady_state(), np.sqrt(self.capacitance), len(self.parent)
        operator = LinearOperator(
            (size, size), lambda x: root * solve(root * x.ravel()), dtype=float
        )
        return float(eigsh(operator, 1, v0=root, tol=1e-10, return_eigenvectors=False)[0])

    @cached_property
    def diagonal(self) -> Floats:
        """Each node's leak and axial conductances together."""
        return self.leak + self.axial + np.bincount(self.parent[1:], self.axial[1:], len(self.leak))

    def _steady_state(self) -> Callable[[Floats], Floats]:
        """The function that gives the steady voltages for currents into the nodes."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        size = len(self.parent)
        links = sparse.coo_array(
            (self.axial[1:], (np.arange(1, size), self.parent[1:])), (size, size)
        )
        return splu(sparse.csc_matrix(sparse.diags_array(self.diagonal) - links - links.T)).solve

    @cached_property
    def by_depth(self) -> Ints:
        """The nodes, ordered by how many others lie between each and the root."""
        return np.argsort(self._depths, kind="stable")

    @cached_property
    def _depths(self) -> Ints:
        depth, above = (self.parent >= 0).astype(np.int64), np.maximum(self.parent, 0)
        while above.any():
            depth, above = depth + depth[above], above[above]
        return depth

    @cached_property
    def _levels(self) -> list[tuple[slice, Ints, bool]]:
        """Places in `by_depth`: the nodes at each depth but 0, and their parents. And whether no
        two share a parent.
        """
        ends = np.cumsum(np.bincount(self._depths)).tolist()
        forks = set(self._depths[np.flatnonzero(np.bincount(self.parent[1:]) > 1)].tolist())
        parents = np.argsort(self.by_depth)[self.parent[self.by_depth]]
        return [
            (slice(start, stop), parents[start:stop], above not in forks)
            for above, (start, stop) in enumerate(pairwise(ends))
        ]


def cable_of(rest: Rest) -> Cable:
    """The cable of a resting cell, which its measures share."""
    return rest.once(_whole_cable)


def _whole_cable(rest: Rest) -> Cable:
    return Cable(rest.sections)
