"""The changes that edits are made of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Bools, Floats, HocObject, Ints, Section, Strings
from neurosculpt.arbor import Arbor, Cuts, Marks, Places, Shoot, kept_shares, protected_lengths
from neurosculpt.cell.core import (
    ROUNDING,
    Correction,
    Ledger,
    Snapshot,
    owners,
    public_table,
    with_regions,
    with_spines,
)
from neurosculpt.cell.editing._cutting import Loss, Surgery
from neurosculpt.cell.editing._membranes import (
    AxonPiece,
    Membrane,
    build_axon,
    replace_membrane,
    resegment,
    scale_variable,
)
from neurosculpt.cell.editing._sprouting import grow_shoots
from neurosculpt.cell.live import Journal, along, exists, reshape


class Editor:
    """The changes that an edit is made of. Section indices refer to the present `arbor`."""

    def __init__(self, journal: Journal, ledger: Ledger, wrapped: bool) -> None:
        self._journal, self._ledger, self._wrapped = journal, ledger, wrapped

    @property
    def arbor(self) -> Arbor:
        return self._snapshot.arbor

    @property
    def spines(self) -> pd.DataFrame:
        return public_table(self._ledger, self._snapshot)

    def foldable_spines(self) -> tuple[pd.DataFrame, list[Section]]:
        """The spines that are not sections of the user's own, and the sections that bear them."""
        ledger, ours = self._ledger, set(self._ledger.created)
        spines, section = with_regions(ledger, self._snapshot)
        own = [spine for spine, parts in ledger.spine_sections.items() if parts[0] not in ours]
        if own:
            chosen = ~spines["spine_id"].isin(own).to_numpy()
            spines, section = spines[chosen], section[chosen]
        return spines, [self._snapshot.sections[index] for index in np.unique(section)]

    def cut(self, cuts: Cuts) -> Loss:
        """Remove dendrite, with its spines, and silence its synapses."""
        snapshot, arbor = self._snapshot, self.arbor
        protected = protected_lengths(arbor)[cuts.branch]
        if ((cuts.position < protected - 1e-9) & (protected > 0)).any():
            raise InputError("A cut would part the axon from the soma; spare the dendrite between.")
        shares = kept_shares(arbor, cuts)
        others = [each for each in self._ledger.anchor.wholetree() if each not in snapshot.index]
        surgery = Surgery(self._journal, self._ledger)
        surgery.cut(snapshot, shares)
        spines = self._cut_spines(snapshot, shares, surgery)
        kept: dict[str | int, tuple[float, bool]] = {}
        for section in others:
            kept[section.name()] = kept[hash(section)] = surgery.kept.get(section, 1.0), False
        for section, index in snapshot.index.items():
            fate = float(shares[index]), bool(arbor.backwards[index])
            kept[arbor.names[index]] = kept[hash(section)] = fate
        return Loss(surgery.finish(), spines, kept)

    def grow(self, shoots: Sequence[Shoot]) -> Ints:
        """Add sections. Returns their indices in the new arbor."""
        new = grow_shoots(self._journal, self._ledger, shoots, self._wrapped)
        self._ledger.outdate()
        return np.array([self._snapshot.index[section] for section in new], dtype=np.int64)

    def scale_diameters(self, factors: Floats) -> None:
        """Multiply the diameter at each of the arbor's points by its factor."""
        snapshot = self._snapshot
        self._ledger.outdate()
        for index, own in enumerate(np.split(factors, snapshot.arbor.offsets[1:-1])):
            if (own != 1).any():
                rows = snapshot.shapes[index]
                new = rows.copy()
                new[:, 3] *= (own[::-1] if snapshot.links[index].flipped else own)[: len(rows)]
                reshape(self._journal, snapshot.sections[index], rows, new)

    def add_spines(self, places: Places, columns: pd.DataFrame | None = None) -> None:
        """Add a spine at each place, with a row of `columns` each."""
        ledger = self._ledger
        columns = pd.DataFrame(index=range(len(places))) if columns is None else columns
        table = with_spines(ledger, self._snapshot.sections, places.section, places.x, columns)
        self._journal.assign(ledger, "spines", table)
        self._journal.assign(ledger, "next_spine_id", ledger.next_spine_id + len(places))

    def remove_spines(self, spine_ids: ArrayLike) -> None:
        """Remove spines. Those built as sections are parked, and their synapses fall silent."""
        gone = self._ledger.spines["spine_id"].isin(np.asarray(spine_ids))
        self._note_lost(self.arbor, owners(self._ledger.spines, self._snapshot), gone.to_numpy())
        self._remove_spine_sections(self._ledger.spines.loc[gone, "spine_id"].tolist())
        self._journal.assign(self._ledger, "spines", self._ledger.spines[~gone])

    def set_correction(self, correction: Correction | None) -> None:
        """Account for the spines in this way from now on, in place of any earlier way."""
        ledger = self._ledger
        if ledger.correction != correction:
            ours = set(ledger.created)
            built = [spine for spine, parts in ledger.spine_sections.items() if parts[0] in ours]
            self._remove_spine_sections(built)
        self._journal.assign(ledger, "correction", correction)

    def set_parts(self, parts: Strings) -> None:
        """Give each edge its part from now on, in place of the rule's."""
        self._journal.assign(self._ledger, "parts", Marks.of(self.arbor, parts))

    def set_membranes(self, membranes: Mapping[int, Membrane]) -> None:
        """Give the sections with these indices, and the spines built on them, new membranes."""
        for index, membrane in membranes.items():
            for section in (
                self._snapshot.sections[index],
                *chain(*self._spines_on(index).values()),
            ):
                replace_membrane(self._journal, section, membrane)

    def resegment(self, counts: Mapping[int, int]) -> None:
        """Divide the sections with these indices anew, once they have a uniform membrane."""
        sections = self._snapshot.sections
        resegment(self._journal, {sections[index]: counts[index] for index in counts}, sections)
        self._ledger.outdate()

    def scale_variable(self, name: str, factors: Mapping[int, Floats]) -> int:
        """Multiply a variable in these sections, segment by segment outwards, and in their spines.

        Returns how many sections have it.
        """
        count = 0
        for index, own in factors.items():
            shaft = self._snapshot.sections[index]
            scaled = {shaft: own}
            for place, parts in self._spines_on(index).items():
                at = min(int(along(shaft, place.x) * len(own)), len(own) - 1)
                scaled |= {part: np.full(part.nseg, own[at]) for part in parts}
            for section, each in scaled.items():
                if name == "Ra" or hasattr(section(0.5), name):
                    scale_variable(self._journal, section, name, each)
                    count += 1
        return count

    def replace_axon(self, pieces: Sequence[AxonPiece]) -> None:
        """Park the axon, and hang a new one from the soma."""
        arbor, sections = self.arbor, self._snapshot.sections
        axonal = arbor.region == "axon"
        if (~axonal & axonal[arbor.parent] & (arbor.parent >= 0)).any() or arbor._fixed[
            axonal
        ].any():
            raise InputError(
                "The soma or a dendrite hangs from the axon, which therefore cannot be replaced. "
                "Connect it to the soma, or keep the axon with where=['soma', 'dendrites']."
            )
        build_axon(self._journal, self._ledger, pieces)
        surgery = Surgery(self._journal, self._ledger)
        for index in np.flatnonzero(axonal & ~axonal[arbor.parent]):
            surgery.park(sections[index])
        self._ledger.outdate()
        if silenced := len(surgery.finish()):
            warn(
                f"{counted(silenced, 'point process', 'point processes')} on the old axon fell "
                "silent."
            )

    def _spines_on(self, index: int) -> dict[HocObject, list[Section]]:
        """The sections of the spines that hang on one of the arbor's, by their places."""
        found: dict[HocObject, list[Section]] = defaultdict(list)
        for child in self._snapshot.sections[index].children():
            if child not in self._snapshot.index:
                found[child.parentseg()] += child.subtree()
        return found

    @property
    def _snapshot(self) -> Snapshot:
        return self._ledger.read()

    def _cut_spines(self, snapshot: Snapshot, shares: Floats, surgery: Surgery) -> int:
        """Drop the spines beyond the cuts and move the others' x. Returns how many went."""
        spines = self._ledger.spines
        section = owners(spines, snapshot)
        x, kept, backwards = (
            spines["x"].to_numpy(),
            shares[section],
            snapshot.arbor.backwards[section],
        )
        share = np.where(backwards, 1 - x, x)
        gone = (section >= 0) & ((kept == 0) | (share > kept + ROUNDING))
        share = np.minimum(share / np.where(kept > 0, kept, 1), 1)
        moved = np.where((section < 0) | (kept == 1), x, np.where(backwards, 1 - share, share))
        self._note_lost(snapshot.arbor, section, gone)
        self._journal.assign(self._ledger, "spines", spines.assign(x=moved)[~gone])
        self._park_spines(spines["spine_id"].to_numpy()[gone].tolist(), surgery)
        return int(gone.sum())

    def _note_lost(self, arbor: Arbor, section: Ints, gone: Bools) -> None:
        """Synapses that are moved, and those on the shaft nearby, outlast their spine."""
        spines, gone = self._ledger.spines, gone & (section >= 0)
        section, x = section[gone], spines["x"].to_numpy()[gone]
        lost = {name: spines[name].array[gone] for name in ("spine_id", "type")}
        lost |= {
            "region": arbor.region[section],
            "section": np.array(arbor.names, dtype=object)[section],
        }
        lost["arc_um"] = np.where(arbor.backwards[section], 1 - x, x) * arbor.length[section]
        self._journal.assign(self._ledger, "lost_spines", (*self._ledger.lost_spines, lost))

    def _remove_spine_sections(self, spine_ids: list[int]) -> None:
        surgery = Surgery(self._journal, self._ledger)
        self._park_spines(spine_ids, surgery)
        if silenced := len(surgery.finish()):
            warn(f"{counted(silenced, 'synapse')} on removed spine sections fell silent.")

    def _park_spines(self, spine_ids: list[int], surgery: Surgery) -> None:
        remaining = dict(self._ledger.spine_sections)
        for spine in spine_ids:
            neck = remaining.pop(spine, (None,))[0]
            if neck is not None and neck not in surgery.kept and exists(neck) and neck.parentseg():
                surgery.park(neck)
        self._journal.assign(self._ledger, "spine_sections", remaining)
