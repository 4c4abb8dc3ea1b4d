"""Causal experiments: cells edited in many ways, and what that does to their measures."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from neurosculpt._checks import checked_frequencies, resolve_seed, several, switch
from neurosculpt._defaults import FREQUENCIES
from neurosculpt._errors import InputError, warn
from neurosculpt._own_code import import_function
from neurosculpt._types import FilePath
from neurosculpt.cell import Cell, members_of
from neurosculpt.io import as_path, check_not_input, waveform_table
from neurosculpt.studies.catalogue import Context
from neurosculpt.studies.sweeps._assembling import write_tables
from neurosculpt.studies.sweeps._folder import OUTPUTS, saved_manifest
from neurosculpt.studies.sweeps._one_cell import Plan, run_on_cell
from neurosculpt.studies.sweeps._result import Experiment
from neurosculpt.studies.sweeps._several_cells import is_several, run_on_cells
from neurosculpt.studies.sweeps._sources import checked_load_options, one_cell
from neurosculpt.studies.workers import check_workers


def experiment(
    cell: Any,
    edits: Mapping[str, Mapping[str, Any]],
    *,
    spines: FilePath | pd.DataFrame | None = None,
    load_options: Mapping[str, Any] | None = None,
    replicates: int = 20,
    control: bool | str = False,
    measures: Any = None,
    frequencies: Sequence[float] = FREQUENCIES,
    waveform: FilePath | pd.DataFrame | None = None,
    spine_correction: str | None = "auto",
    spine_area: str | float = "representative",
    after_edit: Callable[[Cell], object] | str | None = None,
    isolate: bool = False,
    seed: int | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    output: FilePath | None = None,
) -> Experiment:
    """Edit one cell or many at every combination of levels, and measure each variant.

    Parameters
    ----------
    cell : path, Cell, function, or several of those
        A morphology file; a `Cell`, which is left as it was; or a builder, which is a function (or
        "module:function") that returns your model. Several cells are a list of those, a dictionary
        from each group to its cells, or a table with `morphology`, `spines` and `group`.
    edits : dict
        Each edit, in order, with its arguments, and a list for its levels:
        `{"prune": {"target": "ca3-stress", "amount": [0, 0.15, 0.3]}}`. An edit that describes the
        model, such as `set_membrane`, and has no list is made first, and on the baseline too.
    spines : path or pandas.DataFrame, optional
        The table of spines of one morphology file.
    load_options : dict, optional
        Further arguments of `load`, for files.
    replicates : int
        How often each treatment is drawn at random.
    control : {False, "region", True}
        Pair each variant with one that loses or gains the same length uniformly: in each "region"
        by itself, or with True in the cell as a whole.
    measures : list, optional
        Names of analyses or of single measures; `{"firing": {"currents": [0.2]}}` for an analysis
        with options; and your own functions of a cell. The default is length, branch points,
        spines, input resistance, attenuation and backpropagation.
    frequencies, waveform : optional
        As for `attenuation` and `backpropagation`.
    spine_correction : {"auto", "geometry", "membrane", None}
        How each variant's spines are folded in after its edits. "auto" is "geometry" for a file
        with spines, and leaves a live model as it is.
    spine_area : {"representative", "measured"} or float
        The `area` of `correct_for_spines`.
    after_edit : function, optional
        Your own step, such as applying the model's biophysics again. It gets the `Cell` of each
        variant and of the baseline, in which lost dendrite has really been deleted.
    isolate : bool
        Make each variant in a fresh copy of the model, so that none can affect the next.
        `after_edit` implies it. What your functions change there stays there.
    seed : int, optional
        Makes the experiment repeatable.
    workers : int
        How many processes share the work. The results do not depend on it.
    executor : concurrent.futures.Executor, optional
        In place of `workers`, for a cluster.
    output : path, optional
        A folder in which each variant is saved as it finishes. After any stop, the same call
        carries on.

    Returns
    -------
    Experiment

    Examples
    --------
    >>> edits = {"prune": {"target": "ca3-stress", "method": "means", "amount": [0.1, 0.2]}}
    >>> result = ns.experiment(ns.example(), edits, measures="input_resistance", replicates=2)
    >>> (result.effects["change_percent"] > 0).tolist()
    [True, True]
    """
    check_workers(workers, executor)
    if output is not None and not isinstance(output, str | os.PathLike):
        raise InputError(f"output={output!r} is not a path; give the name of a folder.")
    folder = None if output is None else as_path(output)
    # A builder may change the working folder.
    folder = folder and folder.absolute()
    saved = folder and saved_manifest(folder)
    seed = resolve_seed(saved["design"].get("seed") if saved and seed is None else seed)
    step = import_function(after_edit) if isinstance(after_edit, str) else after_edit
    if step is not None and not callable(step):
        raise InputError(f"after_edit={step!r} is not a function; give one that takes a Cell.")
    given = several(frequencies, 10_000)
    shared = {"frequencies": sorted(checked_frequencies(given)) if given else []}
    plan = Plan(
        edits,
        replicates,
        control,
        None if measures is None else several(measures),
        shared | {"waveform": None if waveform is None else waveform_table(waveform)},
        spine_correction,
        spine_area,
        step,
        switch("isolate", isolate) or step is not None,
        workers,
        executor,
        [as_path(each) for each in (cell, waveform) if isinstance(each, str | os.PathLike)],
    )
    if not is_several(cell):
        result = run_on_cell(plan, one_cell(cell, spines, load_options), Context(seed), folder)
    elif spines is None:
        members = members_of(cell, **checked_load_options(load_options))
        for path in [folder / name for name in OUTPUTS] if folder else []:
            check_not_input(path, plan.inputs)
        result = run_on_cells(plan, members, seed, folder)
    else:
        raise InputError(
            "spines= is for one file; several cells have theirs in the list's column spines."
        )
    if folder is not None:
        write_tables(result, folder)
    for message in result.warnings:
        warn(message)
    return result
