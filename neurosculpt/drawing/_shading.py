"""Values on segments, however they are given, and their colours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import Normalize

from neurosculpt._checks import choice, number
from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import Arbor, short_name
from neurosculpt.drawing._style import COLOUR_MAP, MUTED, plain


@dataclass(frozen=True, eq=False)
class Shading:
    """A `value` at each `x` on each `section` (an index into an arbor), and how to colour them."""

    section: Ints
    x: Floats
    value: Floats
    label: str = ""
    cmap: str = COLOUR_MAP
    limits: tuple[float, float] | None = None

    def at(self, section: Ints, x: Floats) -> Floats:
        """The nearest value on the same section; NaN on a section that has none."""
        # Sections are laid along one line, far enough apart for none to borrow from the next.
        given, wanted = 3 * self.section + self.x, 3 * section + x
        order = np.argsort(given)
        nearest = order[np.searchsorted((given[order][1:] + given[order][:-1]) / 2, wanted)]
        return np.where(self.section[nearest] == section, self.value[nearest], np.nan)

    def paint(self, shapes: Collection, section: Ints, x: Floats, ax: Axes) -> None:
        """Colour shapes that lie at these places, and put a colour bar beside `ax`."""
        shapes.set_array(np.ma.masked_invalid(self.at(section, x)))
        shapes.set_cmap(mpl.colormaps[self.cmap].with_extremes(bad=MUTED))
        shapes.set_norm(Normalize(*self.limits or (None, None)))
        low, high = self.limits or (-np.inf, np.inf)
        # A pointed end shows that some values lie beyond the scale.
        ends = ("neither", "min", "max", "both")[
            (self.value < low).any() + 2 * (self.value > high).any()
        ]
        bar = ax.figure.colorbar(shapes, ax=ax, label=self.label, shrink=0.7, extend=ends)
        bar.outline.set_visible(False)  # type: ignore[operator]


def shading_from_table(
    arbor: Arbor, table: pd.DataFrame, column: str | None, **look: Any
) -> Shading:
    """The shading from `column` of a table whose places are in `section` and `x`."""
    if not {"section", "x"} <= set(table.columns) or table.empty:
        raise InputError("values needs rows with the columns section and x, and one to colour by.")
    numeric = [str(name) for name in table.select_dtypes(["number", "bool"]) if name != "x"]
    column = choice(
        "column", numeric[0] if column is None and len(numeric) == 1 else column, numeric
    )
    index = {short_name(name): row for row, name in enumerate(arbor.names)}
    index |= {name: row for row, name in enumerate(arbor.names)}
    section = table["section"].map(lambda name: index.get(str(name), -1)).to_numpy(dtype=np.int64)
    if (section < 0).any():
        raise InputError(
            f"values names a section that the cell lacks, {table['section'].iloc[section.argmin()]}"
            "; measure the cell again after editing it."
        )
    x = pd.to_numeric(table["x"], errors="coerce").to_numpy(dtype=np.float64)
    if not ((x >= 0) & (x <= 1)).all():
        raise InputError("values has an x that is not from 0 to 1; give NEURON's x on the section.")
    if (table.groupby([section, x])[column].nunique() > 1).any():
        raise InputError(
            f"values has several {column} for one place; choose its rows first, such as those of "
            "one frequency."
        )
    return shading_at(section, x, table[column].to_numpy(dtype=np.float64), column, **look)


def shading_at(
    section: Ints,
    x: Floats,
    value: Floats,
    name: str,
    *,
    label: str | None = None,
    cmap: str = COLOUR_MAP,
    limits: tuple[float, float] | None = None,
) -> Shading:
    if cmap not in mpl.colormaps:
        raise InputError(f"cmap={cmap!r} is unknown; name a matplotlib colour map, as 'magma'.")
    if limits is not None:
        if np.shape(limits) != (2,):
            raise InputError(f"limits={limits!r} is not a pair; give the lowest and highest value.")
        limits = number("limits[0]", limits[0]), number("limits[1]", limits[1], limits[0])
    return Shading(section, x, value, plain(name) if label is None else label, cmap, limits)
