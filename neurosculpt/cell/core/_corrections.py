"""How a cell accounts for its spines' membrane, and what that has done to each section."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from neurosculpt._types import Bools, Floats, Ints
from neurosculpt.arbor import Arbor, Marks, on_sections, spine_shapes
from neurosculpt.cell.live import Variable, has_points


@dataclass(frozen=True)
class Correction:
    """How a cell accounts for its spines. `method` is "geometry", "membrane" or "explicit".

    `area` is a spine's in µm², or says which dimensions to take. With `spines_per_um` the table of
    spines is not used. It applies `only` to some dendrite, if given; beside explicit spines the
    `others` may then be folded in.
    """

    method: str
    area: str | float
    densities: tuple[str, ...] = ()
    spines_per_um: float | None = None
    only: Marks | None = None
    others: Correction | None = None

    def covers(self, arbor: Arbor, section: Ints, x: Floats) -> Bools:
        """Whether it applies to the spines at these places."""
        if self.only is None:
            return np.ones(len(x), dtype=bool)
        return self.only.chosen_at(on_sections(arbor, section, x))

    def areas(self, spines: pd.DataFrame) -> Floats:
        """The area of each of these spines, in µm²."""
        named = isinstance(self.area, str)
        areas = spine_shapes(spines, str(self.area) if named else "representative", quiet=True).area
        return areas if named else np.where(areas > 0, float(self.area), 0.0)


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
    origin, factors = rows[0].copy(), np.full(4, factor ** (2 / 3))
    origin[3], factors[3] = 0, factor ** (1 / 3)
    return origin + (rows - origin) * factors
