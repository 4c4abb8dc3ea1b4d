"""Comparing a map of the cell with that of its edited self, like with like."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, number, positive
from neurosculpt._errors import InputError
from neurosculpt._types import Floats, Ints
from neurosculpt.arbor import DENDRITIC, Arbor, on_sections, share, short_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Places this close (µm) are the same place, after the rounding of NEURON's points.
_SAME_PLACE = 0.01
_Means = dict[tuple[str, str, float | None], float]


@lru_cache(maxsize=1)
def shared_lengths(before: Arbor, after: Arbor) -> tuple[Floats, Floats]:
    """For each section of either arbor, how many µm from its start the other one has too.

    A section is the same if it has the same name and takes the same course. Edits only shorten
    sections from their far ends and add new ones, and two growths may use one name.
    """
    index = {short_name(name): row for row, name in enumerate(before.names)}
    old = np.array([index.get(short_name(name), -1) for name in after.names])
    new = np.flatnonzero((old >= 0) & np.isin(after.region, DENDRITIC))
    new = new[np.isin(before.region[old[new]], DENDRITIC)]
    old = old[new]
    length = np.minimum(before.length[old], after.length[new])
    courses = []
    for arbor, section in ((before, old), (after, new)):
        along = share(length, arbor.length[section])
        end = on_sections(arbor, section, np.where(arbor.backwards[section], 1 - along, along))
        courses.append(np.nan_to_num(end.xyz - arbor.xyz[arbor.offsets[section]]))
    length[np.abs(courses[0] - courses[1]).max(axis=1, initial=0) > _SAME_PLACE] = 0
    return np.bincount(old, length, len(before.names)).astype(float), np.bincount(
        new, length, len(after.names)
    ).astype(float)


class SegmentMap(ABC):
    """A result with values at the `segments` of an `arbor`, and means of them by region."""

    segments: pd.DataFrame
    arbor: Arbor

    def change_from(self, before: Self) -> pd.DataFrame:
        """Compare this result with that of the same cell before an edit.

        A region's mean changes for two reasons. Signals change at the places that remain, and
        places that are lost leave the mean. `change_percent` has both, and `change_kept_percent`
        has only the first, because it compares the same places. Report both.

        Parameters
        ----------
        before : result
            The same analysis of the cell before the edit, with the same options.

        Returns
        -------
        pandas.DataFrame
            A row for each `measure`, `region` and `frequency_hz`. `before`, `after` and
            `change_percent` are for the dendrite that each cell has. `before_kept`, `after_kept`
            and `change_kept_percent` are for only the dendrite that both have.

        Examples
        --------
        >>> cell = ns.example()
        >>> before = ns.attenuation(cell, 0)
        >>> _ = ns.cut(cell, "tuft")
        >>> change = ns.attenuation(cell, 0).change_from(before)
        >>> row = change.query("measure == 'l_in' and region == 'apical'").iloc[0]
        >>> bool(row["change_percent"] < row["change_kept_percent"] < 0)
        True
        """
        if not _comparable(before, self)[0].any():
            raise InputError(
                "The two results have no dendrite in common; give those of one cell before and "
                "after an edit. A cell that was saved and loaded again has other sections."
            )
        kept = kept_means(before, self)
        old, new = (each._means(np.ones(len(each.segments))) for each in (before, self))
        rows = [
            (*key, old.get(key), new.get(key), *kept.get(key, (None, None))) for key in old | new
        ]
        numbers = ["frequency_hz", "before", "after", "before_kept", "after_kept"]
        table = pd.DataFrame(rows, columns=["measure", "region", *numbers])
        table = table.astype(dict.fromkeys(numbers, float))
        table.insert(5, "change_percent", _percent(table["before"], table["after"]))
        return table.assign(change_kept_percent=_percent(table["before_kept"], table["after_kept"]))

    def plot_change(
        self,
        before: Self,
        ax: Axes | None = None,
        *,
        measure: str | None = None,
        frequency: float | None = None,
        percent: bool = True,
        limit: float | None = None,
        view: str = "xy",
    ) -> Axes:
        """Draw on the cell how much each place has changed. Lost dendrite is faint.

        Parameters
        ----------
        before : result
            The same analysis of the cell before the edit.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        measure : str, optional
            A column of `segments`, such as "l_in"; by default the first.
        frequency : float, optional
            For attenuation, in Hz; by default the lowest.
        percent : bool
            Whether to show the change in per cent, or in the measure's own unit.
        limit : float, optional
            The change at either end of the colour scale, which is grey at 0.
        view : {"xy", "xz", "yz", "upright"}
            As in `plot_cell`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> cell = ns.example()
        >>> before = ns.backpropagation(cell)
        >>> _ = ns.cut(cell, "oblique")
        >>> ax = ns.backpropagation(cell).plot_change(before)
        """
        from neurosculpt.drawing import draw_arbor, shading_from_table, style

        columns = self._columns()
        column = choice("measure", measure or next(iter(columns)), columns)
        table = change_by_place(before, self, column, frequency)
        shown = "change_percent" if percent else "change"
        limit = round_limit(table[shown]) if limit is None else positive("limit", limit)
        name = columns[column].partition(" (")[0] + " (%)" if percent else columns[column]
        look = {"label": f"Change in {name}", "cmap": style.DIVERGING, "limits": (-limit, limit)}
        ax = draw_arbor(before.arbor, ax, colour=style.LOST, view=view)
        shading = shading_from_table(self.arbor, table, shown, **look)
        return draw_arbor(self.arbor, ax, shading=shading, view=view, turned_as=before.arbor)

    def plot_against(
        self,
        other: Self,
        ax: Axes | None = None,
        *,
        measure: str | None = None,
        frequency: float | None = None,
        labels: tuple[str, str] = ("before", "after"),
    ) -> Axes:
        """Draw each place's value against its value in another result for the same cell.

        It shows, for instance, how well the correction for spines stands in for explicit ones.

        Parameters
        ----------
        other : result
            The same analysis of the cell in another state. It goes on the horizontal axis.
        ax, measure, frequency : optional
            As in `plot_change`.
        labels : (str, str)
            The names of the other state and of this one.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> cell = ns.example()
        >>> with cell.trial():
        ...     ns.build_spines(cell)
        ...     explicit = ns.attenuation(cell, 0)
        >>> ns.correct_for_spines(cell)
        >>> ax = ns.attenuation(cell, 0).plot_against(explicit, labels=("explicit", "corrected"))
        """
        from neurosculpt.drawing import style

        columns = self._columns()
        column = choice("measure", measure or next(iter(columns)), columns)
        table = change_by_place(other, self, column, frequency).dropna(subset="change")
        ax, name = style.axis(ax, (4.4, 4.4)), columns[column].removeprefix("the ")
        for region, rows in table.groupby("region"):
            look = style.series(region, None, None)
            ax.scatter(rows["before"], rows["after"], s=6, alpha=0.6, linewidths=0, **look)
        ax.axline((0, 0), slope=1, color=style.MUTED, linewidth=0.8, zorder=0)
        ax.set(
            xlabel=f"{name}, {style.plain(labels[0])}", ylabel=f"{name}, {style.plain(labels[1])}"
        )
        # A correlation alone would hide a bias.
        apart = table["change"].abs().sum() / table["before"].abs().sum()
        title = f"r = {table['before'].corr(table['after']):.4f}; {apart:.1%} apart on average"
        ax.set_title(title, fontsize="medium")
        style.legend(ax, markerscale=2)
        return ax

    @abstractmethod
    def _columns(self) -> dict[str, str]:
        """The columns of `segments` that are mapped, with their labels."""

    @abstractmethod
    def _means(self, shares: Floats) -> _Means:
        """The regional means over these shares of the segments, counted from their near ends."""

    def _options(self) -> dict[str, Any]:
        """What must be the same in two results that are compared."""
        return {}

    def _extents(self) -> Floats:
        """How many µm each row of `segments` spans."""
        return self.segments["length_um"].to_numpy()

    @cached_property
    def _places(self) -> tuple[Ints, Floats]:
        """Each row's section, and how far along it the row's middle is."""
        index = {name: row for row, name in enumerate(self.arbor.names)}
        # A name is looked up once for each run of rows.
        names = np.asarray(self.segments["section"].array)
        starts = np.flatnonzero(np.append(len(names) > 0, names[1:] != names[:-1]))
        first = np.array([index[name] for name in names[starts]], dtype=int)
        section = first.repeat(np.diff(starts, append=len(names)))
        x = self.segments["x"].to_numpy()
        return section, np.where(self.arbor.backwards[section], 1 - x, x) * self.arbor.length[
            section
        ]

    def _shares_within(self, lengths: Floats) -> Floats:
        (section, middle), extent = self._places, self._extents()
        room = lengths[section] - (middle - extent / 2)
        return np.where(extent > 0, share(room, extent), (room > -1e-6) & (lengths[section] > 0))


def kept_means(before: SegmentMap, after: SegmentMap) -> dict[Any, tuple[float, float]]:
    """Both results' means over the dendrite that both cells have."""
    old, new = (
        each._means(each._shares_within(lengths))
        for each, lengths in zip((before, after), _comparable(before, after), strict=True)
    )
    return {key: (old[key], new[key]) for key in old if key in new}


def change_by_place(
    before: SegmentMap, after: SegmentMap, column: str, frequency: float | None
) -> pd.DataFrame:
    """The later result's rows, with each place's `change`; NaN on new dendrite."""
    lengths = _comparable(before, after)[1]
    rows = []
    for each in (before, after):
        table = each.segments.assign(index=each._places[0], arc=each._places[1])
        if "frequency_hz" in table:
            table = table[table["frequency_hz"] == computed_frequency(table, frequency)]
        rows.append(table.sort_values("arc"))
    old, new = rows
    was, arc = np.full(len(new), np.nan), new["arc"].to_numpy()
    shared = arc <= lengths[new["index"]] + 1e-6
    earlier = {short_name(name): own for name, own in old.groupby("section").indices.items()}
    old_arc, old_value = old["arc"].to_numpy(), old[column].to_numpy()
    for name, own in new.groupby("section").indices.items():
        if (then := earlier.get(short_name(name))) is not None:
            was[own] = np.interp(arc[own], old_arc[then], old_value[then])
    was = pd.Series(np.where(shared, was, np.nan), new.index)
    change = {
        "before": was,
        "after": new[column],
        "change": new[column] - was,
        "change_percent": _percent(was, new[column]),
    }
    return new[["section", "x", "region", "path_distance_um"]].assign(**change).sort_index()


def computed_frequency(table: pd.DataFrame, frequency: float | None) -> float:
    """A frequency that a table has, by default its lowest."""
    computed = np.unique(table["frequency_hz"])
    if frequency is None:
        return float(computed[0])
    if number("frequency", frequency, unit="Hz") not in computed:
        raise InputError(
            f"frequency={frequency:g} Hz was not computed; choose "
            f"{' or '.join(f'{each:g}' for each in computed)}, or give it to attenuation()."
        )
    return frequency


def round_limit(changes: pd.Series) -> float:
    """The end of a diverging scale, which a few extreme places must not set."""
    most = changes.abs().quantile(0.95)
    return float(f"{most:.2g}") if most > 1e-9 else 1.0


def _comparable(before: Any, after: SegmentMap) -> tuple[Floats, Floats]:
    if type(before) is not type(after):
        raise InputError(
            f"before is a {type(before).__name__}; give the {type(after).__name__} of the same "
            "cell."
        )
    for name, value in after._options().items():
        if not _alike(before._options().get(name, value), value):
            raise InputError(
                f"The two results differ in their {name}; measure both in the same way."
            )
    return shared_lengths(before.arbor, after.arbor)


def _alike(first: Any, second: Any) -> bool:
    if isinstance(first, float | np.ndarray):
        return np.shape(first) == np.shape(second) and np.allclose(first, second, atol=1e-6)
    return bool(first == second)


def _percent(before: pd.Series, after: pd.Series) -> pd.Series:
    return 100 * (after - before) / before.abs().where(before != 0)
