"""A neuron as live NEURON sections."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, counted
from neurosculpt._types import FilePath, Section, Strings
from neurosculpt.arbor import PARTS, Arbor, Marks, on_shaft, parts_by_rule, short_name
from neurosculpt.cell.core._ledger import Ledger
from neurosculpt.cell.core._lifetime import parked_sections, release
from neurosculpt.cell.core._places import Site, follow, thickest_at
from neurosculpt.cell.core._spine_table import public_table
from neurosculpt.cell.live import (
    Edit,
    Journal,
    delete,
    exists,
    leave_dictionaries,
    pointers_into,
    tell_of_changes,
    uninterrupted,
)
from neurosculpt.io import write_cell

_living: weakref.WeakSet[Cell] = weakref.WeakSet()


class Cell:
    """A neuron whose live NEURON sections can be edited and measured.

    Get one from `load`, `wrap` or `example`. The sections are the cell: change them as you would in
    any model, and `arbor` and the measures follow.

    Attributes
    ----------
    name : str
        Its name in tables and figures.
    all, soma, apic, dend, axon : list of Section
        The live sections, as a whole and by region.
    arbor : Arbor
        The present anatomy as arrays.
    spines, parts : pandas.DataFrame
        A row for each spine; and which dendrite is trunk, oblique, tuft or basal.
    history : list of Edit
        The edits that stand, oldest first.
    spine_correction : str or None
        How the spines count: "geometry", "membrane" or "explicit".
    source : pathlib.Path or None
        The file that it was loaded from.

    Examples
    --------
    >>> ns.example()
    <Cell pyramid: 2,594 µm apical, 2,756 µm basal, 4,280 spines (4,280 simulated)>
    """

    def __init__(
        self, ledger: Ledger, name: str, *, wrapped: bool, inputs: Iterable[FilePath] = ()
    ) -> None:
        self.name = name
        self._ledger, self._wrapped = ledger, wrapped
        self._inputs = tuple(Path(path).absolute() for path in inputs)
        self._committed: list[Edit] = []
        self._edits: list[tuple[Edit, Journal]] = []
        self._trials: list[int] = []
        self._first_arbor: Arbor | None = None
        self._began_bare = ledger.spines.empty
        _living.add(self)
        weakref.finalize(self, release, ledger, self._edits, wrapped).atexit = False

    def __repr__(self) -> str:
        arbor = self.arbor
        parts = [
            f"{arbor.length[arbor.region == region].sum():,.0f} µm {region}"
            for region in arbor.regions
        ]
        spines = self.spines
        shaft, spines = int(on_shaft(spines).sum()), spines[~on_shaft(spines)]
        simulated = int(spines["simulated"].eq(True).sum()) if "simulated" in spines else 0
        parts.append(
            counted(len(spines), "spine") + f" ({simulated:,} simulated)" * (simulated > 0)
        )
        parts += [counted(shaft, "shaft synapse")] * (shaft > 0)
        parts += [f"spine correction: {self.spine_correction}"] * bool(self.spine_correction)
        parts += [counted(len(self.history), "edit")] * bool(self.history)
        return f"<Cell {self.name}: {', '.join(parts)}>"

    def __reduce__(self) -> Any:
        raise InputError(
            "A Cell cannot be copied or pickled, because NEURON's sections cannot. "
            "Use cell.trial() to try edits, or load or build the cell again."
        )

    @property
    def all(self) -> list[Section]:
        """The live sections in the order of `arbor`, without those of explicit spines."""
        return list(self._ledger.read().sections)

    @property
    def soma(self) -> list[Section]:
        """The somatic sections."""
        return self._sections("soma")

    @property
    def apic(self) -> list[Section]:
        """The apical sections."""
        return self._sections("apical")

    @property
    def dend(self) -> list[Section]:
        """The basal sections."""
        return self._sections("basal")

    @property
    def axon(self) -> list[Section]:
        """The axonal sections."""
        return self._sections("axon")

    @property
    def arbor(self) -> Arbor:
        """The present anatomy as read-only arrays. Spine correction does not show in it."""
        return self._ledger.read().arbor

    @property
    def spines(self) -> pd.DataFrame:
        """A row for each spine. It is a copy: changing it does not change the cell.

        `spine_id` stays the same through all edits. The place is in `section`, `x`, `region`,
        `path_distance_um`, `branch_order`, `stem`, `branch` and `branch_position_um`. `type` and
        your table's own columns follow; one whose name clashes with these becomes `source_NAME`.
        """
        return public_table(self._ledger, self._ledger.read())

    @property
    def parts(self) -> pd.DataFrame:
        """Which dendrite is trunk, oblique, tuft or basal: `section`, `part` and `length_um`."""
        arbor, edges = self.arbor, self.arbor.edges
        names = np.array(arbor.names, dtype=object)[edges.section]
        table = pd.DataFrame({"section": names, "part": self._parts(), "length_um": edges.length})
        return table.groupby(["section", "part"], sort=False, as_index=False).sum()

    @property
    def history(self) -> list[Edit]:
        """The edits that stand, oldest first."""
        return [*self._committed, *(edit for edit, _ in self._edits)]

    @property
    def spine_correction(self) -> str | None:
        """How the model accounts for the spines: "geometry", "membrane", "explicit" or None."""
        return self._ledger.correction.method if self._ledger.correction else None

    @property
    def source(self) -> Path | None:
        """The file that the cell was loaded from, if any."""
        return self._inputs[0] if self._inputs and not self._wrapped else None

    def section(self, name: str) -> Section:
        """Find a live section by the name that a table gives it.

        Parameters
        ----------
        name : str
            The name. The cell's own name before it may be left off.

        Returns
        -------
        neuron.nrn.Section

        Examples
        --------
        >>> ns.example().section("dendrite_1[0]").nseg > 0
        True
        """
        sections, names = self._ledger.members()
        found = dict(zip(names, sections, strict=True))
        for section in self._ledger.anchor.wholetree() if name not in found else ():
            found.setdefault(section.name(), section)
        matches = [name] if name in found else [full for full in found if short_name(full) == name]
        lost = (each for each, kept in self._ledger.kept.items() if kept == 0)
        if not matches and any(name in (each, short_name(each)) for each in lost):
            raise InputError(f"The section {name!r} has been cut off {self.name}; choose another.")
        if len(matches) != 1:
            raise InputError(
                f"{self.name} has {'several sections' if matches else 'no section'} named "
                f"{name!r}; its sections have names such as {names[-1]!r}."
            )
        return found[matches[0]]

    def locate(self, section: Section | str, x: float) -> tuple[Section, float] | None:
        """Find where a place of the unedited cell is now.

        A cut shortens a section, and NEURON's x then runs over what is left, so the same x lies
        nearer the soma. Use this to put a synapse or an electrode where you meant it to be.

        Parameters
        ----------
        section : Section or str
            A section, or its name.
        x : float
            The place on it before any edit, from 0 to 1.

        Returns
        -------
        tuple or None
            The live section and the new x, or None if the place has been cut off.

        Examples
        --------
        >>> cell = ns.example()
        >>> near, far = cell.site(100), cell.site(700)
        >>> _ = ns.cut(cell, cell.site(300))
        >>> cell.locate(*far) is None
        True
        >>> section, x = cell.locate(*near)
        """
        return follow(self._ledger, section, x)

    def site(self, distance: float, region: str = "apical") -> Site:
        """Name the place on the unedited cell's thickest dendrite at a distance from the soma.

        Parameters
        ----------
        distance : float
            The path distance in µm.
        region : {"apical", "basal"}
            Where to look.

        Returns
        -------
        tuple
            The section's name and x. Given as it is to a measure's `site=` or to `cut`, this pair
            follows the cell's edits. `locate` turns it into a live place.

        Examples
        --------
        >>> name, x = ns.example().site(200)
        >>> name
        'pyramid.dendrite_1[...]'
        """
        return thickest_at(self._unedited_arbor, distance, region)

    def undo(self) -> Edit:
        """Take back the last edit, exactly.

        Returns
        -------
        Edit
            Its entry of the history.

        Examples
        --------
        >>> cell = ns.example()
        >>> ns.scale_diameters(cell, 0.8)
        >>> cell.undo().name
        'scale_diameters'
        """
        if self._trials and len(self._edits) <= self._trials[-1]:
            raise InputError("This trial has no edit to undo; earlier ones can be undone after it.")
        if not self._edits:
            reason = "its edits are committed" if self._committed else "it has not been edited"
            raise InputError(f"{self.name} has nothing to undo: {reason}.")
        tell_of_changes()
        with uninterrupted():
            edit, journal = self._edits.pop()
            journal.undo()
        return edit

    @contextmanager
    def trial(self) -> Iterator[Cell]:
        """Open a block whose edits are all undone when it ends, also by an error.

        Yields
        ------
        Cell
            This cell.

        Examples
        --------
        >>> cell = ns.example()
        >>> with cell.trial():
        ...     _ = ns.cut(cell, "tuft")
        >>> cell.history
        []
        """
        depth = len(self._edits)
        self._trials.append(depth)
        try:
            yield self
        finally:
            with uninterrupted():
                while len(self._edits) > depth:
                    self._edits.pop()[1].undo()
                self._trials.pop()

    def commit(self) -> None:
        """Delete lost sections for good. The edits so far can then no longer be undone.

        Until then they are only disconnected, so NEURON still simulates them and your model's own
        loops still meet them. Afterwards, do not index a lost section of a HOC array, which stops
        NEURON.

        Examples
        --------
        >>> cell = ns.example()
        >>> _ = ns.cut(cell, "tuft")
        >>> cell.commit()
        """
        if self._trials:
            raise InputError("commit() cannot be undone, so it cannot be part of a trial.")
        tell_of_changes()
        parked = parked_sections(self._edits)
        if pointers := pointers_into(parked):
            raise InputError(
                f"Lost sections are watched by {counted(len(pointers), 'POINTER')}, such as "
                f"{pointers[0]}, and deleting them would crash NEURON. Point each elsewhere, or "
                "remove its mechanism, before commit()."
            )
        with uninterrupted():
            leave_dictionaries(self._ledger.model, parked)
            delete(parked)
            self._committed = self.history
            self._edits.clear()
            self._ledger.forget_deleted()

    def save(self, path: FilePath, spines: FilePath | None = None) -> None:
        """Write the anatomy, without any spine correction.

        Parameters
        ----------
        path : path
            The morphology, as SWC, ASC or H5 by its suffix.
        spines : path, optional
            A CSV file for the spines. Both files are replaced together, or neither is.

        Examples
        --------
        >>> ns.example().save("copy.swc", "copy-spines.csv")
        >>> len(ns.load("copy.swc", "copy-spines.csv").spines)
        4280
        """
        write_cell(self.arbor, self.spines, path, spines, self._inputs)

    def _sections(self, region: str) -> list[Section]:
        return self._ledger.members(region)[0]

    @property
    def _unedited_arbor(self) -> Arbor:
        return self._first_arbor if self.history and self._first_arbor else self.arbor

    def _parts(self) -> Strings:
        """Each edge's part. The rule is applied to the unedited cell, so no edit moves a border."""
        first = self._unedited_arbor
        marks = self._ledger.parts or Marks.of(first, parts_by_rule(first))
        parts = marks.labels(self.arbor, sprouts={"trunk": "oblique"})
        apical = self.arbor.edges.region == "apical"
        return np.where(apical, np.where(np.isin(parts, PARTS), parts, "oblique"), "basal")


def editor_of(sections: Iterable[Section]) -> Cell | None:
    """The Cell, if any, whose undoable edits or spine correction stand on these sections."""
    busy = {cell._ledger.anchor: cell for cell in _living if cell._edits or cell._ledger.folds}
    return next((busy[section] for section in sections if section in busy), None)


def idle_sections(cell: Cell) -> list[Section]:
    """What a measure of `cell` simulates in vain: lost dendrite, and other loaded cells."""
    idle = [section for each in _living for section in parked_sections(each._edits)]
    own = set(cell._ledger.anchor.wholetree())
    for other in _living:
        if not other._wrapped and exists(other._ledger.anchor) and other._ledger.anchor not in own:
            idle += other._ledger.anchor.wholetree()
    return idle


def require_cell(cell: Any) -> Cell:
    """`cell`, if it is one."""
    if not isinstance(cell, Cell):
        raise InputError(
            f"Expected a Cell, not {type(cell).__name__}; get one from ns.load(path), "
            "ns.wrap(model) or ns.example()."
        )
    return cell
