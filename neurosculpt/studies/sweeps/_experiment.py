"""Causal experiments: one cell, edited in many ways, and what that does to its measures."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._checks import checked_frequencies, choice, resolve_seed, several
from neurosculpt._defaults import FREQUENCIES
from neurosculpt._errors import InputError, noting_warnings, warn
from neurosculpt._types import FilePath
from neurosculpt.cell import Cell, correction_of, has_spine_sections, input_files
from neurosculpt.io import as_path, waveform_table, write_csv
from neurosculpt.studies.catalogue import Readouts, as_json, read_measures
from neurosculpt.studies.sweeps import _folder
from neurosculpt.studies.sweeps._design import UNEDITED, Sweep, make_design
from neurosculpt.studies.sweeps._factors import Factor, read_factors
from neurosculpt.studies.sweeps._manifest import make_manifest, software_versions
from neurosculpt.studies.sweeps._result import Experiment, assemble
from neurosculpt.studies.sweeps._runner import Original, Record, Runner, difference
from neurosculpt.studies.sweeps._sources import Source, open_source
from neurosculpt.studies.workers import check_workers, map_tasks, pack

USUAL_MEASURES = (
    *("length_um", "branch_points", "spines"),
    *("input_resistance", "attenuation", "backpropagation"),
)
_Measure = str | Callable[[Cell], Any] | Mapping[str, Any]
_Save = Callable[[int, Record | str], None]


def experiment(
    cell: FilePath | Cell | Callable[[], Any],
    edits: Mapping[str, Mapping[str, Any]],
    *,
    spines: FilePath | pd.DataFrame | None = None,
    load_options: Mapping[str, Any] | None = None,
    replicates: int = 20,
    control: bool = False,
    measures: _Measure | Iterable[_Measure] | None = None,
    frequencies: Sequence[float] = FREQUENCIES,
    waveform: FilePath | pd.DataFrame | None = None,
    spine_correction: str | None = "auto",
    spine_area: str = "representative",
    seed: int | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    output: FilePath | None = None,
) -> Experiment:
    """Edit a cell at every combination of levels, `replicates` times, and measure each variant.

    `cell` is a morphology file (with `spines` and `load_options` for `load`), a `Cell`, which is
    left as it was, or a builder: a function, or "module:function", that returns your model.

    `edits` maps each edit, in order, to its arguments, with a list for its levels:
    ``{"prune": {"target": "ca3-stress", "amount": [0, 0.15, 0.3]}}``. `control` pairs each variant
    with one that loses, or gains, the same length uniformly.

    `measures` lists built-in names and your own functions of a cell. `spine_correction` is
    "geometry", "membrane" or None; "auto" is "geometry" for a file, and leaves a live model as is.
    `spine_area` is the `area` of `correct_for_spines`.

    The variants run here, in `workers` processes or on an `executor`, with the same results. With
    an `output` folder each is saved as it finishes, and the same call carries on after any stop.
    """
    parallel = check_workers(workers, executor)
    folder = _output_folder(output)
    saved = folder and _folder.saved_manifest(folder)
    seed = resolve_seed(saved["design"].get("seed") if saved and seed is None else seed)
    with noting_warnings() as noted:
        factors, inputs = read_factors(edits)
        design = make_design(factors, replicates, control, seed)
        source = open_source(cell, spines, load_options, parallel)
        if method := _correction(spine_correction, source, factors):
            area = choice("spine_area", spine_area, ("representative", "measured"))
            design = replace(design, spine_correction={"method": method, "area": area})
        if measures is None:
            spiny = _has_spines(source, factors)
            measures = [name for name in USUAL_MEASURES if spiny or name != "spines"]
        hertz = sorted(checked_frequencies(frequencies)) if several(frequencies, 1) else []
        spike = None if waveform is None else waveform_table(waveform)
        readouts = read_measures(measures, frequencies=hertz, waveform=spike)
        if saved and saved["format_version"] == 1:
            readouts = _as_in_format_1(readouts, saved)
        runner = Runner(design, readouts, source.cell)
        unedited = runner(UNEDITED)
    if not unedited.values:
        raise InputError("The measures gave no number for the unedited cell; add one that does.")
    original = Original.of(source.cell, replace(unedited, warnings=tuple(noted)))
    _try_edits(design, source.cell)
    measured = readouts.to_json() | as_json({"frequencies_hz": hertz, "waveform": spike}, "")
    manifest = make_manifest(_about(source, original), design.to_json(), measured)
    if parallel:
        runner = Runner(design, readouts, None, source.recipe, original)
        # What cannot be sent is refused before a folder is taken.
        pack(runner, None)
    run = partial(_run, runner, workers=workers, executor=executor)
    if folder is None:
        records, errors = _run_in_memory(run, original.record)
    else:
        inputs += input_files(source.cell)
        inputs += [as_path(waveform)] if isinstance(waveform, str | os.PathLike) else []
        with _folder.claim(folder, manifest, source.files, inputs) as (manifest, log):
            # Variants go straight to the disk, so memory does not grow while they run.
            run(_take_up(folder, log, manifest, original.record), log.save)
            records, errors = log.read()
    from_file = source.about["kind"] == "file"
    live, reload = (None, source.recipe) if from_file else (source.cell, None)
    result = assemble(manifest, records, errors, folder, live, reload)
    if folder is not None:
        write_tables(result, folder)
    for message in result.warnings:
        warn(message)
    return result


def _output_folder(output: Any) -> Path | None:
    if output is not None and not isinstance(output, str | os.PathLike):
        raise InputError(f"output={output!r} is not a path; give the name of a folder.")
    return None if output is None else as_path(output)


def _has_spines(source: Source, factors: list[Factor]) -> bool:
    return not source.cell.spines.empty or any(factor.edit == "add_spines" for factor in factors)


def _as_in_format_1(readouts: Readouts, saved: dict[str, Any]) -> Readouts:
    """Without the measures that an analysis has gained since the folder was begun."""
    then = saved["measures"].get("built_in", ())
    kept = [
        replace(r, measures=[m for m in r.measures if m in then or m not in r.record.extra])
        for r in readouts.built_in
    ]
    return replace(readouts, built_in=kept)


def _correction(wanted: str | None, source: Source, factors: list[Factor]) -> str | None:
    """The method by which each variant's spines are folded in after its edits."""
    if wanted not in (None, "auto"):
        choice("spine_correction", wanted, ("auto", "geometry", "membrane"))
        if not _has_spines(source, factors):
            raise InputError(
                f"{source.cell.name} has no spines to correct for; give a table of spines, or "
                "add simulated ones with the edit add_spines."
            )
        return wanted
    if wanted and source.about["kind"] == "file":
        return "geometry" if _has_spines(source, factors) else None
    inert = not source.cell.spine_correction and not has_spine_sections(source.cell)
    if inert and any(factor.edit.endswith("_spines") for factor in factors):
        warn(
            "The spines are not part of this model's membrane, so adding or thinning them changes "
            'no electrical measure. Give spine_correction="geometry" to make them count.'
        )
    return None


def _try_edits(design: Sweep, cell: Cell) -> None:
    """A mistake in an edit's arguments should stop the run now, and not fail every variant."""
    with noting_warnings(), cell.trial():
        design.apply(cell, design.pick(0))


def _about(source: Source, original: Original) -> dict[str, Any]:
    if source.about["kind"] == "file":
        return source.about
    correction = correction_of(source.cell)
    return source.about | {
        "sha256": original.fingerprint,
        "celsius": original.settings.numbers["celsius"],
        "spine_correction": correction and {"method": correction.method, "area": correction.area},
        "history": [edit.name for edit in source.cell.history],
    }


def _take_up(
    folder: Path, log: _folder.Log, manifest: dict[str, Any], unedited: Record
) -> set[int]:
    """The variants that the folder has already."""
    # What is wrong with the log is told when it is read again, at the end.
    with noting_warnings():
        records, _ = log.read()
    if UNEDITED not in records:
        records[UNEDITED] = unedited
        log.save(UNEDITED, unedited)
    elif differs := difference(records[UNEDITED], unedited):
        raise _folder.different_experiment(folder, f"the unedited cell differs ({differs})")
    if Sweep.from_json(manifest["design"]).distinct - records.keys():
        _note_versions(manifest["software"], records[UNEDITED], log)
    return set(records)


def _note_versions(then: dict[str, str], unedited: Record, log: _folder.Log) -> None:
    """If the software has changed half way, a warning stays with the results."""
    now = software_versions()
    if changed := [f"{name} {then[name]}" for name in then if then[name] != now.get(name)]:
        note = f"The experiment began under {', '.join(changed)}, and went on under other versions."
        if note not in unedited.warnings:
            log.save(UNEDITED, replace(unedited, warnings=(*unedited.warnings, note)))


def _run_in_memory(
    run: Callable[[set[int], _Save], None], unedited: Record
) -> tuple[dict[int, Record], dict[int, str]]:
    outcomes: dict[int, Record | str] = {UNEDITED: unedited}
    run({UNEDITED}, outcomes.__setitem__)
    records = {variant: each for variant, each in outcomes.items() if isinstance(each, Record)}
    return records, {variant: each for variant, each in outcomes.items() if isinstance(each, str)}


def _run(runner: Runner, done: set[int], save: _Save, **where: Any) -> None:
    """Measure the variants that are not `done`, and `save` each one's record or error."""
    todo = sorted(runner.design.distinct - done)
    description = "Variants" + f" ({len(done) - 1:,} saved earlier)" * (len(done) > 1)
    outcomes = map_tasks(runner, todo, description=description, setup=runner.set_up, **where)
    with closing(outcomes):
        for outcome in outcomes:
            error, record = outcome.error, outcome.value
            save(todo[outcome.index], error or replace(record, warnings=outcome.warnings))


def write_tables(result: Experiment, folder: Path) -> None:
    """Write each table that has rows, and remove any that an earlier attempt left."""
    for name in _folder.TABLES:
        table, path = getattr(result, name), folder / f"{name}.csv"
        if name == "results" or not table.empty:
            write_csv(table, path)
        else:
            path.unlink(missing_ok=True)
