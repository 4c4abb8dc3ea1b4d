"""Groups of reconstructions compared as in Kabaso et al. (2009)."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._checks import checked_frequencies, choice, positive
from neurosculpt._defaults import CM, E_LEAK, FREQUENCIES, RA, RM
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import FilePath
from neurosculpt.arbor import SPINE_SIZES
from neurosculpt.cell import Member, Passive, groups_of, members_of
from neurosculpt.io import OWN_OPTIONS
from neurosculpt.studies.catalogue import STANDARD, read_measures
from neurosculpt.studies.comparison._cell_study import (
    MeasuredCell,
    Measuring,
    TypicalCell,
    study,
    study_for_figures,
)
from neurosculpt.studies.comparison._comparison import Comparison
from neurosculpt.studies.comparison._group_statistics import ADJUSTMENTS, TESTS
from neurosculpt.studies.comparison._group_tables import (
    MEASURE_KEYS,
    GroupTests,
    correlation_table,
    select,
    sholl_summary_table,
    summary_table,
)
from neurosculpt.studies.workers import Outcome, check_workers, map_tasks

_MOST_GROUPS = 12
_NAMES_SHOWN = 5
KABASO_MEASURES = [
    *STANDARD,
    "scaling_exponents",
    {"trunk": {"analysis": "input_resistance", "site": "apical_trunk"}},
]
_Map = Callable[..., Any]


def compare(
    cells: Any,
    *,
    measures: Any = None,
    reference: str | None = None,
    test: str = "auto",
    adjust: str = "holm",
    frequencies: Sequence[float] = FREQUENCIES,
    waveform: FilePath | pd.DataFrame | None = None,
    step: float = 20,
    area: str = "representative",
    apical: str | None = None,
    scale: float = 1.0,
    columns: Mapping[str, str] | None = None,
    rm: float = RM,
    ra: float = RA,
    cm: float = CM,
    e_leak: float = E_LEAK,
    workers: int = 1,
    executor: Executor | None = None,
) -> Comparison:
    """Measure every cell with and without spine correction, and compare the groups.

    `cells` is a table with the columns `morphology`, `spines` (may be blank) and `group`; its paths
    are relative to its file. Further columns may give a `cell` its name, `apical` and `scale`.

    Each group is set against `reference`, by default the first listed.
    `test` is "t", "welch", "rank-sum" or "auto": Student's t-test, unless Shapiro and Wilk's test
    rejects normality in either group. `adjust` is "holm", or "fdr" for Benjamini and Hochberg.

    `frequencies`, `waveform` and `area` are those of `attenuation`, `backpropagation` and
    `correct_for_spines`; `step` is that of the path Sholl analysis; `apical` to `e_leak` go to
    `load`. `workers` processes, or an `executor`, share the cells. A cell that cannot be measured
    is reported and left out.
    """
    parallel = check_workers(workers, executor)
    loading = {"apical": apical, "scale": positive("scale", scale), "columns": columns}
    loading |= vars(Passive.checked(rm, ra, cm, e_leak))
    members = members_of(cells, **loading)
    listed = _listing(members)
    tests = GroupTests(
        _groups(listed, reference),
        choice("test", test, TESTS),
        choice("adjust", adjust, ADJUSTMENTS),
    )
    hertz = sorted(checked_frequencies(frequencies))
    readouts = read_measures(
        KABASO_MEASURES if measures is None else measures, frequencies=hertz, waveform=waveform
    )
    measuring = Measuring(
        readouts, positive("step", step, unit="µm"), choice("area", area, SPINE_SIZES)
    )
    parameters = {
        **{"reference": tests.groups[0], "test": test, "adjust": adjust, "area": area},
        **{"frequencies": tuple(hertz), "step": measuring.step, **loading},
        "waveform": _waveform_name(waveform),
        "measures": readouts.to_json(),
    }
    inputs = [each for each in (cells, waveform) if isinstance(each, str | os.PathLike)]
    inputs += [file for member in members for file in member.files]
    members = [member.portable() for member in members] if parallel else members
    spread = partial(map_tasks, workers=workers, executor=executor)
    return _run(members, listed, measuring, tests, spread, parameters, tuple(inputs))


def _run(
    members: list[Member],
    listed: pd.DataFrame,
    measuring: Measuring,
    tests: GroupTests,
    spread: _Map,
    parameters: dict[str, Any],
    inputs: tuple[FilePath, ...],
) -> Comparison:
    finished = spread(partial(study, measuring), members, description="Measuring cells")
    outcomes = sorted(finished, key=lambda outcome: outcome.index)
    measured = np.array([outcome.error is None for outcome in outcomes])
    if not measured.any():
        raise InputError(f"No cell could be measured. {listed['cell'][0]}: {outcomes[0].error}")
    studies: list[MeasuredCell] = [outcome.value for outcome in outcomes if outcome.error is None]
    failed = listed.assign(error=[outcome.error for outcome in outcomes])[~measured]
    cells = listed[measured].assign(has_spines=[each.has_spines for each in studies])

    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        keys = list(zip(cells["cell"], cells["group"], strict=True))
        table = pd.concat(tables, keys=keys, names=["cell", "group"])
        return table.reset_index(["cell", "group"]).reset_index(drop=True)

    values = stacked([each.values[[*MEASURE_KEYS, "value"]] for each in studies])
    sholl = stacked([each.sholl for each in studies])
    drawn, undrawn = _typical(members, cells, values, tests, measuring, spread)
    notes = (*_cell_notes(listed, outcomes), *_group_notes(cells, values, tests), *undrawn)
    for note in notes:
        warn(note)
    return Comparison(
        summary=summary_table(values, tests),
        cells=cells.reset_index(drop=True),
        values=values,
        sholl=sholl,
        sholl_summary=sholl_summary_table(sholl, tests),
        scaling=stacked([each.scaling for each in studies]),
        correlations=correlation_table(values),
        failed=failed.reset_index(drop=True),
        groups=tests.groups,
        parameters=parameters,
        warnings=notes,
        _typical=drawn,
        _inputs=inputs,
    )


def _listing(members: list[Member]) -> pd.DataFrame:
    """A row for each cell, with its files and its group as text."""
    groups = groups_of(members)
    if not 2 <= len(set(groups)) <= _MOST_GROUPS:
        raise InputError(
            f"The set of cells has {counted(len(set(groups)), 'group')} "
            f"({_some(list(dict.fromkeys(groups)))}); a comparison takes 2 to {_MOST_GROUPS}."
        )
    rows = [
        {"cell": each.name, "morphology": next(map(str, each.files), None), "spines": each.spines}
        | {"group": group}
        | {name: each.options[name] for name in OWN_OPTIONS}
        for each, group in zip(members, groups, strict=True)
    ]
    return pd.DataFrame(rows)


def _groups(listed: pd.DataFrame, reference: str | None) -> tuple[str, ...]:
    groups = list(listed["group"].unique())
    first = groups[0] if reference is None else choice("reference", str(reference), groups)
    return (first, *(group for group in groups if group != first))


def _waveform_name(waveform: FilePath | pd.DataFrame | None) -> str:
    if waveform is None:
        return "default"
    return "a table" if isinstance(waveform, pd.DataFrame) else Path(waveform).name


def _typical(
    members: list[Member],
    cells: pd.DataFrame,
    values: pd.DataFrame,
    tests: GroupTests,
    measuring: Measuring,
    spread: _Map,
) -> tuple[dict[str, TypicalCell], list[str]]:
    """Each group's cell with the median L_out, measured again for the figures; and any failures."""
    corrected = bool(cells["has_spines"].all())
    rows, typical = {member.name: member for member in members}, {}
    for group in tests.groups:
        own = values[values["group"] == group]
        for region in ("basal", "apical"):
            if len(ranked := select(own, "l_out", region, corrected).sort_values("value")):
                typical[group] = ranked["cell"].iloc[(len(ranked) - 1) // 2]
    tasks = [rows[name] for name in typical.values()]
    finished = spread(
        partial(study_for_figures, measuring, corrected), tasks, description="Typical cells"
    )
    outcomes = dict(zip(typical, sorted(finished, key=lambda each: each.index), strict=True))
    return (
        {group: each.value for group, each in outcomes.items() if each.error is None},
        [
            f"{typical[group]} is not drawn: {each.error}"
            for group, each in outcomes.items()
            if each.error
        ],
    )


def _cell_notes(listed: pd.DataFrame, outcomes: list[Outcome]) -> list[str]:
    """Why cells were left out, and each warning once with the cells that it concerns."""
    notes, concerned = [], defaultdict(list)
    for name, outcome in zip(listed["cell"], outcomes, strict=True):
        if outcome.error is not None:
            notes.append(f"{name} is left out: {outcome.error}")
        else:
            for message in outcome.warnings:
                concerned[message].append(name)
    return notes + [f"{_some(names)}: {message}" for message, names in concerned.items()]


def _group_notes(cells: pd.DataFrame, values: pd.DataFrame, tests: GroupTests) -> list[str]:
    """What makes the groups smaller, or less independent, than the list suggests."""
    sizes = Counter(cells["group"])
    notes = [
        f"The group {group} has {counted(sizes[group], 'measured cell')}; a test needs two or more."
        for group in tests.groups
        if sizes[group] < 2
    ]
    lacking = {"spines": ~cells["has_spines"]}
    for region in ("apical", "basal"):
        has = cells["cell"].isin(values.loc[values["region"] == region, "cell"])
        lacking[f"{region} dendrites"] = ~has & has.any()
    notes += [
        f"The measures that need {what} leave out {counted(which.sum(), 'cell')} without any: "
        f"{_some(list(cells['cell'][which]))}."
        for what, which in lacking.items()
        if which.any()
    ]
    bare = list(values.loc[(values["measure"] == "spines") & (values["value"] == 0), "cell"])
    if bare:
        notes.append(
            f"One region has no spines in {counted(len(bare), 'cell')} ({_some(bare)}), and counts "
            "as spineless; if it was not surveyed, disregard that region's results with spines."
        )
    if (again := cells["morphology"].duplicated() & cells["morphology"].notna()).any():
        notes.append(
            f"The list repeats a morphology in {counted(again.sum(), 'row')} "
            f"({_some(list(cells['cell'][again]))}); the tests take each row for another cell."
        )
    return notes


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
