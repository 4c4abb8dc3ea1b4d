"""What is known of a cell beside its live sections, and the reading of its anatomy from them."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError
from neurosculpt._types import Floats, HocObject, Ints, Section
from neurosculpt.arbor import DENDRITIC, Arbor, Marks, make_arbor
from neurosculpt.cell.core._corrections import Correction, Fold
from neurosculpt.cell.core._names import SPINE, label_by_name
from neurosculpt.cell.live import ShapeCache, along, exists, has_points, pin


class _Link(NamedTuple):
    """How a section hangs in the arbor. Those above the soma are `fixed`, and may be `flipped`."""

    section: Section
    name: str
    parent: int
    attach: float
    label: str
    backwards: bool
    flipped: bool
    fixed: bool


@dataclass(frozen=True, eq=False)
class Snapshot:
    """An arbor, the live section for each of its indices, and their anatomy as rows."""

    arbor: Arbor
    sections: list[Section]
    shapes: list[Floats]
    links: list[_Link]
    # By its id, the last table of spines that `with_regions` was asked about, and the answer.
    spines: dict[int, tuple[pd.DataFrame, pd.DataFrame, Ints]] = field(default_factory=dict)

    @cached_property
    def index(self) -> dict[Section, int]:
        return {section: index for index, section in enumerate(self.sections)}

    def segment(self, index: int, share: float) -> HocObject:
        """The live place at a share of a section's length from its first point in the arbor."""
        return self.sections[index](1 - share if self.arbor.backwards[index] else share)


def no_spines() -> pd.DataFrame:
    kinds = {"spine_id": "int64", "_owner": "int64", "x": "float64", "type": "str"}
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in kinds.items()})


@dataclass(eq=False)
class Ledger:
    """A cell's bookkeeping. An edit replaces fields through its journal, never in place."""

    # The soma's first section, or without a soma the root.
    anchor: Section
    # A region or SPINE for every section, in the model's own order. It keeps the sections alive.
    labels: dict[Section, str]
    # Gives new sections their cell's name.
    owner: Any
    model: Any = None
    # `_owner` is the hash of the section that a spine sits on.
    spines: pd.DataFrame = field(default_factory=no_spines)
    next_spine_id: int = 0
    # The sections of explicit spines by spine_id, from shaft to head.
    spine_sections: dict[int, tuple[Section, ...]] = field(default_factory=dict)
    # The sections that edits have made.
    created: tuple[Section, ...] = ()
    correction: Correction | None = None
    folds: dict[Section, Fold] = field(default_factory=dict)
    # By name, the share of its first length that each section has kept, if it has been cut.
    kept: dict[str, float] = field(default_factory=dict)
    # Where the spines were that edits have removed: columns, for each removal.
    lost_spines: tuple[dict[str, Any], ...] = ()
    # The parts of the apical tree, if the user has said which they are.
    parts: Marks | None = None
    # Python lets sections share a name; tables tell the later ones apart as name#2, name#3.
    aliases: dict[Section, str] = field(default_factory=dict)
    # As first found, so that a soma without points stays in place when stems are lost.
    centre: Floats | None = None
    # Whether Shape plots are kept from moving any section, and not only the created ones.
    pins_all: bool = False
    # Whether none of the user's code, and so no Shape plot, can run for the present.
    unwatched: bool = False
    # While it is unwatched, the `Rest` of a bare passive cell serves until the next edit or undo.
    rest: Any = None
    shapes: ShapeCache = field(default_factory=ShapeCache)
    last: Snapshot | None = None
    # The undisturbed stretch of time in which `last` was read, unless an edit has outdated it.
    read_in: object | None = None

    def read(self) -> Snapshot:
        """The present anatomy. The last snapshot serves for as long as the sections match it."""
        if self.last and self.read_in and self.read_in is self.shapes.undisturbed:
            return self.last
        self.read_in = None
        sections, links = self._walk()
        shapes = [
            self.folds[section].anatomy(rows) if section in self.folds else rows
            for section, rows in zip(sections, self.shapes.read(sections), strict=True)
        ]
        last = self.last
        if last is None or last.links != links or not _same(last.shapes, shapes):
            self.last = last = Snapshot(
                _assemble(links, shapes, self.centre), sections, shapes, links
            )
            if self.centre is None and np.isfinite(centre := last.arbor.centre).all():
                self.centre = centre
        self.read_in = self.shapes.undisturbed
        return last

    def outdate(self) -> None:
        """Say that the anatomy has changed, which no one else may do in an undisturbed block."""
        self.read_in = None

    def go_back(self, snapshot: Snapshot | None, read_in: object | None) -> None:
        """After an undo, the earlier snapshot is tried first."""
        self.last, self.read_in, self.rest = snapshot or self.last, read_in, None

    def members(self, region: str | None = None) -> tuple[list[Section], list[str]]:
        """The sections of one region, or of all, and their names, without reading their points."""
        current = self.read_in and self.read_in is self.shapes.undisturbed and self.last
        sections, links = (
            (self.last.sections, self.last.links) if current and self.last else self._walk()
        )
        chosen = [index for index, link in enumerate(links) if region in (None, link.label)]
        return [sections[index] for index in chosen], [links[index].name for index in chosen]

    def name_of(self, section: Section) -> str:
        """A section's name in tables."""
        return self.aliases.get(section) or section.name()

    def pin(self) -> None:
        """Renew the logical starts that keep sections in place, after a change of geometry."""
        if self.unwatched:
            return
        for section in filter(exists, self.labels if self.pins_all else self.created):
            pin(section)

    def forget_deleted(self) -> None:
        self.labels = {section: label for section, label in self.labels.items() if exists(section)}
        self.created = tuple(filter(exists, self.created))
        self.last = None

    def _walk(self) -> tuple[list[Section], list[_Link]]:
        """The sections but spines, parents first and else in the model's order, and their links."""
        if not exists(self.anchor):
            raise InputError("The cell's soma has been deleted; load or wrap the model again.")
        hanging, flipped = hang_from(self.anchor)
        rank = {section: place for place, section in enumerate(self.labels)}
        sections: list[Section] = []
        links: list[_Link] = []
        queue = [(0, 0, self.anchor, -1, 0.0)]
        arrivals = 0
        while queue:
            _, _, section, parent, attach = heapq.heappop(queue)
            name = self.name_of(section)
            label = self.labels.get(section) or label_by_name(name, links[parent].label)
            if label == SPINE:
                continue
            turned = flipped.get(section)
            if turned is not None and label in DENDRITIC and 0 < turned < 1:
                raise InputError(
                    f"The soma hangs from the middle of the dendrite {name}. Connect that "
                    "dendrite to the soma instead, or name the right soma with soma=."
                )
            is_flipped = turned is not None and turned > 0.5
            backwards = bool(section.orientation()) != is_flipped
            for child, at in hanging[section]:
                arrivals += 1
                order = rank.get(child, len(rank)), arrivals
                heapq.heappush(queue, (*order, child, len(links), 1 - at if is_flipped else at))
            sections.append(section)
            fixed = turned is not None
            links.append(_Link(section, name, parent, attach, label, backwards, is_flipped, fixed))
        if len({link.name for link in links}) < len(links):
            self._tell_apart(sections)
            links = [link._replace(name=self.name_of(link.section)) for link in links]
        return sections, links

    def _tell_apart(self, sections: list[Section]) -> None:
        """Give aliases for good, so that none changes when a namesake is lost."""
        counts = Counter(map(self.name_of, sections))
        seen = Counter(alias.partition("#")[0] for alias in self.aliases.values())
        for section in sections:
            if section not in self.aliases and counts[name := section.name()] > 1:
                seen[name] += 1
                self.aliases[section] = name if seen[name] == 1 else f"{name}#{seen[name]}"


def hang_from(
    anchor: Section,
) -> tuple[dict[Section, list[tuple[Section, float]]], dict[Section, float]]:
    """Each section's children as if `anchor` were the root, with their share of its length.

    Also the sections between `anchor` and NEURON's root, with the share at which that path joins.
    """
    above: dict[Section, float] = {}
    hanging: dict[Section, list[tuple[Section, float]]] = defaultdict(list)
    section = anchor
    while (place := section.parentseg()) is not None:
        hanging[section].append((place.sec, 0.0))
        section = place.sec
        above[section] = along(section, place.x)
    for section in anchor.wholetree():
        if section != anchor and section not in above:
            place = section.parentseg()
            hanging[place.sec].append((section, along(place.sec, place.x)))
    return hanging, above


def _same(old: list[Floats], new: list[Floats]) -> bool:
    return all(a is b or a.tobytes() == b.tobytes() for a, b in zip(old, new, strict=True))


def _assemble(links: list[_Link], shapes: list[Floats], centre: Floats | None) -> Arbor:
    _, names, parent, attach, region, backwards, flipped, fixed = zip(*links, strict=True)
    points = [_reverse(rows) if flip else rows for rows, flip in zip(shapes, flipped, strict=True)]
    return make_arbor(
        names, parent, attach, region, points, backwards=backwards, fixed=fixed, centre=centre
    )


def _reverse(rows: Floats) -> Floats:
    if has_points(rows):
        return rows[::-1]
    return np.column_stack([rows[-1, 0] - rows[::-1, 0], rows[::-1, 1:]])
