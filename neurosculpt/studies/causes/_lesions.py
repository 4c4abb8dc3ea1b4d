"""What a measure would be without each branch."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, positive
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Floats
from neurosculpt.arbor import Arbor, Places, protected_lengths, short_name
from neurosculpt.cell import Cell, Globals, mechanisms, members_of, parts_of, read_globals
from neurosculpt.electrotonic import resistances_without, round_limit
from neurosculpt.sculpt import chosen_edges, cut
from neurosculpt.studies.catalogue import Context, Measured, Readouts, key_table, read_measures
from neurosculpt.studies.sweeps import Record, difference, keys_of, rows_with
from neurosculpt.studies.workers import check_workers, map_tasks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from neurosculpt.drawing import Shading

_COLUMNS = {
    "change_percent": "Change without the branch (%)",
    "change_percent_per_um": "Change for each µm lost (%)",
    "change_kept_percent": "Change at the same places (%)",
}


@dataclass(frozen=True, eq=False, repr=False)
class LesionMap(ShownAsTable):
    """What `lesion_map` found.

    Attributes
    ----------
    branches : pandas.DataFrame
        A row for each `branch` and each number of the measure. `section` and `x` give the branch's
        start, ready for `cut`; `part`, `path_distance_um` and `removed_um` describe the loss. Then
        come `measure`, `region` and `frequency_hz`; the `baseline` and the `value` after the cut;
        `change_percent`, `change_percent_per_um`, and for means over places `change_kept_percent`.
        A branch that cannot be cut or measured has NaN.
    arbor : Arbor
        The anatomy before any of the cuts.

    Examples
    --------
    >>> branches = ns.lesion_map(ns.example(), "input_resistance").branches
    >>> branches.loc[branches["change_percent"].idxmax(), "part"]
    'trunk'
    """

    branches: pd.DataFrame
    arbor: Arbor

    _TABLE = "branches"

    def __repr__(self) -> str:
        worst = self.branches.loc[self.branches["change_percent"].abs().nlargest(5).index]
        shown = worst[
            ["section", "x", "part", "removed_um", "measure", "region", "value", "change_percent"]
        ]
        title = f"Lesions of {self.branches['branch'].nunique():,} branches. The largest changes:"
        return f"{title}\n{shown.to_string(index=False, float_format='{:.4g}'.format)}"

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "map",
        column: str = "change_percent",
        of: Mapping[str, Any] | None = None,
        limit: float | None = None,
        view: str = "xy",
    ) -> Axes:
        """Colour each branch by what its loss would do.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        kind : {"map", "dendrogram"}
            Whether to draw the cell or its dendrogram.
        column : {"change_percent", "change_percent_per_um", "change_kept_percent"}
            What to show.
        of : dict, optional
            Which number, if the measure has several, as in `{"region": "apical"}`; by default the
            first.
        limit : float, optional
            The change at either end of the colour scale.
        view : {"xy", "xz", "yz", "upright"}
            As in `plot_cell`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> result = ns.lesion_map(ns.example(), "input_resistance")
        >>> ax = result.plot(kind="dendrogram", column="change_percent_per_um")
        """
        from neurosculpt.drawing import draw_arbor, draw_dendrogram

        shading = self._shading(column, of, limit)
        if choice("kind", kind, ("map", "dendrogram")) == "map":
            return draw_arbor(self.arbor, ax, shading=shading, view=view)
        return draw_dendrogram(self.arbor, ax, shading=shading)

    def _shading(self, column: str, of: Mapping[str, Any] | None, limit: float | None) -> Shading:
        from neurosculpt.drawing import shading_at, style

        label, values = _COLUMNS[choice("column", column, _COLUMNS)], self._by_edge(column, of)
        limit = (
            round_limit(pd.Series(np.unique(values))) if limit is None else positive("limit", limit)
        )
        middles = Places(self.arbor, np.arange(len(values)), self.arbor.edges.length / 2)
        look: dict[str, Any] = {"label": label, "cmap": style.DIVERGING, "limits": (-limit, limit)}
        return shading_at(middles.section, middles.x, values, column, **look)

    def _by_edge(self, column: str, of: Mapping[str, Any] | None) -> Floats:
        """One number of each edge's branch."""
        for name in set(of or ()).difference(self.branches):
            raise InputError(
                f"of= names {name!r}; choose from {', '.join(keys_of(self.branches))}."
            )
        rows = rows_with(self.branches, of or {}).drop_duplicates("branch")
        if rows.empty:
            raise InputError(f"of={of!r} matches no number of this map.")
        return rows.set_index("branch")[column].reindex(self.arbor.edges.branch).to_numpy()


def lesion_map(
    cell: Any,
    measure: Any,
    *,
    where: Any = None,
    region: str | None = None,
    workers: int = 1,
    executor: Executor | None = None,
) -> LesionMap:
    """Cut off each branch in turn, with all that grows from it, and measure what is left.

    The input resistance of a passive cell comes exactly from the cable solver, for all branches at
    once. Any other measure takes a cut and a measurement for each branch. The cell is left as it
    was.

    Parameters
    ----------
    cell : Cell, path or function
        A cell, a morphology file or a builder, as in `experiment`.
    measure : str, dict or function
        Any measure of `experiment`, your own too.
    where, region : optional
        Try only the branches that start there.
    workers, executor : optional
        As in `experiment`.

    Returns
    -------
    LesionMap

    Examples
    --------
    >>> cell = ns.example()
    >>> row = ns.lesion_map(cell, "input_resistance").branches.iloc[5]
    >>> _ = ns.cut(cell, (row["section"], row["x"]))
    >>> bool(np.isclose(ns.input_resistance(cell), row["value"]))
    True
    """
    parallel = check_workers(workers, executor)
    (member,) = members_of([cell])
    live = member.open()
    nameless = callable(measure) and "<" in getattr(measure, "__name__", "<")
    readouts = read_measures({"measure": measure} if nameless else measure).fixed_on(
        live, Context(0)
    )
    starts = _starts(live, where, region)
    lesions = _Lesions(readouts, live, readouts.measure(live))
    found = _solved(live, readouts, lesions.baseline, starts)
    todo = [row for row in starts.itertuples() if row.branch not in found]
    if parallel and todo:
        names = sorted({name for section in live.all for name in mechanisms(section)})
        lesions = replace(
            lesions, cell=None, recipe=member.portable().open, settings=read_globals(names)
        )
    tasks = [(short_name(row.section), row.x) for row in todo]
    failures: list[str | None] = []
    doubts: dict[str, str] = {}
    for outcome in map_tasks(
        lesions,
        tasks,
        workers=workers,
        executor=executor,
        description="Lesions",
        setup=lesions.set_up,
    ):
        found[todo[outcome.index].branch] = outcome.value or Measured({}, {}, {})
        failures += [outcome.error] * (outcome.error is not None)
        doubts |= {text[:24]: text for text in outcome.warnings}
    if failures:
        warn(
            f"No value for {counted(len(failures), 'branch', 'branches')}, as for this: "
            f"{failures[0]}"
        )
    for text in doubts.values():
        warn(f"After some cuts: {text}")
    return LesionMap(_table(starts, lesions.baseline, found), live.arbor)


@dataclass(eq=False)
class _Lesions:
    """Call it with a place to cut at. A worker gets it without the cell, and calls `set_up`."""

    readouts: Readouts
    cell: Any
    baseline: Measured
    recipe: Callable[[], Cell] | None = None
    settings: Globals | None = None

    def __call__(self, place: tuple[str, float]) -> Measured:
        with self.cell.trial():
            cut(self.cell, place)
            return self.readouts.measure(self.cell, self.baseline.maps)._replace(maps={})

    def set_up(self) -> None:
        if self.recipe is None or self.settings is None:
            return
        self.cell = self.recipe()
        self.settings.apply()
        own = self.readouts.measure(self.cell)
        if differs := difference(Record([], self.baseline.values), Record([], own.values)):
            raise InputError(f"its cell is not the same as yours ({differs}); use one worker.")
        self.baseline = own


def _starts(cell: Cell, where: Any, region: str | None) -> pd.DataFrame:
    """Each chosen branch's start, and what would go with it."""
    arbor = cell.arbor
    branches = arbor.branches
    removed = branches.length.copy()
    for branch in np.flatnonzero(branches.parent >= 0)[::-1].tolist():
        removed[branches.parent[branch]] += removed[branch]
    first = branches.offsets[:-1]
    start = Places(arbor, first, np.zeros(len(first)))
    table = {
        "branch": np.arange(len(first)),
        "section": np.array(arbor.names, dtype=object)[start.section],
    }
    table |= {"x": start.x, "part": parts_of(cell)[first].astype(object)}
    table |= {"path_distance_um": branches.path, "removed_um": removed}
    return pd.DataFrame(table)[chosen_edges(cell, region, where)[first]]


def _solved(
    cell: Cell, readouts: Readouts, baseline: Measured, starts: pd.DataFrame
) -> dict[int, Measured]:
    """The input resistances that need no cut: of a passive cell, without whole sections."""
    asked = [
        (each.analysis, each.options.get("method", "impedance"), each.options.get("site"))
        for each in readouts.built_in
    ]
    if readouts.own or asked != [("input_resistance", "impedance", None)]:
        return {}
    arbor = cell.arbor
    first = arbor.branches.offsets[starts["branch"]]
    whole = (arbor.edges.arc[first] == 0) & (protected_lengths(arbor)[starts["branch"]] == 0)
    values = resistances_without(cell, arbor.edges.section[first[whole]].tolist())
    (key,) = baseline.values
    return {
        branch: Measured({key: value}, {}, {})
        for branch, value in zip(starts["branch"][whole], values, strict=False)
    }


def _table(starts: pd.DataFrame, baseline: Measured, found: Mapping[int, Measured]) -> pd.DataFrame:
    keys, own = list(baseline.values), [found[branch] for branch in starts["branch"]]
    table = starts.merge(key_table(keys), how="cross")
    table["baseline"] = np.tile(list(baseline.values.values()), len(starts))
    table["value"] = [each.values.get(key, np.nan) for each in own for key in keys]
    before, after = np.reshape(
        [each.kept.get(key, (np.nan,) * 2) for each in own for key in keys], (-1, 2)
    ).T
    size = table["baseline"].abs()
    table["change_percent"] = 100 * (table["value"] - table["baseline"]) / size.where(size > 0)
    table["change_percent_per_um"] = table["change_percent"] / table["removed_um"].where(
        table["removed_um"] > 0
    )
    return table.assign(
        change_kept_percent=100 * (after - before) / np.where(before != 0, abs(before), np.nan)
    )
