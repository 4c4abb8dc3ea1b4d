"""`neurosculpt experiment`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._parallel import Mpi, Workers, executor_for
from neurosculpt.cli._remodeling import Method
from neurosculpt.cli._show import note, show
from neurosculpt.studies import EDITS

if TYPE_CHECKING:
    import pandas as pd

    from neurosculpt.studies import Experiment


def _text(flag: str, metavar: str, meaning: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=meaning)


# An option for the levels of each edit whose record has a flag.
_OtherEdits = make_dataclass(
    "_OtherEdits",
    [
        (name, Annotated[str | None, _text(f"--{name.replace('_', '-')}", "A,B", each.flag)], None)
        for name, each in EDITS.items()
        if each.flag
    ],
)


@app.command("experiment")
@with_loading
def experiment_command(
    *,
    cell: Annotated[
        str,
        typer.Argument(metavar="CELL", help="A morphology file, or a builder: module:function."),
    ],
    prune: Annotated[
        str | None, _text("--prune", "TARGET", "ca3-stress, uniform or a file.")
    ] = None,
    grow: Annotated[str | None, _text("--grow", "TARGET", "uniform or a file.")] = None,
    levels: Annotated[
        str | None, _text("--levels", "A,B", "Shares of length to prune or grow, as in 0,0.15,0.3.")
    ] = None,
    grow_levels: Annotated[
        str | None, _text("--grow-levels", "A,B", "Those of --grow, if there is a --prune too.")
    ] = None,
    others: _OtherEdits,  # type: ignore[valid-type]
    region: options.Region = None,
    method: Method = "sample",
    control: Annotated[
        bool, typer.Option("--control", help="Also change the same length uniformly.")
    ] = False,
    replicates: Annotated[int, typer.Option(help="Random draws of each treatment.")] = 20,
    seed: options.Seed = None,
    measures: options.Measures = None,
    settings: options.Settings = None,
    frequencies: options.Frequencies = options.USUAL_FREQUENCIES,
    waveform: options.Waveform = None,
    correction: Annotated[
        str, typer.Option(help="How spines count: auto, geometry, membrane or none.")
    ] = "auto",
    spine_area: options.SpineArea = "representative",
    workers: Workers = 1,
    mpi: Mpi = False,
    loading: Loading,
    membrane: Membrane,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A folder for results.csv, report.html and the rest."),
    ] = None,
) -> None:
    """Edit a cell many times at several levels, and measure it.

    Several edits give a grid, and are made in the order in which they are listed below. After any
    stop, the same command carries on in its folder. The exit status is 1 if a variant failed.
    """
    with executor_for(mpi) as executor:
        from neurosculpt.studies import USUAL_MEASURES, experiment

        edits = _remodelings(prune, grow, levels, grow_levels, method)
        edits |= _others(vars(others))
        if not edits:
            flags = ", ".join(f"--{name.replace('_', '-')}" for name in vars(others))
            raise InputError(f"Name an edit: --prune, --grow, {flags}.")
        typed = options.typed_options(settings)
        for name, arguments in edits.items():
            arguments |= {"region": region} | typed.pop(name, {})
        try:
            result = experiment(
                cell,
                edits,
                spines=loading.spines,
                load_options=loading.arguments(membrane),
                replicates=replicates,
                control=control,
                measures=options.chosen_measures(measures, typed, USUAL_MEASURES),
                frequencies=options.numbers("--frequencies", frequencies),
                waveform=waveform,
                spine_correction=None if correction == "none" else correction,
                spine_area=spine_area,
                seed=seed,
                workers=workers,
                executor=executor,
                output=output,
            )
        except KeyboardInterrupt:
            kept = f"{output} holds the finished variants; the same command carries on."
            note(f"Stopped. {kept if output else 'With -o DIR a stopped run can carry on.'}")
            raise typer.Exit(130) from None
    _deliver(result, output)


def _remodelings(
    prune: str | None, grow: str | None, levels: str | None, grow_levels: str | None, method: str
) -> dict[str, dict[str, Any]]:
    if levels is not None and prune is None and (grow is None or grow_levels is not None):
        raise InputError(
            "--levels goes with --prune or --grow; other edits take their own, as in "
            "--thin-spines 0,0.22."
        )
    if grow_levels is not None and grow is None:
        raise InputError("--grow-levels goes with --grow; give that a target.")
    if prune is not None and grow == "uniform" and grow_levels is None:
        raise InputError("Beside --prune, --grow uniform needs its own --grow-levels; give them.")
    given = {
        "prune": (prune, "--levels", levels),
        "grow": (grow, "--levels", levels)
        if prune is None and grow_levels is None
        else (grow, "--grow-levels", grow_levels),
    }
    return {
        name: {
            "target": target,
            "amount": None if text is None else options.numbers(flag, text),
            "method": method,
        }
        for name, (target, flag, text) in given.items()
        if target is not None
    }


def _others(typed: Mapping[str, str | None]) -> dict[str, dict[str, Any]]:
    return {
        name: {levels.argument: options.numbers(f"--{name.replace('_', '-')}", text)}
        for name, text in typed.items()
        if text is not None and (levels := EDITS[name].levels)
    }


def _brief(result: Experiment) -> pd.DataFrame:
    """The effects for a terminal: of the treatments that edit, at the outermost frequencies."""
    from neurosculpt.studies import label_of

    rows, design = result.effects, result._design
    levels, hertz = [factor.column for factor in design.factors], rows["frequency_hz"]
    edits = (rows[levels] != [factor.kind.neutral for factor in design.factors]).any(axis=1)
    rows = rows[edits & ~hertz.between(hertz.min(), hertz.max(), inclusive="neither")]
    rows = rows.assign(measure=list(map(label_of, rows["measure"], rows["frequency_hz"])))
    values = ["mean", "change_percent", "lower_percent", "upper_percent"]
    return rows[[*["condition"] * design.control, *levels, "measure", "region", *values]]


def _deliver(result: Experiment, output: Path | None) -> None:
    from neurosculpt.studies import REPORT

    show(_brief(result) if sys.stdout.isatty() else result.effects)
    note(repr(result).strip("<>"))
    if output is None:
        note("Give -o DIR for every variant's results and a report.")
    else:
        from neurosculpt.pages import report

        note("The results are saved. Drawing the report.")
        report(result, output / REPORT)
        note(f"Wrote results.csv, effects.csv, manifest.json and {REPORT} to {output}")
    if len(result.failures):
        raise typer.Exit(1)
