"""What a comparison warns of."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import product

import pandas as pd

from neurosculpt._defaults import CM, E_LEAK, RA, RM
from neurosculpt._errors import counted
from neurosculpt.cell import Passive
from neurosculpt.studies.comparison._group_statistics import ALPHA
from neurosculpt.studies.comparison._group_tables import GroupTests
from neurosculpt.studies.workers import Outcome

_NAMES_SHOWN = 5


def cell_notes(listed: pd.DataFrame, outcomes: list[Outcome]) -> list[str]:
    """Why cells were left out, and each warning once with the cells that it concerns."""
    notes, concerned = [], defaultdict(list)
    for name, outcome in zip(listed["cell"], outcomes, strict=True):
        if outcome.error is not None:
            notes.append(f"{name} is left out: {outcome.error}")
        else:
            for message in outcome.warnings:
                concerned[message].append(name)
    return notes + [f"{some(names)}: {message}" for message, names in concerned.items()]


def group_notes(
    cells: pd.DataFrame, values: pd.DataFrame, tests: GroupTests, measures: list[str]
) -> list[str]:
    """What makes the groups smaller, or less independent, than the list suggests."""
    sizes = Counter(cells[tests.labels].itertuples(index=False, name=None))
    notes = [
        f"The group {', '.join(key)} has {counted(sizes[key], 'measured cell')}; a test needs two "
        "or more."
        for key in product(tests.groups, *[tests.levels] * bool(tests.by))
        if sizes[key] < 2
    ]
    wanted = cells["has_spines"].any() or any("spine" in name for name in measures)
    lacking = {"spines": ~cells["has_spines"] & wanted}
    for region in ("apical", "basal"):
        has = cells["cell"].isin(values.loc[values["region"] == region, "cell"])
        lacking[f"{region} dendrites"] = ~has & has.any()
    notes += [
        f"The measures that need {what} leave out {counted(which.sum(), 'cell')} without any: "
        f"{some(list(cells['cell'][which]))}."
        for what, which in lacking.items()
        if which.any()
    ]
    bare = list(values.loc[(values["measure"] == "spines") & (values["value"] == 0), "cell"])
    if bare:
        notes.append(
            f"One region has no spines in {counted(len(bare), 'cell')} ({some(bare)}), and counts "
            "as spineless; if it was not surveyed, disregard that region's results with spines."
        )
    if (again := cells["morphology"].duplicated() & cells["morphology"].notna()).any():
        notes.append(
            f"The list repeats a morphology in {counted(again.sum(), 'row')} "
            f"({some(list(cells['cell'][again]))}); the tests take each row for another cell."
        )
    return notes


def spread_notes(summary: pd.DataFrame, tests: GroupTests) -> list[str]:
    """Whether some P is small only because the smaller group varies more."""
    sizes = summary["n_group"] - summary["n_reference"]
    smaller_varies_more = sizes * (summary["sd_group"] - summary["sd_reference"]) < 0
    doubtful = smaller_varies_more & (summary["p"] < ALPHA) & (summary["p_robust"] >= ALPHA)
    if tests.test == "welch" or not doubtful.any():
        return []
    return [
        f"In {counted(doubtful.sum(), 'test')} with p < {ALPHA}, the smaller group varies more, "
        "which makes p too small, and the robust test finds no difference. Go by p_robust, or "
        "give test='robust' (--test robust)."
    ]


def membrane_notes(listed: pd.DataFrame, membrane: Passive) -> list[str]:
    """Whether a membrane was given that some of the cells do not get."""
    live = list(listed["cell"][listed["given_as"] != "file"])
    if not live or membrane == Passive.checked(RM, RA, CM, E_LEAK):
        return []
    return [
        f"rm, ra, cm and e_leak are for cells read from files; {counted(len(live), 'live model')} "
        f"({some(live)}) kept the membrane that it had."
    ]


def some(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
