"""Points into sections, and sections into points."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import (
    DENDRITIC,
    Arbor,
    cone_area,
    make_arbor,
    nearest,
    require_3d,
    true_attachment,
)
from neurosculpt.io.morphologies.tracing._axon_layout import with_axon_laid_out
from neurosculpt.io.morphologies.tracing._nodes import (
    AXON,
    BASAL,
    KINDS,
    REGIONS,
    SOMA,
    Nodes,
    nearest_marked,
    nodes_of,
    parents_first,
)
from neurosculpt.io.morphologies.tracing._soma import Soma

MAX_SECTIONS = 500_000
# NEURON counts the points of a section in 16 bits.
_POINTS_PER_SECTION = 10_000
_ARRAYS = {"soma": "soma", "axon": "axon", "basal": "dend", "apical": "apic"}


def section_names(regions: Iterable[str]) -> tuple[str, ...]:
    """NEURON's usual names, numbered in order within each region."""
    seen: Counter[str] = Counter()
    names = []
    for region in regions:
        names.append(f"{_ARRAYS[region]}[{seen[region]}]")
        seen[region] += 1
    return tuple(names)


def to_arbor(nodes: Nodes, soma: Soma | None, source: object) -> Arbor:
    """A section for each unbranched run of one type, in the order of their first points."""
    above, starts, is_head = nodes.above, nodes.starts, _section_heads(nodes)
    neurite = np.flatnonzero(nodes.kind != SOMA)
    heads = neurite[is_head[neurite]]
    if len(heads) > MAX_SECTIONS:
        raise InputError(
            f"{source} has {len(heads):,} sections, over the limit of {MAX_SECTIONS:,}; remove "
            "its smallest twigs."
        )
    section = np.zeros(len(nodes), dtype=np.int64)
    section[neurite] = np.searchsorted(heads, nearest_marked(above, is_head)[neurite])
    # A section that continues a neurite begins with its parent's last point.
    linked = heads[~starts[heads]]
    owner = np.concatenate([section[linked], section[neurite]])
    order = np.argsort(owner, kind="stable")
    rows = np.column_stack([nodes.xyz, nodes.diam])[np.concatenate([above[linked], neurite])[order]]
    points = np.split(rows, np.flatnonzero(np.diff(owner[order])) + 1) if len(heads) else []

    regions = [REGIONS[kind] for kind in nodes.kind[heads].tolist()]
    parent, attach = section[above[heads]], np.where(nodes.stem[heads], 0.0, 1.0)
    if soma is None:
        parent[nodes.stem[heads]] = 0
        parent[0], attach[0] = -1, 0.0
        return make_arbor(section_names(regions), parent, attach, regions, points)
    on_soma = (nodes.kind[above[heads]] == SOMA) | nodes.stem[heads]
    half = np.array([soma.diam / 2, 0, 0])
    cylinder = np.column_stack([[soma.centre - half, soma.centre + half], [soma.diam] * 2])
    return make_arbor(
        section_names(["soma", *regions]),
        np.append(-1, np.where(on_soma, 0, parent + 1)),
        np.append(0.0, np.where(on_soma, 0.5, attach)),
        ["soma", *regions],
        [cylinder, *points],
    )


def _section_heads(nodes: Nodes) -> Bools:
    """Each section's first own point: after a fork, a change of type, or very many points."""
    above = nodes.above
    is_head = nodes.starts | (nodes.children[above] != 1) | (nodes.kind != nodes.kind[above])
    head = nearest_marked(above, is_head)
    order = np.argsort(head, kind="stable")
    along = np.arange(len(nodes)) - np.searchsorted(head[order], head[order])
    is_head[order[along % _POINTS_PER_SECTION == 0]] = True
    return is_head


def soma_of_arbor(arbor: Arbor) -> Soma | None:
    """All somatic sections as one soma with their centre and their area."""
    sections = np.flatnonzero(arbor.region == "soma")
    if not len(sections):
        return None
    area = 0.0
    for section in sections.tolist():
        span = slice(arbor.offsets[section], arbor.offsets[section + 1])
        length, diam = np.diff(arbor.arc[span]), arbor.diam[span]
        # Without 3-D points NEURON sees cylinders, with no ring where the diameter steps.
        real = (length > 0) | np.isfinite(arbor.xyz[span][0, 0])
        area += float(cone_area(length, diam[:-1], diam[1:])[real].sum())
    return Soma(arbor.centre, area, "sections")


def as_saved(arbor: Arbor) -> Arbor:
    """The arbor that a saved file gives: one soma, and children only at the ends of sections."""
    return to_arbor(to_nodes(arbor, quiet=True), soma_of_arbor(arbor), "The cell")


def to_nodes(arbor: Arbor, *, quiet: bool = False) -> Nodes:
    """Points from which `to_arbor` gives the same neurites, with the soma as one point."""
    require_3d(arbor, "Saving a morphology")
    builder = _Builder(soma_of_arbor(arbor))
    arbor, laid_out = with_axon_laid_out(arbor)
    if laid_out.any() and not quiet:
        warn(
            f"Saved as straight lines {counted(int(laid_out.sum()), 'axon section')} without 3-D "
            "points. Lengths and diameters are the model's, but directions are made up."
        )
    sections = np.flatnonzero(arbor.region != "soma").tolist()
    hangs = {section: true_attachment(arbor, section) for section in sections}
    forks = defaultdict(set)
    for above, attach in hangs.values():
        forks[above].add(attach)

    point_at: dict[tuple[int, float], int] = {}
    for section in sections:
        rows, fork_rows = _with_forks(arbor, section, sorted(forks[section]))
        on = point_at.get(hangs[section])
        is_stem = hangs[section][0] < 0 or arbor.region[hangs[section][0]] not in DENDRITIC
        if on is not None and is_stem and arbor.region[section] in DENDRITIC:
            on = on if builder.kind[on] == AXON else None
        points = builder.add(rows, KINDS[str(arbor.region[section])], on)
        if laid_out[section]:
            # A step between two cylinders would be a ring of membrane, which the model lacks.
            steps = np.diff(rows, axis=0)
            builder.wired += points[1:][~steps[:, :3].any(axis=1) & (steps[:, 3] != 0)].tolist()
        point_at.update({(section, at): int(points[row]) for at, row in fork_rows.items()})
    return builder.nodes()


def _with_forks(arbor: Arbor, section: int, forks: list[float]) -> tuple[Floats, dict[float, int]]:
    """A section's points, with one wherever a child leaves between two, and each fork's row."""
    rows = arbor.points(section)
    arc = arbor.arc[arbor.offsets[section] : arbor.offsets[section + 1]]
    inner = [at for at in forks if 0 < at < 1]
    if not inner:
        return rows, {0.0: 0, 1.0: len(rows) - 1}
    wanted = np.array(inner) * arc[-1]
    before = np.clip(np.searchsorted(arc, wanted), 1, len(arc) - 1)
    span = arc[before] - arc[before - 1]
    part = (wanted - arc[before - 1]) / np.where(span > 0, span, np.inf)
    added = rows[before - 1] + part[:, None] * (rows[before] - rows[before - 1])
    rows = np.insert(rows, before, added, axis=0)
    places = dict(zip(inner, (before + np.arange(len(inner))).tolist(), strict=True))
    return rows, {0.0: 0, 1.0: len(rows) - 1, **places}


class _Builder:
    """Points, added one section at a time."""

    def __init__(self, soma: Soma | None) -> None:
        self.rows: list[list[float]] = [] if soma is None else [[*soma.centre, soma.diam]]
        self.kind = [SOMA] * len(self.rows)
        self.parent = [-1] * len(self.rows)
        self.wired: list[int] = []
        self.stems: list[int] = []

    def add(self, rows: Floats, kind: int, on: int | None) -> Ints:
        """Hang a section from the point `on`, or as a stem for None; gives each row's point."""
        first = len(self.rows)
        # NEURON keeps points in single precision, so a shared point may differ in its last digits.
        shared = on is not None and np.allclose(rows[0], self.rows[on], rtol=2e-7, atol=1e-9)
        if on is not None and not shared:
            self.wired.append(first)
        elif on is None and first and self.kind[0] != SOMA:
            self.stems.append(first)
        new = rows[int(shared) :].tolist()
        self.rows += new
        self.kind += [kind] * len(new)
        self.parent += [(on or 0) if first else -1, *range(first, first + len(new) - 1)]
        return np.array([on] * shared + list(range(first, first + len(new))), dtype=np.int64)

    def nodes(self) -> Nodes:
        index = np.arange(len(self.rows))
        nodes = nodes_of(self.rows, self.kind, self.parent, np.isin(index, self.wired + self.stems))
        return replace(nodes, stem=np.isin(index, self.stems))


def nearest_on_trees(nodes: Nodes, xyz: Floats) -> Floats:
    """The distance of places from the links of any number of trees."""
    trees = parents_first(replace(nodes, kind=np.full(len(nodes), BASAL)))
    further = (trees.parent < 0) & (np.arange(len(trees)) > 0)
    trees = replace(trees, parent=np.where(further, 0, trees.parent), stem=further)
    return nearest(to_arbor(replace(trees, wired=trees.wired | further), None, ""), xyz)[1]
