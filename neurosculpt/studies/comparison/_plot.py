"""From the options of `Comparison.plot` to the rows that one panel shows."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt.anatomy import SHOLL_LABELS, sholl_distance
from neurosculpt.drawing import style
from neurosculpt.studies.catalogue import label_of
from neurosculpt.studies.comparison._panels import (
    group_patches,
    plot_bars,
    plot_correlation,
    plot_curves,
    plot_effects,
    plot_factors,
    typeset,
)
from neurosculpt.studies.comparison._results import (
    STATES,
    GroupResults,
    at_usual,
    axes_of,
    axis_of,
    in_state,
    labels_of,
    select,
    states,
    usual_state,
    within,
)

_KINDS = ("effects", "measure", "curve", "frequency", "sholl", "correlation", "factors")


def plot_comparison(
    result: GroupResults,
    ax: Axes | None = None,
    *,
    kind: str = "effects",
    level: str | None = None,
    frequency: float | None = None,
    at: float | None = None,
    **options: Any,
) -> Axes:
    """See `Comparison.plot`."""
    if not result.by and (level is not None or kind == "factors"):
        raise InputError("There is no second factor; name one in compare(by=...) first.")
    if result.by and kind != "factors":
        level = result.levels[0] if level is None else choice("level", str(level), result.levels)
        result = within(result, level)
    ax = draw_panel(
        result, ax, choice("kind", kind, _KINDS), at=frequency if at is None else at, **options
    )
    if len(result.levels) == 1:
        ax.set_title(f"{style.plain(level)}: {ax.get_title()}", fontsize="medium")
    handles = group_patches(result)[kind == "effects" :]
    style.legend(ax, handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def draw_panel(
    result: GroupResults,
    ax: Axes | None,
    kind: str,
    measure: str | None = None,
    region: str | None = None,
    spine_corrected: bool | None = None,
    at: float | None = None,
) -> Axes:
    """One panel, without a legend."""
    measured = states(result.values)
    corrected = usual_state(result.values) if spine_corrected is None else spine_corrected
    if spine_corrected not in (None, *measured):
        raise InputError(
            f"spine_corrected={corrected!r} was not measured; it needs cells with spines, and is "
            "True, False or None."
        )
    if kind == "effects":
        rows = main_measures(result.summary, corrected)
        if region is not None:
            rows = rows[rows["region"] == choice("region", region, list(rows["region"].unique()))]
        ax = plot_effects(result, rows, ax)
        title = [region] * bool(region) + [f"signals {STATES[corrected]}"] * (len(measured) > 1)
        ax.set_title(", ".join(map(str, title)), fontsize="medium")
        return ax
    rows = _chosen(_offered(result, kind), measure, region)
    measure, region = rows[["measure", "region"]].iloc[0]
    ax = style.axis(ax)
    if kind == "correlation":
        return plot_correlation(result, ax, measure, region, corrected)
    if kind == "sholl":
        ax.set(xlabel="Path distance (µm)", ylabel=SHOLL_LABELS[measure], title=region)
        return plot_curves(result, rows, sholl_distance(rows, measure), ax)
    anatomical = rows["analysis"].iloc[0] == "morphometry"
    ax.set_title(region if anatomical or kind == "measure" else f"{region}, {STATES[corrected]}")
    if kind in ("curve", "frequency"):
        axis = str(axis_of(rows))
        rows, name = at_usual(in_state(rows, corrected), but=axis), label_of(axis).replace("_", " ")
        ax.set(xlabel=name[0].upper() + name[1:], ylabel=typeset(label_of(measure)))
        return plot_curves(result, rows, rows[axis], ax)
    key = measure, region, corrected
    if (point := select(rows, measure, region, rows["spine_corrected"].iloc[0], at)).empty:
        asked = "frequency" if axis_of(rows) == "frequency_hz" else axis_of(rows)
        raise InputError(f"{asked}={at!r} was not computed; give it to compare() first.")
    ax.set_ylabel(typeset(labels_of(point)[0]))
    if kind == "factors":
        values, tests = (select(table, *key, at) for table in (result.values, result.factors))
        return plot_factors(result, values, tests, ax)
    shown = measured if spine_corrected is None else [corrected]
    clusters = {STATES[state]: (measure, region, state) for state in shown}
    return plot_bars(result, ax, {"": key} if anatomical else clusters, at)


def main_measures(summary: pd.DataFrame, corrected: bool) -> pd.DataFrame:
    """One row of each measure. The many scaling exponents are shown only if they are alone."""
    rows = at_usual(in_state(summary, corrected))
    scaling = rows["analysis"] == "scaling"
    return rows if scaling.all() else rows[~scaling]


def _offered(result: GroupResults, kind: str) -> pd.DataFrame:
    """The table whose `measure` and `region` say what a kind of plot can show."""
    summary = result.summary
    if kind == "correlation":
        return result.correlations.assign(measure=result.correlations["predictor"])
    if kind in ("curve", "frequency"):
        return summary.dropna(subset=axes_of(summary), how="all")
    return result.sholl_summary if kind == "sholl" else summary


def _chosen(table: pd.DataFrame, measure: str | None, region: str | None) -> pd.DataFrame:
    measures = list(table["measure"].unique())
    if not measures:
        raise InputError("Nothing was measured that this kind of plot shows; choose another kind.")
    usual = "l_out" if "l_out" in measures else measures[0]
    rows = table[table["measure"] == choice("measure", measure or usual, measures)]
    regions = list(rows["region"].unique())
    return rows[rows["region"] == choice("region", region or regions[0], regions)]
