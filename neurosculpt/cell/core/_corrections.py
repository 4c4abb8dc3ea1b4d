"""How a cell accounts for its spines' membrane, and what that has done to each section."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from neurosculpt._types import Floats
from neurosculpt.cell.live import Variable, has_points


@dataclass(frozen=True)
class Correction:
    """How a cell accounts for its spines. `method` is "geometry", "membrane" or "explicit"."""

    method: str
    area: str
    densities: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Fold:
    """What a correction did to one section, as pairs of what it found and what it wrote."""

    factor: float
    shape: tuple[Floats, Floats] | None
    values: dict[Variable, tuple[Floats, Floats]]

    def anatomy(self, rows: Floats) -> Floats:
        """The uncorrected shape of a section that now has `rows`."""
        if self.shape is None:
            return rows
        found, written = self.shape
        if rows.tobytes() == written.tobytes():
            return found
        anatomy = scaled(rows, 1 / self.factor)
        if rows.shape == written.shape and has_points(rows) and has_points(written):
            # A Shape plot moves children to the ends of their lengthened parents.
            moved = rows[:, :3] - written[:, :3]
            if np.allclose(moved, moved[0], rtol=0, atol=1e-3):
                anatomy[:, :3] = found[:, :3]
            anatomy[:, 3] = np.where(rows[:, 3] == written[:, 3], found[:, 3], anatomy[:, 3])
        return anatomy


def scaled(rows: Floats, factor: float) -> Floats:
    """A shape with `factor` times the area and the same axial resistance."""
    if factor == 1:
        return rows.copy()
    first = rows[0, :3]
    xyz = first + (rows[:, :3] - first) * factor ** (2 / 3)
    return np.column_stack([xyz, rows[:, 3] * factor ** (1 / 3)])
