"""The anatomy of a cell as read-only arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from neurosculpt._checks import choice
from neurosculpt._errors import InputError, counted
from neurosculpt._types import Floats
from neurosculpt.arbor._arrays import ranges
from neurosculpt.arbor._dendrites import DENDRITIC, Branches, Edges, SectionGraph, trace_dendrites


@dataclass(frozen=True, eq=False, repr=False)
class Arbor(SectionGraph):
    """A snapshot of a cell's anatomy, in µm, as read-only arrays. Parents come before children.

    Attributes
    ----------
    names, region : tuple and array of str
        Each section's name, and its region: "soma", "axon", "basal" or "apical".
    parent, attach : array
        The index of each section's parent, or -1 for the root; and the share of the parent's length
        at which it hangs, counted from the parent's first point.
    backwards : array of bool
        True where NEURON's x runs against the points.
    offsets : array of int
        Section i has the points `offsets[i]:offsets[i + 1]`, at least two, leading away from the
        soma.
    xyz, diam, arc : array
        Each point's place (NaN in a section without 3-D points), its diameter, and its distance
        along its own section.

    Examples
    --------
    >>> arbor = ns.example().arbor
    >>> round(float(arbor.length[arbor.region == "basal"].sum()))
    2756
    """

    # The centre of a soma that has no 3-D points.
    _centre: Floats | None = None

    def __repr__(self) -> str:
        return (
            f"<Arbor: {counted(len(self.names), 'section')}, {counted(len(self.arc), 'point')}, "
            f"{self.edges.length.sum():,.0f} µm of dendrite>"
        )

    @property
    def centre(self) -> Floats:
        """The mean of the soma's points; without a soma, the root's first point.

        A soma that is given by L and diam lies amid the first points of the unedited cell's stems.
        """
        somatic = np.flatnonzero(self.region == "soma")
        soma = self.xyz[ranges(self.offsets[somatic], np.diff(self.offsets)[somatic])]
        placed = soma[np.isfinite(soma[:, 0])]
        if len(soma) and not len(placed):
            if self._centre is not None:
                return self._centre.copy()
            stems = (self.region[self.parent] == "soma") & np.isin(self.region, DENDRITIC)
            first = self.xyz[self.offsets[:-1][stems]]
            placed = first[np.isfinite(first[:, 0])]
        return placed.mean(axis=0) if len(placed) else self.xyz[0].copy()

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """Those of "apical" and "basal" that the cell has."""
        return tuple(region for region in DENDRITIC if region in self.region)

    @property
    def edges(self) -> Edges:
        """The dendrites as straight pieces, with their path distances."""
        return self._dendrites[0]

    @property
    def branches(self) -> Branches:
        """The dendrites as branches between forks and tips."""
        return self._dendrites[1]

    @cached_property
    def _dendrites(self) -> tuple[Edges, Branches]:
        return trace_dendrites(self)

    def points(self, section: int) -> Floats:
        """Get the traced points of one section.

        Parameters
        ----------
        section : int
            Its index in `names`.

        Returns
        -------
        numpy.ndarray
            Rows of x, y, z and diameter, in µm.

        Examples
        --------
        >>> ns.example().arbor.points(1).shape[1]
        4
        """
        span = slice(self.offsets[section], self.offsets[section + 1])
        return np.column_stack([self.xyz[span], self.diam[span]])


def make_arbor(
    names: Sequence[str],
    parent: ArrayLike,
    attach: ArrayLike,
    region: ArrayLike,
    points: Sequence[Floats],
    *,
    backwards: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    centre: Floats | None = None,
) -> Arbor:
    """An `Arbor` from each section's rows of x, y, z and diameter.

    A section without 3-D points has its distance along the section as x, and NaN as y and z.
    """
    points = [rows if len(rows) > 1 else np.repeat(rows, 2, axis=0) for rows in points]
    counts = np.array([len(rows) for rows in points])
    offsets = np.concatenate([[0], np.cumsum(counts)])
    rows = np.concatenate(points).astype(np.float64)
    xyz = rows[:, :3].copy()
    x, y, z = np.square(np.diff(np.nan_to_num(xyz), axis=0, prepend=0)).T
    step = np.sqrt(x + y + z)
    step[offsets[:-1]] = 0
    # Summed section by section, so that no length depends on the rounding of another's.
    arc = np.concatenate([step[low:high].cumsum() for low, high in pairwise(offsets.tolist())])
    xyz[np.isnan(xyz[:, 1])] = np.nan
    none = np.zeros(len(points), dtype=bool)
    return Arbor(
        names=tuple(names),
        parent=np.array(parent, dtype=np.int64),
        attach=np.array(attach, dtype=np.float64),
        region=np.array(region, dtype="U6"),
        backwards=none if backwards is None else np.array(backwards, dtype=bool),
        offsets=offsets,
        xyz=xyz,
        diam=rows[:, 3].copy(),
        arc=arc,
        _fixed=none if fixed is None else np.array(fixed, dtype=bool),
        _centre=centre,
    )


def chosen_regions(arbor: Arbor, region: str | None) -> tuple[str, ...]:
    """The regions that a `region=` argument stands for: None means all that the cell has."""
    if not arbor.regions:
        raise InputError("The cell has no dendrites; check its labels with `neurosculpt check`.")
    if region is None:
        return arbor.regions
    if choice("region", region, DENDRITIC) not in arbor.regions:
        raise InputError(
            f"The cell has no {region} dendrites, only {arbor.regions[0]} ones. Choose those, or "
            "say which are apical with apical= when you load or wrap the cell."
        )
    return (region,)


def require_3d(arbor: Arbor, purpose: str) -> None:
    """Refuse `purpose`, such as "Radial Sholl analysis", if soma or dendrites lack 3-D points."""
    missing = np.isnan(arbor.xyz[arbor.offsets[:-1], 0]) & (arbor.region != "axon")
    if not np.isnan(arbor.centre[0]):
        missing &= arbor.region != "soma"
    if missing.any():
        raise InputError(
            f"{purpose} needs 3-D points, which are missing in "
            f"{counted(int(missing.sum()), 'section')}, such as {arbor.names[missing.argmax()]}. "
            "Work by path distance, or give the sections points with pt3dadd."
        )
