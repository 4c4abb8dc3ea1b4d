"""The morphoelectrotonic transform (Zador et al. 1995; Kabaso et al. 2009, Methods)."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from neurosculpt._checks import checked_frequencies, choice, positive
from neurosculpt._types import FilePath, Floats
from neurosculpt.arbor import Arbor, make_arbor, require_3d
from neurosculpt.cell import Cell, at_rest, input_files, require_cell, simulates
from neurosculpt.electrotonic._impedance import CHANNELS, respond
from neurosculpt.electrotonic._segments import check_resolution
from neurosculpt.io import write_morphology

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Transform:
    """A cell redrawn so that length stands for log attenuation, with the soma at the origin.

    Attributes
    ----------
    arbor : Arbor
        The redrawn cell. Lengths are in units of L; directions and diameters (µm) are its own.
    frequency_hz : float
        The signal's frequency.
    direction : {"out", "in"}
        From the soma, or to it.

    Examples
    --------
    >>> ns.morphoelectrotonic_transform(ns.example(), 100).frequency_hz
    100.0
    """

    arbor: Arbor
    frequency_hz: float
    direction: str
    _inputs: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        longest = (self.arbor.branches.path + self.arbor.branches.length).max(initial=0)
        return f"<Transform: L_{self.direction} at {self.frequency_hz:g} Hz, up to {longest:.3g}>"

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """Draw the transform with a scale bar.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        view : {"xy", "xz", "yz", "upright"}
            As in `plot_cell`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = ns.morphoelectrotonic_transform(ns.example()).plot()
        """
        from neurosculpt.electrotonic._figures import plot_transform

        return plot_transform(self.arbor, self.direction, self.frequency_hz, ax, **options)

    def save(self, path: FilePath, *, um_per_unit: float = 1000.0) -> None:
        """Write the transform as a morphology.

        Parameters
        ----------
        path : path
            An SWC, ASC or H5 file.
        um_per_unit : float
            How many µm stand for one unit of L.

        Examples
        --------
        >>> ns.morphoelectrotonic_transform(ns.example()).save("transform.swc")
        """
        arbor, scale = self.arbor, positive("um_per_unit", um_per_unit)
        points = [
            arbor.points(index) * [scale, scale, scale, 1] for index in range(len(arbor.names))
        ]
        if arbor.region[0] == "soma":
            # The soma is a point in the transform, and a file needs it to have a size.
            radius = points[0][:, 3].max() / 2
            points[0] = np.array([[-radius, 0, 0, 2 * radius], [radius, 0, 0, 2 * radius]])
        scaled = make_arbor(arbor.names, arbor.parent, arbor.attach, arbor.region, points)
        write_morphology(scaled, path, inputs=self._inputs)


@simulates
def morphoelectrotonic_transform(
    cell: Cell, frequency: float = 0, *, direction: str = "out", channels: str = "frozen"
) -> Transform:
    """Redraw the cell with each stretch as long as the log attenuation along it.

    Parameters
    ----------
    cell : Cell
        A cell with 3-D points.
    frequency : float
        In Hz.
    direction : {"out", "in"}
        For signals from the soma, or to it.
    channels : {"frozen", "dynamic"}
        As for `attenuation`.

    Returns
    -------
    Transform

    Examples
    --------
    >>> ns.morphoelectrotonic_transform(ns.example(), direction="in").direction
    'in'
    """
    (frequency,) = checked_frequencies([frequency])
    choice("direction", direction, ("out", "in"))
    choice("channels", channels, CHANNELS)
    require_3d(require_cell(cell).arbor, "The morphoelectrotonic transform")
    with at_rest(cell, stepped=False, resets=channels == "dynamic") as rest:
        check_resolution(rest, frequency)
        arbor, sections = rest.snapshot.arbor, rest.snapshot.sections
        nodes = [node for section in sections for node in section.allseg()]
        response = next(respond(rest, rest.reference, sections, [frequency], channels, ends=True))
    values = response.l_out if direction == "out" else response.l_in
    x = np.array([node.x for node in nodes])

    points: list[Floats] = []
    knots: list[tuple[Floats, Floats]] = []
    attach = arbor.attach.copy()
    spans = pairwise(np.cumsum([0, *(section.nseg + 2 for section in sections)]))
    for index, (low, high) in enumerate(spans):
        share, level = x[low:high], values[low:high]
        if arbor.backwards[index]:
            share, level = 1 - share[::-1], level[::-1]
        start = np.zeros(3)
        if (parent := arbor.parent[index]) >= 0 and arbor.region[parent] != "soma":
            start, attach[index] = _place_on(points[parent], knots[parent], attach[index])
        rows, old_share, new_arc = _redrawn(arbor, index, share, level)
        points.append(rows + np.append(start, 0))
        knots.append((old_share, new_arc))
    redrawn = make_arbor(arbor.names, arbor.parent, attach, arbor.region, points)
    return Transform(redrawn, frequency, direction, input_files(cell))


def _redrawn(
    arbor: Arbor, index: int, share: Floats, level: Floats
) -> tuple[Floats, Floats, Floats]:
    """A section's new rows from the origin, and each row's old share of the length and new arc."""
    rows = arbor.points(index)
    arc = arbor.arc[arbor.offsets[index] : arbor.offsets[index + 1]]
    old_share = arc / (arc[-1] or 1)
    step = np.abs(np.diff(np.interp(old_share, share, level))) * (arbor.region[index] != "soma")
    heading = (
        np.diff(rows[:, :3], axis=0) / np.where(np.diff(arc) > 0, np.diff(arc), np.inf)[:, None]
    )
    # An axon may lack 3-D points, and is then drawn straight down.
    heading[np.isnan(heading[:, 0])] = 0, -1, 0
    rows[:, :3] = np.vstack([np.zeros(3), np.cumsum(heading * step[:, None], axis=0)])
    return rows, old_share, np.append(0, step.cumsum())


def _place_on(rows: Floats, knots: tuple[Floats, Floats], at: float) -> tuple[Floats, float]:
    """Where the old share `at` of a redrawn section now lies, and its new share of the length."""
    old_share, new_arc = knots
    xyz = np.array([np.interp(at, old_share, column) for column in rows.T[:3]])
    if at in (0, 1) or new_arc[-1] == 0:
        return xyz, at
    return xyz, float(np.interp(at, old_share, new_arc) / new_arc[-1])
