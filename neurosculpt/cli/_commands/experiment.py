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
from neurosculpt.cli._model import Model, spine_size
from neurosculpt.cli._parallel import Mpi, Workers, executor_for
from neurosculpt.cli._remodeling import Method
from neurosculpt.cli._show import note, show, tell
from neurosculpt.studies import EDITS, option_value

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
        typer.Argument(
            metavar="CELL",
            help="A morphology file, a list of cells, or a builder: module:function.",
        ),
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
    where: options.Where = None,
    method: Method = "sample",
    control: Annotated[
        bool, typer.Option("--control", help="Also change the same length uniformly.")
    ] = False,
    control_by_region: Annotated[
        bool, typer.Option("--control-by-region", help="The same, matched in each region.")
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
    after_edit: Annotated[
        str | None, _text("--after-edit", "MODULE:FUNCTION", "Your own step after the edits.")
    ] = None,
    isolate: Annotated[
        bool, typer.Option("--isolate", help="Make each variant in a fresh copy of the model.")
    ] = False,
    workers: Workers = 1,
    mpi: Mpi = False,
    loading: Loading,
    membrane: Membrane,
    model: Model,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A folder for results.csv, report.html and the rest."),
    ] = None,
) -> None:
    """Edit one cell or many at several levels, and measure each variant.

    Several edits give a grid, and are made in the order in which they are listed below. After any
    stop, the same command carries on in its folder. The exit status is 1 if a variant failed.
    """
    with executor_for(mpi) as executor:
        from neurosculpt.studies import USUAL_MEASURES, experiment

        edits = _remodelings(prune, grow, levels, grow_levels, method) | _others(vars(others))
        if not edits:
            flags = ", ".join(f"--{name.replace('_', '-')}" for name in vars(others))
            raise InputError(f"Name an edit: --prune, --grow, {flags}.")
        place = {"region": region} | ({"where": options.places(where)} if where else {})
        edits = {name: place | edits[name] for name in EDITS if name in edits}
        edits = model.edits(membrane, correction, spine_area) | edits
        typed = options.typed_options(settings)
        edits = {name: arguments | typed.pop(name, {}) for name, arguments in edits.items()}
        try:
            result = experiment(
                cell,
                edits,
                spines=loading.spines,
                load_options=loading.arguments(membrane),
                replicates=replicates,
                control="region" if control_by_region else control,
                measures=options.chosen_measures(measures, typed, USUAL_MEASURES),
                frequencies=options.numbers("--frequencies", frequencies),
                waveform=waveform,
                spine_correction=None
                if correction == "none" or "correct_for_spines" in edits
                else correction,
                spine_area=spine_size(spine_area),
                after_edit=after_edit,
                isolate=isolate,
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
    edits: dict[str, dict[str, Any]] = {}
    for name, text in typed.items():
        if text is None:
            continue
        record, flag = EDITS[name], f"--{name.replace('_', '-')}"
        edits[name] = {}
        if "name" in record.options:
            edits[name]["name"], equals, text = text.partition("=")
            if not equals:
                raise InputError(f"{flag} needs a name and its factors, as in g_pas=1,0.5.")
        kind = record.levels[0]
        edits[name][kind.argument] = (
            options.numbers(flag, text) if kind.limits else list(map(option_value, text.split(",")))
        )
    return edits


def _brief(result: Experiment) -> pd.DataFrame:
    """The effects for a terminal: of the treatments that edit, at the ends of each axis."""
    from neurosculpt.studies import main_rows, row_labels, rows_with

    design, rows = result._design, main_rows(result.effects)
    unedited = {each.column: each.in_table(each.kind.neutral) for each in design.factors}
    rows = rows.drop(rows_with(rows, unedited).index)
    rows = rows.assign(measure=row_labels(rows))
    values = ["mean", "change_percent", "lower_percent", "upper_percent", "change_kept_percent"]
    short = {"change_kept_percent": "kept_%", "condition": "kind"}
    shown = [*["condition"] * bool(design.control), *design.columns, "measure", "region", *values]
    return (
        rows.filter(shown)
        .dropna(subset="mean")
        .rename(columns=lambda name: short.get(name, name.replace("_percent", "_%")))
    )


def _deliver(result: Experiment, output: Path | None) -> None:
    from neurosculpt.pages import findings, report
    from neurosculpt.studies import REPORT, own_file

    show(_brief(result) if sys.stdout.isatty() else result.effects)
    note(repr(result).strip("<>"))
    tell(findings(result))
    if output is None:
        note("Give -o DIR for every variant's results and a report.")
    else:
        note("The results are saved. Drawing the report.")
        report(result, own_file(output / REPORT))
        note(f"Wrote results.csv, effects.csv, manifest.json and {REPORT} to {output}")
    if len(result.failures):
        raise typer.Exit(1)
