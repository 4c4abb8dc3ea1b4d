"""Dose-response curves."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from neurosculpt._checks import choice
from neurosculpt._errors import InputError
from neurosculpt._types import Floats
from neurosculpt.drawing import style
from neurosculpt.studies.catalogue import label_of
from neurosculpt.studies.sweeps._design import CONTROL, Sweep
from neurosculpt.studies.sweeps._factors import Factor


def plot_dose_response(
    design: Sweep,
    effects: pd.DataFrame,
    results: pd.DataFrame,
    ax: Axes | None = None,
    *,
    measure: str | None = None,
    frequency: float | None = None,
    factor: str | None = None,
    at: Mapping[str, float | None] | None = None,
    percent: bool = True,
) -> Axes:
    """Draw a measure's mean change against one factor, with its 95% band and each replicate.

    By default that is L_out at the lowest `frequency`, against the first factor. The other factors
    are held `at` the given levels, or at their mildest. `percent=False` keeps the measure's unit.
    """
    factors = {each.name: each for each in design.factors}
    varied = factors.pop(choice("factor", factor or next(iter(factors)), factors))
    measure, frequency = _measure(effects, measure, frequency)
    wanted = {"measure": measure, "frequency_hz": frequency, **_held(factors, at or {})}
    effects, results = select(effects, wanted), select(results, wanted)
    suffix = "_percent" if percent and (effects["baseline"].abs() > 0).all() else ""
    ax = style.axis(ax)
    ax.axhline(0, color=style.MUTED, linewidth=0.8, zorder=0)
    for (region, condition), rows in effects.groupby(["region", "condition"], sort=False):
        colour, control = style.REGION_COLOURS.get(region, style.INK), condition == CONTROL
        rows = rows.sort_values(varied.column)
        x = _positions(varied, rows)
        mean, lower, upper = (rows[f"{name}{suffix}"] for name in ("change", "lower", "upper"))
        if len(varied.levels) > 1:
            ax.fill_between(x, lower, upper, color=colour, alpha=0.18, linewidth=0)
        else:
            ax.vlines(x, lower, upper, color=colour, alpha=0.18, linewidth=14)
        own = select(results, {"region": region, "condition": condition})
        dots = _positions(varied, own), own[f"change{suffix}"]
        ax.scatter(*dots, s=5, color=colour, alpha=0.35, linewidths=0)
        words = [region] * (effects["region"].nunique() > 1)
        words += ["uniform control" if control else "edited"] * (control or not words)
        look = ("^" if region == "basal" else "o") + ("--" if control else "-")
        face = "white" if control else colour
        ax.plot(x, mean, look, color=colour, mfc=face, markersize=5, label=", ".join(words))
    name = label_of(measure, frequency)
    ax.set_title(_symbols(name.partition(" (")[0] if suffix else name), fontsize="medium")
    ax.set_ylabel("Change from the unedited cell" + " (%)" * bool(suffix))
    _label_levels(ax, varied)
    if len(ax.get_legend_handles_labels()[0]) > 1:
        style.legend(ax, handlelength=2.8)
    return ax


def select(table: pd.DataFrame, wanted: Mapping[str, object]) -> pd.DataFrame:
    """The rows with these values in these columns. None and NaN match a blank."""
    for column, value in wanted.items():
        table = table[table[column].isna() if pd.isna(value) else table[column] == value]
    return table


def _measure(
    effects: pd.DataFrame, measure: str | None, frequency: float | None
) -> tuple[str, float]:
    known = list(effects["measure"].unique())
    if not known:
        raise InputError("No variant of this experiment gave results; see its failures.")
    measure = choice("measure", measure or ("l_out" if "l_out" in known else known[0]), known)
    measured = effects.loc[effects["measure"] == measure, "frequency_hz"]
    if frequency is not None and frequency not in set(measured):
        valid = " or ".join(f"{each:g}" for each in measured.dropna().unique()) or "none"
        raise InputError(f"frequency={frequency!r} was not measured for {measure}; give {valid}.")
    return measure, measured.min() if frequency is None else frequency


def _held(others: dict[str, Factor], at: Mapping[str, float | None]) -> dict[str, float | None]:
    for name, level in at.items():
        if name not in others or level not in others[name].levels:
            valid = {name: factor.levels for name, factor in others.items()}
            raise InputError(f"at= has {name}: {level}, but the other factors are {valid}.")
    return {factor.column: at.get(name, factor.by_strength[0]) for name, factor in others.items()}


def _positions(factor: Factor, rows: pd.DataFrame) -> Floats:
    """Levels in the readers' unit; or, if one is the whole target and so no number, their ranks."""
    levels = rows[factor.column].to_numpy()
    if None in factor.levels:
        return np.searchsorted(np.array(factor.by_strength[:-1], dtype=float), levels).astype(float)
    return levels * factor.scale


def _label_levels(ax: Axes, factor: Factor) -> None:
    ax.set_xlabel(style.plain(factor.label))
    if len(factor.levels) <= 7 or None in factor.levels:
        levels = pd.DataFrame({factor.column: factor.by_strength}, dtype=float)
        ax.set_xticks(_positions(factor, levels), map(factor.in_words, factor.by_strength))


def _symbols(name: str) -> str:
    text = style.plain(name)
    for direction in ("out", "in"):
        text = text.replace(f"L_{direction} at", rf"$L_\mathrm{{{direction}}}$ at")
    return text
