"""One measure of an experiment against its dose, or against its own axis."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt._types import Floats
from neurosculpt.drawing import style
from neurosculpt.studies.catalogue import AXES, has_percent, label_of, without_unit
from neurosculpt.studies.sweeps._design import CONTROL, EDITED, Sweep
from neurosculpt.studies.sweeps._effects import keys_of, rows_with
from neurosculpt.studies.sweeps._factors import Factor, Level


def plot_dose_response(
    design: Sweep,
    effects: pd.DataFrame,
    dots: pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str | None = None,
    frequency: float | None = None,
    factor: str | None = None,
    at: Mapping[str, Level] | None = None,
    percent: bool = True,
    kept: bool = False,
) -> Axes:
    """A measure's mean change with its 95% band, and the `dots` of replicates or of cells."""
    varied, held = _varied(design, factor, at)
    measure, along = _measure(effects, measure, frequency)
    wanted = {"measure": measure, **along, **held}
    effects, dots = rows_with(effects, wanted), rows_with(dots, wanted)
    if kept and not ("change_kept" in effects and effects["change_kept"].notna().any()):
        raise InputError(
            f"{measure} is no mean over places, so it has no kept change; leave out kept=."
        )
    suffix = "_kept" * kept + "_percent" * bool(
        percent and has_percent(measure) and (effects["baseline"].abs() > 0).all()
    )
    joined = len(varied.levels) > 1 and varied.kind.limits is not None
    ax = style.axis(ax)
    ax.axhline(0, color=style.MUTED, linewidth=0.8, zorder=0)
    for (region, condition), rows in effects.groupby(["region", "condition"], sort=False):
        colour, control = style.REGION_COLOURS.get(region, style.INK), condition == CONTROL
        shift = 0.0 if joined else 0.15 * control
        rows = rows.assign(x=_positions(varied, rows) + shift).sort_values("x")
        mean, lower, upper = (rows[f"{name}{suffix}"] for name in ("change", "lower", "upper"))
        if joined:
            ax.fill_between(rows["x"], lower, upper, color=colour, alpha=0.18, linewidth=0)
        else:
            ax.vlines(rows["x"], lower, upper, color=colour, alpha=0.18, linewidth=14)
        own = rows_with(dots, {"region": region, "condition": condition})
        ax.scatter(
            _positions(varied, own) + shift,
            own[f"change{suffix}"],
            s=5,
            color=colour,
            alpha=0.35,
            linewidths=0,
        )
        words = [region] * (effects["region"].nunique() > 1)
        words += ["uniform control" if control else "edited"] * (control or not words)
        look = ("^" if region == "basal" else "o") + ("--" if control else "-") * joined
        face = "white" if control else colour
        ax.plot(rows["x"], mean, look, color=colour, mfc=face, markersize=5, label=", ".join(words))
    name = label_of(measure, **along)
    ax.set_title(typeset(without_unit(name) if "percent" in suffix else name), fontsize="medium")
    what = "Change at the same places" if kept else "Change from the unedited cell"
    ax.set_ylabel(what + " (%)" * ("percent" in suffix))
    ax.set_xlabel(style.plain(varied.label))
    if len(varied.levels) <= 7 or _ranked(varied):
        levels = pd.DataFrame({varied.column: list(map(varied.in_table, varied.by_strength))})
        ax.set_xticks(
            _positions(varied, levels),
            [style.plain(varied.in_words(each)) for each in varied.by_strength],
        )
    if len(ax.get_legend_handles_labels()[0]) > 1:
        style.legend(ax, handlelength=2.8)
    return ax


def plot_curves(
    design: Sweep,
    effects: pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str | None = None,
    region: str | None = None,
    axis: str | None = None,
    factor: str | None = None,
    at: Mapping[str, Level] | None = None,
) -> Axes:
    """A measure against its current, input rate or frequency, with a line for each level."""
    varied, held = _varied(design, factor, at)
    on_axes = effects.dropna(subset=[axis] if axis else keys_of(effects)[2:], how="all")
    if on_axes.empty:
        raise InputError(
            "No measure of this experiment has a frequency, a current or an input rate."
        )
    measure, along = _measure(
        on_axes, measure or ("rate_hz" if "rate_hz" in set(on_axes["measure"]) else None), None
    )
    axis = next(name for name, value in along.items() if not math.isnan(value))
    rows = rows_with(on_axes, {"measure": measure, "condition": EDITED, **held}).dropna(subset=axis)
    regions = list(rows["region"].unique())
    rows = rows[rows["region"] == choice("region", region or regions[0], regions)].sort_values(axis)
    ax = style.axis(ax)
    unedited = rows.drop_duplicates(axis)
    ax.plot(
        unedited[axis], unedited["baseline"], "o-", color=style.INK, markersize=4, label="unedited"
    )
    levels = [level for level in varied.by_strength if level != varied.kind.neutral]
    for level, shade in zip(
        levels,
        np.linspace(0.85, 0.45, len(levels))[::-1] if len(levels) > 1 else [0.7],
        strict=False,
    ):
        own, colour = (
            rows_with(rows, {varied.column: varied.in_table(level)}),
            mpl.colormaps["Oranges"](shade),
        )
        ax.plot(
            own[axis],
            own["mean"],
            "o-",
            color=colour,
            markersize=4,
            label=style.plain(varied.in_words(level)),
        )
        ax.fill_between(
            own[axis],
            own["baseline"] + own["lower"],
            own["baseline"] + own["upper"],
            color=colour,
            alpha=0.2,
            linewidth=0,
        )
    ax.set(xlabel=AXES[axis][0], ylabel=typeset(label_of(measure)))
    style.legend(ax, title=style.plain(varied.label), title_fontsize="small")
    return ax


def typeset(name: str) -> str:
    """A label for a figure, with the subscripts of L."""
    return re.sub(r"\bL_(out|in)\b", r"$L_\\mathrm{\1}$", style.plain(name))


def _varied(
    design: Sweep, factor: str | None, at: Mapping[str, Level] | None
) -> tuple[Factor, dict[str, Any]]:
    """The factor that varies, and the level at which each other one is held, by its column."""
    others = {each.name: each for each in design.factors}
    varied = others.pop(choice("factor", factor or next(iter(others)), others))
    for name, level in (at or {}).items():
        if name not in others or level not in others[name].levels:
            valid = {name: each.levels for name, each in others.items()}
            raise InputError(f"at= has {name}: {level}, but the other factors are {valid}.")
    return varied, {
        each.column: each.in_table((at or {}).get(name, each.by_strength[0]))
        for name, each in others.items()
    }


def _measure(
    effects: pd.DataFrame, measure: str | None, at: float | None
) -> tuple[str, dict[str, float]]:
    """A measure, and its value on each axis: `at`, or its lowest, on the one that it has."""
    known = list(effects["measure"].unique())
    measure = choice("measure", measure or ("l_out" if "l_out" in known else known[0]), known)
    axes = effects.loc[effects["measure"] == measure, keys_of(effects)[2:]]
    along = dict.fromkeys(axes, math.nan)
    for axis, values in axes.items():
        if values.notna().any() and (at is None or at in set(values)):
            return measure, along | {axis: values.min() if at is None else at}
    if at is not None:
        valid = " or ".join(f"{each:g}" for each in axes.stack().dropna().unique()) or "none"
        raise InputError(f"frequency={at!r} was not measured for {measure}; give {valid}.")
    return measure, along


def _ranked(factor: Factor) -> bool:
    """Whether a level is no number, so that all stand at their ranks."""
    return factor.kind.limits is None or None in factor.levels


def _positions(factor: Factor, rows: pd.DataFrame) -> Floats:
    if not _ranked(factor):
        return rows[factor.column].to_numpy() * factor.scale
    order = [factor.in_words(level) for level in factor.by_strength]
    return np.array(
        [order.index(factor.in_words(level)) for level in rows[factor.column]], dtype=float
    )
