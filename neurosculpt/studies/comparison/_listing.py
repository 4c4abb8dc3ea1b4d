"""The cells of a comparison, each with its group and its level of a second factor."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from neurosculpt._checks import choice
from neurosculpt._errors import InputError, counted
from neurosculpt.cell import Member, groups_of
from neurosculpt.io import OWN_OPTIONS
from neurosculpt.studies.comparison._doubts import some
from neurosculpt.studies.comparison._group_statistics import CORRELATION_COLUMNS, DIFFERENCE_COLUMNS
from neurosculpt.studies.comparison._group_tables import SHOLL_MEASURES

_MOST_GROUPS = 12
# The columns of a comparison's tables, whose names a second factor cannot take.
_TAKEN = {
    *("cell", "morphology", "group", "reference", "given_as", "has_spines", "spines_in_membrane"),
    *("analysis", "measure", "region", "frequency_hz", "spine_corrected", "value", "interaction"),
    *("zone", "error", "fitted", "note", "predictor", "p_adjusted", *OWN_OPTIONS),
    *(*SHOLL_MEASURES, *DIFFERENCE_COLUMNS, *CORRELATION_COLUMNS),
}


def listing(members: list[Member], by: str | None) -> pd.DataFrame:
    """A row for each cell, with its files, and its group and level as text."""
    if by is not None and (not isinstance(by, str) or not by or by in _TAKEN):
        raise InputError(f"by={by!r} cannot be a second factor; name a column such as 'class'.")
    members = [_with_level(member, by) for member in members] if by else members
    labels = {"group": groups_of(members)}
    if by:
        labels[by] = groups_of([replace(m, labels={"group": m.labels[by]}) for m in members])
    for name, own in labels.items():
        if not 2 <= len(kinds := list(dict.fromkeys(own))) <= _MOST_GROUPS:
            what = counted(len(kinds), "group" if name == "group" else "level")
            raise InputError(
                f"The set of cells has {what}{f' of {by}' * (name == by)} ({some(kinds)}); a "
                f"comparison takes 2 to {_MOST_GROUPS}."
            )
    return pd.DataFrame(
        {
            "cell": [each.name for each in members],
            "morphology": [next(map(str, each.files), None) for each in members],
            "spines": [each.spines for each in members],
            **labels,
            **{name: [each.options[name] for each in members] for name in OWN_OPTIONS},
            "given_as": [each.kind for each in members],
        }
    )


def _with_level(member: Member, by: str) -> Member:
    """The level is in a list's column, or second in a dictionary's key."""
    group = member.labels.get("group")
    pair = group if isinstance(group, tuple) and len(group) == 2 else (group, member.labels.get(by))
    level = pair[1].strip() if isinstance(pair[1], str) else pair[1]
    if pd.isna(level) or level == "":
        raise InputError(
            f"{member.origin or member.name} has no {by}. Give every cell one: in a list's column "
            f"headed {by}, or as in {{('young', 'long'): [...], ('old', 'long'): [...], ...}}."
        )
    return replace(member, labels={"group": pair[0], by: level})


def ordered_groups(listed: pd.DataFrame, reference: str | None) -> tuple[str, ...]:
    """The groups as they are listed, but with the reference first."""
    groups = list(listed["group"].unique())
    first = groups[0] if reference is None else choice("reference", str(reference), groups)
    return (first, *(group for group in groups if group != first))
