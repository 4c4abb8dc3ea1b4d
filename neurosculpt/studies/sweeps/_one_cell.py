"""Running an experiment on one cell."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, chdir, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from neurosculpt._checks import choice, positive
from neurosculpt._errors import InputError, noting_warnings, warn
from neurosculpt.arbor import SPINE_SIZES
from neurosculpt.cell import (
    Cell,
    Member,
    correction_of,
    fingerprint,
    has_spine_sections,
    input_files,
    is_in_template,
    mechanisms,
    read_globals,
)
from neurosculpt.studies.catalogue import Context, Readouts, as_json, described, read_measures
from neurosculpt.studies.sweeps._assembling import assemble
from neurosculpt.studies.sweeps._design import EDITED, UNEDITED, Sweep, Treatment, make_design
from neurosculpt.studies.sweeps._factors import Factor, read_factors
from neurosculpt.studies.sweeps._folder import Log, claim, different_experiment, saved_manifest
from neurosculpt.studies.sweeps._manifest import make_manifest, software_versions
from neurosculpt.studies.sweeps._result import Experiment
from neurosculpt.studies.sweeps._runner import Original, Record, Runner, difference
from neurosculpt.studies.sweeps._sources import Source, open_source
from neurosculpt.studies.workers import check_workers, map_tasks, pack

USUAL_MEASURES = (
    "length_um",
    "branch_points",
    "spines",
    "input_resistance",
    "attenuation",
    "backpropagation",
)
# A worker takes a whole replicate at once if it is this quick, as its levels share one search.
_QUICK_SECONDS = 10.0
# An earlier release settled active cells less far.
_SAME_AS_FORMAT_1 = 1e-4
_Save = Callable[[int, Record | str], None]


@dataclass(frozen=True, eq=False)
class Plan:
    """The arguments of `experiment` that do not depend on the cell. `shared` go to the analyses."""

    edits: Any
    replicates: Any
    control: Any
    measures: Any
    shared: dict[str, Any]
    spine_correction: str | None
    spine_area: str | float
    after_edit: Callable[[Cell], object] | None
    isolate: bool
    workers: int
    executor: Executor | None
    inputs: list[Path]

    @property
    def parallel(self) -> bool:
        return check_workers(self.workers, self.executor)

    def stored(self, readouts: Readouts) -> dict[str, Any]:
        """The manifest's entry for the measures."""
        shared = {"frequencies_hz": self.shared["frequencies"], "waveform": self.shared["waveform"]}
        return readouts.to_json() | as_json(shared, "")


def run_on_cell(
    plan: Plan,
    member: Member,
    context: Context,
    folder: Path | None,
    begun: Callable[[Sweep], None] | None = None,
) -> Experiment:
    """Measure all the variants that the folder, if there is one, does not have yet.

    `begun` is told of the design once the unedited cell has been measured.
    """
    saved, home = saved_manifest(folder) if folder else None, Path.cwd()
    with ExitStack() as stack:
        with noting_warnings() as noted:
            source = open_source(member, plan.parallel)
            design, inputs = _design(plan, source, context.seed)
            readouts = _readouts(plan, source, design, saved)
            identity = fingerprint(source.cell) if plan.parallel or member.kind != "file" else ""
            about = _about(source, identity)
            stack.enter_context(source.cell.trial())
            runner = Runner(design, readouts, plan.after_edit, source.recipe)
            began = time.perf_counter()
            unedited = runner.start(source.cell, context)
            seconds = time.perf_counter() - began
            if not unedited.values:
                raise InputError(
                    "The measures gave no number for the unedited cell; add one that does."
                )
            _try_edits(runner)
            # A folder that is taken up has its own record of the unedited cell to compare with.
            if not saved and (member.kind != "file" or readouts.own or plan.after_edit):
                _tell_if_not_repeated(runner, unedited, member.name)
        unedited = replace(unedited, warnings=tuple(noted))
        manifest = make_manifest(about, design.to_json(), plan.stored(runner.readouts))
        if plan.parallel:
            # A builder may change folder, and its workers must start where it did.
            stack.enter_context(chdir(home))
            names = {name for section in source.cell.all for name in mechanisms(section)}
            original = Original(identity, unedited, read_globals(sorted(names)))
            runner = Runner(design, runner.readouts, plan.after_edit, source.recipe, original)
            # What cannot be sent is refused before a folder is taken.
            pack(runner, None)
        if begun is not None:
            begun(design)
        title = member.name if context.among_others else "Variants"
        run = partial(_run, plan, runner, title, seconds)
        if folder is None:
            records, errors = _run_in_memory(run, unedited)
        else:
            inputs += [*input_files(source.cell), *plan.inputs]
            with claim(folder, manifest, source.files, inputs) as (manifest, log):
                # Variants go straight to the disk, so memory does not grow while they run.
                run(_take_up(folder, log, manifest, unedited), log.save)
                records, errors = log.read()
    result = replace(assemble(manifest, records, errors, folder), _after_edit=plan.after_edit)
    if member.kind == "file":
        return replace(result, _reload=source.recipe)
    # The models of several builders are not all kept, since NEURON would go on simulating them.
    return (
        result
        if context.among_others and member.kind == "builder"
        else replace(result, _live=source.cell)
    )


def _design(plan: Plan, source: Source, seed: int) -> tuple[Sweep, list[Path]]:
    setup, factors, inputs = read_factors(plan.edits, source.cell)
    design = make_design(factors, plan.replicates, plan.control, seed)
    step = plan.after_edit and described(plan.after_edit)
    design = replace(design, setup=setup, after_edit=step, isolate=plan.isolate)
    if method := _correction(plan.spine_correction, source, [*setup, *factors]):
        area = plan.spine_area
        area = (
            choice("spine_area", area, SPINE_SIZES)
            if isinstance(area, str)
            else positive("spine_area", area)
        )
        design = replace(design, spine_correction={"method": method, "area": area})
    if step and is_in_template(source.cell) and any(each.edit == "grow" for each in factors):
        warn(
            "New sections cannot join a HOC template, so in after_edit its own forall and forsec "
            '"name" loops miss them, and they keep the membrane of the place where they sprouted. '
            "Loops over its SectionLists do find them."
        )
    return design, inputs


def _readouts(plan: Plan, source: Source, design: Sweep, saved: dict[str, Any] | None) -> Readouts:
    spiny = _has_spines(source, design.factors)
    usual = [name for name in USUAL_MEASURES if spiny or name != "spines"]
    readouts = read_measures(usual if plan.measures is None else plan.measures, **plan.shared)
    return _as_in_format_1(readouts, saved) if saved and saved["format_version"] == 1 else readouts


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
    if any(factor.edit in ("correct_for_spines", "build_spines") for factor in factors):
        return None
    if wanted and source.about["kind"] == "file":
        return "geometry" if _has_spines(source, factors) else None
    inert = not source.cell.spine_correction and not has_spine_sections(source.cell)
    if inert and any(factor.edit in ("add_spines", "thin_spines") for factor in factors):
        warn(
            "The spines are not part of this model's membrane, so adding or thinning them changes "
            'no electrical measure. Give spine_correction="geometry" to make them count.'
        )
    return None


def _try_edits(runner: Runner) -> None:
    """A mistake in an edit's arguments should stop the run now, and not fail every variant."""
    design = runner.design
    mildest = design.locate(design.pick(0))[1].levels
    # Of the levels that are words, any may be the one that is misspelt.
    pairs = zip(design.factors, mildest, strict=True)
    tried = [[level] if factor.kind.limits else factor.levels for factor, level in pairs]
    with noting_warnings():
        for levels in itertools.product(*tried):
            runner.within(design.treatments.index(Treatment(EDITED, levels)) + 1, lambda *_: None)


def _tell_if_not_repeated(runner: Runner, first: Record, name: str) -> None:
    if differs := difference(first, runner(UNEDITED), 1e-9):
        remedy = (
            ""
            if runner.design.isolate
            else "; or give isolate=True, so that each variant starts alike"
        )
        warn(
            f"{name} does not repeat its own runs: measured again without any edit, {differs}. A "
            "change of that size is no effect, and the results depend on the order of the variants "
            "and the number of workers. Seed its noise and reset its state in each "
            f"measure{remedy}."
        )


def _about(source: Source, identity: str) -> dict[str, Any]:
    if source.about["kind"] == "file":
        return source.about
    correction = correction_of(source.cell)
    return source.about | {
        "sha256": identity,
        "celsius": read_globals([]).numbers["celsius"],
        "spine_correction": correction and {"method": correction.method, "area": correction.area},
        "history": [edit.name for edit in source.cell.history],
    }


def _take_up(folder: Path, log: Log, manifest: dict[str, Any], unedited: Record) -> set[int]:
    """The variants that the folder has already."""
    # What is wrong with the log is told when it is read again, at the end.
    with noting_warnings():
        records, _ = log.read()
    room = [_SAME_AS_FORMAT_1] * (manifest["format_version"] == 1)
    if UNEDITED not in records:
        records[UNEDITED] = unedited
        log.save(UNEDITED, unedited)
    elif differs := difference(records[UNEDITED], unedited, *room):
        raise different_experiment(folder, f"the unedited cell differs ({differs})")
    if Sweep.from_json(manifest["design"]).distinct - records.keys():
        _note_versions(manifest["software"], records[UNEDITED], log)
    return set(records)


def _note_versions(then: dict[str, str], unedited: Record, log: Log) -> None:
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


def _run(
    plan: Plan, runner: Runner, title: str, seconds: float, done: set[int], save: _Save
) -> None:
    """Measure the variants that are not `done`, and `save` each one's record or error."""
    design = runner.design
    todo = sorted(design.distinct - done)
    quick = (
        seconds * len(design.treatments) < _QUICK_SECONDS and design.replicates >= 4 * plan.workers
    )
    outcomes = map_tasks(
        runner,
        todo,
        workers=plan.workers,
        executor=plan.executor,
        description=title + f" ({len(done) - 1:,} saved earlier)" * (len(done) > 1),
        setup=runner.set_up,
        batch_of=(lambda variant: design.locate(variant)[0]) if quick else None,
    )
    with runner.running(), closing(outcomes):
        for outcome in outcomes:
            error, record = outcome.error, outcome.value
            save(todo[outcome.index], error or replace(record, warnings=outcome.warnings))
