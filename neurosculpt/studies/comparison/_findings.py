"""What a comparison found, in a few plain sentences."""

from __future__ import annotations

import pandas as pd

from neurosculpt._errors import counted
from neurosculpt.studies.catalogue import WHOLE_CELL
from neurosculpt.studies.comparison._group_statistics import ALPHA, detectable
from neurosculpt.studies.comparison._results import (
    STATES,
    GroupResults,
    labels_of,
    leads_with_robust,
    states,
    with_leading_p,
)


def findings(result: GroupResults) -> list[str]:
    """The clearest difference, whether it survives adjustment, and what so few cells can show."""
    tested = with_leading_p(result, result.summary).dropna(subset="p")
    if tested.empty:
        return [
            "Nothing could be tested: that takes two cells in each group, and values that vary."
        ]
    # Ranks give many measures the same P.
    ranked = tested.assign(rank=-tested["effect_size"].abs()).sort_values(["p", "rank"])
    best, tests = ranked.iloc[0], counted(len(tested), "test")
    name = f"{'robust ' * leads_with_robust(result)}P"
    difference = f"{_difference(result, ranked[:1])} ({name} = {best['p']:.2g})"
    small, surviving = ((tested[column] < ALPHA).sum() for column in ("p", "p_adjusted"))
    if not small:
        said = (
            f"No difference reaches {name} < {ALPHA} in {tests}, which does not show that the "
            f"groups are alike. The nearest is in {difference}."
        )
    else:
        verdict = "survives" if surviving else "may be chance, for it does not survive"
        said = (
            f"The clearest difference is in {difference}. It {verdict} adjustment for the number "
            f"of tests (adjusted P = {best['p_adjusted']:.2g}). Of {tests}, {small} gave {name} < "
            f"{ALPHA}, and {surviving or 'none'} did after adjustment."
        )
    return list(filter(None, [said, _interaction(result), _power(best)]))


def _difference(result: GroupResults, rows: pd.DataFrame) -> str:
    """One row of the summary in words."""
    row = rows.iloc[0]
    parts = [f"{labels_of(rows)[0]}, {'whole ' * (row['region'] == WHOLE_CELL)}{row['region']}"]
    if row["analysis"] != "morphometry" and len(states(result.values)) > 1:
        parts.append(STATES[row["spine_corrected"]])
    if result.by:
        parts.append(f"where {result.by} is {row[result.by]}")
    group, reference = row["mean_group"], row["mean_reference"]
    means = f"{rounded(group)} in {row['group']} against {rounded(reference)} in {row['reference']}"
    # A percentage of an exponent, or across zero, says nothing.
    if row["analysis"] != "scaling" and group >= 0 and reference > 0:
        size = abs(row["difference_percent"])
        way = "more" if group > reference else "less"
        means += f", or {size:,.0f}% {way}" if size >= 10 else f", or {size:.2g}% {way}"
    return f"{', '.join(parts)}: the mean is {means}"


def _interaction(result: GroupResults) -> str:
    rows = result.factors[result.factors["term"] == "interaction"].dropna(subset="p")
    if rows.empty:
        return ""
    return (
        f"Of {counted(len(rows), 'test')} of whether the groups' difference depends on "
        f"{result.by}, {(rows['p'] < ALPHA).sum() or 'none'} gave P < {ALPHA}, and "
        f"{(rows['p_adjusted'] < ALPHA).sum() or 'none'} did after adjustment."
    )


def _power(row: pd.Series) -> str:
    sizes = int(row["n_group"]), int(row["n_reference"])
    return (
        f"With {'only ' * (min(sizes) < 10)}{sizes[0]} cells against {sizes[1]}, it takes a "
        f"difference of at least {detectable(*sizes):.1f} standard deviations to be found four "
        "times in five, even before adjustment."
    )


def rounded(value: float) -> str:
    """A mean for reading, with a minus sign that a spreadsheet does not take for a formula."""
    return (f"{value:.0f}" if abs(value) >= 100 else f"{value:#.3g}").replace("-", "−")
