"""`neurosculpt compare`."""

from __future__ import annotations

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from neurosculpt._checks import choice
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import (
    AxisScales,
    Loading,
    Membrane,
    PointTypes,
    RadiusScale,
    with_loading,
)
from neurosculpt.cli._options import (
    USUAL_FREQUENCIES,
    Apical,
    Frequencies,
    Measures,
    Settings,
    SpineArea,
    Waveform,
    chosen_measures,
    numbers,
    typed_options,
)
from neurosculpt.cli._parallel import Mpi, Workers, executor_for
from neurosculpt.cli._show import note, readable, show

if TYPE_CHECKING:
    from neurosculpt.studies import Comparison

_OF_TRACING = ("apical", "scale", "radius_scale", "types")


@app.command("compare")
@with_loading
def compare_command(
    *,
    cells: Annotated[
        Path, typer.Argument(metavar="CELLS", help="A table of morphology, spines and group.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="A folder for all tables, figures and report.html."),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option("--reference", help="The control group; default: the first listed."),
    ] = None,
    test: Annotated[
        str, typer.Option("--test", help="robust (recommended), auto, t, welch or rank-sum.")
    ] = "auto",
    by: Annotated[str | None, typer.Option("--by", help="The column of a second factor.")] = None,
    adjust: Annotated[str, typer.Option("--adjust", help="Adjust P by holm or fdr.")] = "holm",
    measures: Measures = None,
    settings: Settings = None,
    frequencies: Frequencies = USUAL_FREQUENCIES,
    waveform: Waveform = None,
    step: Annotated[float, typer.Option("--step", help="Of the path Sholl analysis, in µm.")] = 20,
    spine_area: SpineArea = "representative",
    apical: Apical = None,
    scale: AxisScales = "1.0",
    radius_scale: RadiusScale = None,
    point_types: PointTypes = None,
    membrane: Membrane,
    figure_format: Annotated[str, typer.Option("--figure-format", help="png, pdf or svg.")] = "png",
    workers: Workers = 1,
    mpi: Mpi = False,
) -> None:
    """Compare groups of cells: anatomy and electrotonic structure."""
    with executor_for(mpi) as executor:
        from neurosculpt.io import check_folder
        from neurosculpt.studies import FIGURE_FORMATS, KABASO_MEASURES, compare

        choice("--figure-format", figure_format, FIGURE_FORMATS)
        if output is not None:
            check_folder(output)
        loading = Loading(
            apical=apical, scale=scale, radius_scale=radius_scale, point_types=point_types
        ).arguments()
        result = compare(
            cells,
            measures=chosen_measures(measures, typed_options(settings), KABASO_MEASURES),
            reference=reference,
            test=test,
            by=by,
            adjust=adjust,
            frequencies=numbers("--frequencies", frequencies),
            waveform=waveform,
            step=step,
            area=spine_area,
            **{name: loading[name] for name in _OF_TRACING},
            **asdict(membrane),
            workers=workers,
            executor=executor,
        )
    _print(result)
    if output is None:
        note("Give -o DIR for all the tables, the figures and a report.")
        return
    from neurosculpt.pages import report

    result.save(output, figure_format=figure_format)
    report(result, output / "report.html")
    note(f"Wrote the tables, the figures and report.html to {output}")


def _print(result: Comparison) -> None:
    from neurosculpt.studies import findings

    note(" ".join(findings(result)) + "\n")
    if sys.stdout.isatty():
        for analysis in result.summary["analysis"].unique():
            print(f"{analysis.title()}\n{readable(result.formatted(analysis))}\n")
    else:
        show(result.summary)
    note(f"Differences are from the group {result.groups[0]}; --reference chooses another.")
