"""Groups of reconstructions compared as in Kabaso et al. (2009)."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._checks import checked_frequencies, choice, positive
from neurosculpt._defaults import CM, E_LEAK, FREQUENCIES, RA, RM
from neurosculpt._errors import InputError, warn
from neurosculpt._types import FilePath
from neurosculpt.arbor import SPINE_SIZES
from neurosculpt.cell import Member, Passive, members_of
from neurosculpt.io import axis_scales
from neurosculpt.studies.catalogue import STANDARD, read_measures
from neurosculpt.studies.comparison._cell_study import (
    MeasuredCell,
    Measuring,
    TypicalCell,
    study,
    study_for_figures,
)
from neurosculpt.studies.comparison._comparison import Comparison
from neurosculpt.studies.comparison._doubts import (
    cell_notes,
    group_notes,
    membrane_notes,
    spread_notes,
)
from neurosculpt.studies.comparison._group_statistics import ADJUSTMENTS, TESTS
from neurosculpt.studies.comparison._group_tables import (
    GroupTests,
    correlation_table,
    factor_table,
    sholl_summary_table,
    summary_table,
)
from neurosculpt.studies.comparison._listing import listing, ordered_groups
from neurosculpt.studies.comparison._results import select, usual_state
from neurosculpt.studies.workers import check_workers, map_tasks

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
    scale: float | Sequence[float] = 1.0,
    radius_scale: float | None = None,
    types: Mapping[int, str] | None = None,
    columns: Mapping[str, str] | None = None,
    rm: float = RM,
    ra: float = RA,
    cm: float = CM,
    e_leak: float = E_LEAK,
    workers: int = 1,
    executor: Executor | None = None,
    by: str | None = None,
) -> Comparison:
    """Measure every cell with and without spine correction, and compare the groups.

    This gives the tables and figures of Kabaso et al. 2009, with each cell as one observation. A
    cell that cannot be measured is reported and left out.

    Parameters
    ----------
    cells : path, pandas.DataFrame or dict
        A table with the columns `morphology`, `spines` (which may be blank) and `group`, whose
        paths are relative to its file; further columns may give a `cell` its name and its own
        options for `load`. Or a dict from each group to its files, live cells or builders.
    measures : list, optional
        As in `experiment`. By default the anatomy, scaling and electrotonic structure. Without its
        `currents`, `firing` takes multiples of each cell's own rheobase.
    reference : str, optional
        The group against which the others are set; by default the first listed.
    test : {"auto", "robust", "t", "welch", "rank-sum"}
        "auto" is the paper's: Student's t-test, or the rank-sum test where a group is not normal.
        It rejects too often if the smaller group varies more. "robust", which is recommended, takes
        the larger P of that and a cautious form of Welch's test.
    adjust : {"holm", "fdr"}
        Holm's adjustment for the number of tests, or Benjamini and Hochberg's.
    frequencies : sequence of float
        Those of `attenuation`, in Hz.
    waveform : path or pandas.DataFrame, optional
        The somatic spike of `backpropagation`.
    step : float
        That of the Sholl analysis, in µm of path distance.
    area : {"representative", "measured"}
        The spines' dimensions, as in `correct_for_spines`.
    apical, scale, radius_scale, types, columns, rm, ra, cm, e_leak
        As in `load`, for the cells that are files. A live cell keeps its own membrane.
    workers : int
        The processes that share the cells.
    executor : concurrent.futures.Executor, optional
        Shares the cells in place of `workers`.
    by : str, optional
        A second factor: a further column of the table, or a name for the second part of a dict's
        keys such as ("young", "long"). The groups are then compared within each of its levels, and
        the result's `factors` tests both factors and their interaction.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> cells = {"a": [ns.example(), ns.example()], "b": [ns.example(), ns.example()]}
    >>> for cell, share in zip(cells["a"] + cells["b"], (0.01, 0.03, 0.5, 0.52)):
    ...     lost = ns.thin_spines(cell, share, seed=1)
    >>> result = ns.compare(cells, measures="spines", test="robust", step=200)
    >>> result.summary["difference_percent"].mean().round().item()
    -50.0
    """
    parallel = check_workers(workers, executor)
    scales = axis_scales("scale", scale).tolist()
    loading = {"apical": apical, "scale": scales if np.ndim(scale) else scales[0]}
    loading |= {"radius_scale": radius_scale, "types": types, "columns": columns}
    membrane = Passive.checked(rm, ra, cm, e_leak)
    loading |= vars(membrane)
    members = members_of(cells, **loading)
    listed = listing(members, by)
    tests = GroupTests(
        ordered_groups(listed, reference),
        choice("test", test, TESTS),
        choice("adjust", adjust, ADJUSTMENTS),
        by,
        tuple(listed[by].unique()) if by else (),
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
    return _run(members, listed, measuring, tests, spread, parameters, tuple(inputs), membrane)


def _run(
    members: list[Member],
    listed: pd.DataFrame,
    measuring: Measuring,
    tests: GroupTests,
    spread: _Map,
    parameters: dict[str, Any],
    inputs: tuple[FilePath, ...],
    membrane: Passive,
) -> Comparison:
    finished = spread(partial(study, measuring), members, description="Measuring cells")
    outcomes = sorted(finished, key=lambda outcome: outcome.index)
    measured = np.array([outcome.error is None for outcome in outcomes])
    if not measured.any():
        raise InputError(f"No cell could be measured. {listed['cell'][0]}: {outcomes[0].error}")
    studies: list[MeasuredCell] = [outcome.value for outcome in outcomes if outcome.error is None]
    failed = listed.assign(error=[outcome.error for outcome in outcomes])[~measured]
    cells = listed[measured].assign(
        has_spines=[each.has_spines for each in studies],
        spines_in_membrane=[each.spines_in_membrane for each in studies],
    )

    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        names = ["cell", *tests.labels]
        table = pd.concat(tables, keys=list(cells[names].itertuples(index=False)), names=names)
        return table.reset_index(names).reset_index(drop=True)

    values = stacked([each.values for each in studies])
    first, last = ["cell", *tests.labels, "analysis"], ["spine_corrected", "value"]
    values = values[[*first, *values.columns.drop(first + last), *last]]
    summary = summary_table(values, tests)
    sholl = stacked([each.sholl for each in studies])
    drawn, undrawn = _typical(members, values, tests, measuring, spread)
    notes = (
        *cell_notes(listed, outcomes),
        *group_notes(cells, values, tests, measuring.readouts.names),
        *spread_notes(summary, tests),
        *membrane_notes(listed, membrane),
        *undrawn,
    )
    for note in notes:
        warn(note)
    return Comparison(
        summary=summary,
        cells=cells.reset_index(drop=True),
        values=values,
        sholl=sholl,
        sholl_summary=tests.per_level(partial(sholl_summary_table, tests), sholl),
        scaling=stacked([each.scaling for each in studies]),
        correlations=tests.per_level(correlation_table, values),
        failed=failed.reset_index(drop=True),
        groups=tests.groups,
        parameters=parameters,
        warnings=notes,
        _typical=drawn,
        _inputs=inputs,
        factors=factor_table(values, tests),
        by=tests.by,
        levels=tests.levels,
    )


def _waveform_name(waveform: FilePath | pd.DataFrame | None) -> str:
    if waveform is None:
        return "default"
    return "a table" if isinstance(waveform, pd.DataFrame) else Path(waveform).name


def _typical(
    members: list[Member],
    values: pd.DataFrame,
    tests: GroupTests,
    measuring: Measuring,
    spread: _Map,
) -> tuple[dict[str, TypicalCell], list[str]]:
    """Each group's cell with the median L_out, measured again for the figures; and any failures."""
    corrected, typical = usual_state(values), {}
    for key, own in values.groupby(tests.labels):
        for region in ("basal", "apical"):
            if len(ranked := select(own, "l_out", region, corrected).sort_values("value")):
                typical[key] = ranked["cell"].iloc[(len(ranked) - 1) // 2]
    tasks = [member for member in members if member.name in typical.values()]
    finished = spread(
        partial(study_for_figures, measuring, corrected), tasks, description="Typical cells"
    )
    outcomes = {tasks[each.index].name: each for each in finished}
    return (
        {name: each.value for name, each in outcomes.items() if each.error is None},
        sorted(
            f"{name} is not drawn: {each.error}" for name, each in outcomes.items() if each.error
        ),
    )
