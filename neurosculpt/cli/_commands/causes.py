"""`neurosculpt lesion-map` and `neurosculpt rescue`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._cell_sets import Folder, check_output
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._model import Model
from neurosculpt.cli._parallel import Workers
from neurosculpt.cli._results import deliver

_Measure = Annotated[
    str,
    typer.Argument(metavar="MEASURE", help="Such as input_resistance, or your module:function."),
]


@app.command("lesion-map")
@with_loading
def lesion_map_command(
    *,
    cell: options.CellFile,
    measure: _Measure = "input_resistance",
    settings: options.Settings = None,
    region: options.Region = None,
    where: options.Where = None,
    correction: options.Correction = None,
    spine_area: options.SpineArea = "representative",
    workers: Workers = 1,
    loading: Loading,
    membrane: Membrane,
    model: Model,
    output: Folder = None,
) -> None:
    """Find what a measure would be without each branch."""
    from neurosculpt.studies import lesion_map

    check_output(output)
    loaded = model.open(cell, loading, membrane, correction, spine_area)[0]
    chosen = _with_options(measure, settings)
    result = lesion_map(loaded, chosen, where=options.places(where), region=region, workers=workers)
    deliver(result, result.branches, output, "lesion_map", [cell, loading.spines])


@app.command("rescue")
@with_loading
def rescue_command(
    *,
    cell: options.CellFile,
    measure: _Measure,
    by: Annotated[
        str, typer.Argument(metavar="BY", help="The range variable to scale, such as g_pas.")
    ],
    goal: Annotated[float, typer.Option(help="The value to reach, such as the unedited cell's.")],
    limits: Annotated[str, typer.Option(metavar="A,B", help="The factors to try.")] = "0.1,10",
    settings: options.Settings = None,
    where: options.Where = None,
    of: Annotated[
        str | None, typer.Option(help="The region whose value to bring back, if there are two.")
    ] = None,
    correction: options.Correction = None,
    spine_area: options.SpineArea = "representative",
    loading: Loading,
    membrane: Membrane,
    model: Model,
    output: Folder = None,
) -> None:
    """Find the factor on a conductance that brings a measure to a goal.

    The exit status is 1 if no factor within the limits does it.
    """
    import pandas as pd

    from neurosculpt.studies import rescue

    check_output(output)
    bounds: Any = tuple(options.numbers("--limits", limits))
    loaded = model.open(cell, loading, membrane, correction, spine_area)[0]
    chosen, place = _with_options(measure, settings), options.places(where)
    result = rescue(loaded, chosen, by, goal=goal, limits=bounds, where=place, of=of)
    names = ("measure", "by", "factor", "goal", "value", "reached")
    summary = pd.DataFrame([{name: getattr(result, name) for name in names}])
    deliver(result, summary, output, "rescue", [cell, loading.spines])
    if not result.reached:
        raise typer.Exit(1)


def _with_options(measure: str, settings: list[str] | None) -> Any:
    return options.chosen_measures(measure, options.typed_options(settings), ())
