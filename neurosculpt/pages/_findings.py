"""What an experiment found, in a few plain sentences that are made from its tables."""

from __future__ import annotations

import re

import pandas as pd

from neurosculpt._errors import InputError, counted
from neurosculpt.arbor import DENDRITIC
from neurosculpt.pages._methods import listed
from neurosculpt.pages._page import as_text, percent
from neurosculpt.studies import (
    CONTROL,
    EDITED,
    Experiment,
    Factor,
    Sweep,
    at_one_place,
    by_size,
    is_exact,
    keys_of,
    row_labels,
    rows_with,
    strongest,
    without_unit,
)

# A change at the same places that is at least this share of the whole change holds there.
_HOLDS = 0.8
_TERMS = {
    "L_out": "L_out is the attenuation of a signal from the soma",
    "L_in": "L_in is the attenuation of a signal on its way to the soma",
    "NBParea": "NBParea is the mean height of a backpropagating spike",
}


def findings(result: Experiment) -> list[str]:
    """What changed most, whether it holds at the same places, and whether the control differs."""
    design, opening = result._design, f"With {treatment(result._design)}"
    measured = rows_with(result.effects, strongest(design) | {"condition": EDITED})
    if not measured["n"].any():
        return [f"{opening}, no variant gave results."]
    ranked = by_size(design, result.effects)
    if ranked.empty:
        return [f"{opening}, none of the measures changes.", *_blanks(result, measured)]
    lead, exact = ranked.head(1), is_exact(design, result.effects)
    signals = ranked[ranked["signal"] == lead["signal"].item()]
    # The largest change may be one of a single place, such as the input resistance.
    mean = signals.dropna(subset=signals.filter(["change_kept_percent"]).columns).head(1)
    unchanged = not lead["signal"].item() and not measured["measure"].isin(ranked["measure"]).all()
    sentences = [
        _largest(result, opening, signals, exact),
        *_one_spike(result, lead),
        *(_same_places(mean, lead, exact) if "change_kept_percent" in mean and len(mean) else ()),
        *(_control(result, lead) if design.control else ()),
        *_groups(result, lead),
        *_shares(result, lead),
        *_next(at_one_place(design, signals, result.effects)),
        *["Only the anatomy changes."] * unchanged,
        *_blanks(result, measured),
    ]
    terms = [text for term, text in _TERMS.items() if term in " ".join(sentences)]
    return sentences + [f"{terms and listed(terms)}."] * bool(terms)


def treatment(design: Sweep) -> str:
    """The strongest treatment in words."""
    return listed(map(Factor.dose, design.factors, design.locate(design.pick(-1))[1].levels))


def _largest(result: Experiment, opening: str, signals: pd.DataFrame, exact: bool) -> str:
    row, lead = signals.iloc[0], signals.head(1)
    kind, unit = _kind(lead), _unit(lead)
    mean = row[f"change{kind}"]
    amount = f"{percent(mean)}%" if kind else as_text(mean, "+") + unit
    amount = "less than 0.1%" if kind and abs(mean) < 0.05 else amount
    change = (
        f"{_name(lead)}. It {'rises' if row['change'] > 0 else 'falls'} from "
        f"{_brief(row['baseline'])} to {_brief(row['mean'])}{unit}"
    )
    sample = "cell" if result._by_cell else "replicate"
    count = int(row["n"])
    change += f" on average over {count} cells" * (bool(result._by_cell) and count > 1)
    change += f", a change of {amount}{_interval(row, kind, exact)}"
    if row["clear"]:
        larger = bool((signals["percent"] > row["percent"]).any())
        return f"{opening}, the largest {'clear ' * larger}change is in {change}."
    if count < 2:
        return (
            f"{opening}, the largest change is in {change}. That rests on one {sample}, so it has "
            "no interval."
        )
    return (
        f"{opening}, no measure changes clearly, since every interval includes zero. The largest "
        f"mean change is in {change}."
    )


def _one_spike(result: Experiment, lead: pd.DataFrame) -> list[str]:
    """A count and its rate come in steps, so one spike can look like a large and certain change."""
    name = lead["measure"].item()
    counts = _like(result.effects, lead.assign(measure=re.sub("rate_hz$", "spikes", name)))
    counts = counts[(counts["condition"] == EDITED) & counts["measure"].str.endswith("spikes")]
    text = "That is at most one spike more or fewer, so longer steps would give a firmer figure."
    return [text] * bool((counts["change"].abs() <= 1).any())


def _brief(value: float) -> str:
    return as_text(value if abs(value) >= 100 else float(f"{value:.3g}"))


def _next(signals: pd.DataFrame) -> list[str]:
    """Each measure counts once, and so do two that change alike, such as a count and its rate."""
    rows = signals[signals["clear"]].dropna(subset="percent").drop_duplicates("measure")
    rows = rows[~rows["percent"].round(6).duplicated() & (rows["percent"] >= 0.05)].iloc[1:4]
    others = [
        f"{_name(rows.loc[[index]])} ({percent(rows['change_percent'][index])}%)"
        for index in rows.index
    ]
    return (
        [
            f"The next largest {'changes are' if len(others) > 1 else 'change is'} in "
            f"{listed(others)}."
        ]
        if others
        else []
    )


def _same_places(mean: pd.DataFrame, lead: pd.DataFrame, exact: bool) -> list[str]:
    row = mean.iloc[0]
    whole, kept = row["change_percent"], row["change_kept_percent"]
    if abs(kept - whole) <= 1e-6 * abs(whole):
        return ["No dendrite is lost or added, so these changes compare the same places."]
    doubtful = not exact and row["lower_kept_percent"] * row["upper_kept_percent"] <= 0
    verdict = (
        "so the signal itself does not clearly change"
        if doubtful or abs(kept) < 0.05
        else "so the signal itself changes the other way"
        if kept * whole < 0
        else "so the change holds there"
        if kept / whole >= _HOLDS
        else f"so about {1 - kept / whole:.0%} of the change comes only from averaging over "
        "different dendrite"
    )
    subject = "it" if mean.index.equals(lead.index) else _name(mean)
    against = f", against {percent(whole)}% over all its dendrite" * (subject != "it")
    return [
        f"At the places that both cells have, {subject} changes by {percent(kept)}%"
        f"{_interval(row, '_kept_percent', exact)}{against}, {verdict}."
    ]


def _control(result: Experiment, lead: pd.DataFrame) -> list[str]:
    rows = _like(result.contrasts, lead).dropna(subset="difference")
    if rows.empty:
        return []
    row, kind = rows.iloc[0], _kind(lead)
    own = rows_with(_like(result.effects, lead), {"condition": CONTROL})[f"change{kind}"].item()
    by_region = result._design.control == "region"
    figure, difference = (
        (percent(own) + "%", percent(row["difference_percent"]) + " points")
        if kind
        else (as_text(own, "+") + _unit(lead), as_text(row["difference"], "+") + _unit(lead))
    )
    product = row[f"lower{kind}"] * row[f"upper{kind}"]
    verdict = (
        "which one draw cannot tell from chance"
        if pd.isna(product)
        else "so this does not show that the pattern matters"
        if product <= 0
        else "so the pattern matters, and not only the amount"
        if by_region
        else "which may come from the pattern, or from how much each region changes"
    )
    sentences = [
        f"In the control, where the same length {'of each region ' * by_region}changes uniformly, "
        f"{_name(lead)} changes by {figure}. The edit differs from that by {difference}"
        f"{_interval(row, kind, False)}, {verdict}."
    ]
    kept = row.get("difference_kept_percent", float("nan"))
    if kind and abs(kept - row["difference_percent"]) > 0.05:
        sentences[0] += (
            f" At the same places the difference is {percent(kept)} points"
            f"{_interval(row, '_kept_percent', False)}."
        )
    return sentences


def _groups(result: Experiment, lead: pd.DataFrame) -> list[str]:
    if result.group_differences.empty:
        return []
    rows, kind = _like(result.group_differences, lead), _kind(lead)
    sentences = []
    for _, row in rows[rows["condition"] == EDITED].dropna(subset=f"difference{kind}").iterrows():
        value, p = row[f"difference{kind}"], row[f"p_robust{kind}"]
        verdict = (
            "which cannot be tested with these cells"
            if pd.isna(p)
            else f"which is {'' if p < 0.05 else 'not '}a clear difference (P = {p:.2g})"
        )
        amount = f"{percent(value)} points" if kind else as_text(value, "+") + _unit(lead)
        sentences.append(
            f"The change in {_name(lead)} differs by {amount}{_interval(row, kind, False)} in the "
            f"group {row['group']} from that in {row['reference']}, {verdict}."
        )
    return sentences


def _shares(result: Experiment, lead: pd.DataFrame) -> list[str]:
    factors = {each.name: each for each in result._design.factors}
    try:
        rows = _like(result.shares, lead) if len(factors) > 1 and _kind(lead) else lead.iloc[:0]
    except InputError:
        return []
    parts = [
        f"{percent(row.share_percent)} points are due to "
        + (
            row.factor
            if row.factor != factors[row.factor].edit
            else factors[row.factor].record.noun
        )
        for row in rows.itertuples()
    ]
    return [f"Of the change in {_name(lead)}, {listed(parts)}."] if parts else []


def _blanks(result: Experiment, measured: pd.DataFrame) -> list[str]:
    """A mean over only the variants that have a value must not pass for one over all."""
    rows = measured[measured["baseline"].notna() & (measured["n"] < measured["n"].max())]
    rows = rows.drop_duplicates("measure")
    names = [_name(rows.loc[[index]]) for index in rows.index[:3]]
    names += [f"{counted(len(rows) - 3, 'other measure')}"] * (len(rows) > 3)
    sample = "cells" if result._by_cell else "variants"
    blank = f"Some or all of these {sample} have no value for {names and listed(names)}."
    failed = "Some variants or cells gave no results at all; the warnings say why."
    return [blank] * bool(names) + [failed] * (not result.failures.empty)


def _like(table: pd.DataFrame, lead: pd.DataFrame) -> pd.DataFrame:
    """The rows of the same treatment and measure."""
    own = lead.columns[1 : lead.columns.get_loc(keys_of(lead)[-1]) + 1]
    return rows_with(table, lead.iloc[0][own].to_dict())


def _kind(lead: pd.DataFrame) -> str:
    return "_percent" * bool(lead["change_percent"].notna().item())


def _name(one: pd.DataFrame) -> str:
    """Such as "the apical L_in at 0 Hz"."""
    label, region = without_unit(row_labels(one)[0]), one["region"].item()
    label = label[0].lower() + label[1:] if label[1:2].islower() else label
    return f"the {f'{region} ' * (region in DENDRITIC)}{label}"


def _unit(one: pd.DataFrame) -> str:
    found = re.search(r" \(([^()]*)\)", row_labels(one)[0])
    return f" {found[1]}" if found else ""


def _interval(row: pd.Series, kind: str, exact: bool) -> str:
    low, high = row[f"lower{kind}"], row[f"upper{kind}"]
    if exact or pd.isna(low):
        return ""
    if low == high:
        return " (the same every time)"
    low, high = (percent(each) if kind else as_text(each, "+") for each in (low, high))
    return f" (95% interval {low} to {high})"
