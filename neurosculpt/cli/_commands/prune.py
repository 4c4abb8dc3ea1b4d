"""`neurosculpt prune`."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt.cli import _options as options
from neurosculpt.cli import _remodeling as remodeling
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, with_loading


@app.command("prune")
@with_loading
def prune_command(
    *,
    path: options.CellFile,
    target: remodeling.TargetName,
    amount: Annotated[
        float | None,
        typer.Option("--amount", help="The share of the cell's (or --region's) length to remove."),
    ] = None,
    region: options.Region = None,
    where: options.Where = None,
    spare: Annotated[
        str | None, typer.Option("--spare", help="What must stay, in the words of --where.")
    ] = None,
    method: remodeling.Method = "sample",
    refine: Annotated[
        bool, typer.Option("--refine/--no-refine", help="Close the gap left by the paper's loop.")
    ] = True,
    seed: options.Seed = None,
    distance: remodeling.Distance = None,
    step: remodeling.Step = None,
    control: remodeling.Control = None,
    treated: remodeling.Treated = None,
    loading: Loading,
    output: remodeling.Destination = None,
) -> None:
    """Remove dendrite, shell by shell, to meet a target."""
    from neurosculpt.sculpt import prune, read_target

    plan = read_target(target, distance=distance, step=step, control=control, treated=treated)
    cell = loading.open(path)
    result = prune(
        cell,
        plan,
        amount=amount,
        region=region,
        where=options.places(where),
        spare=options.places(spare),
        method=method,
        refine=refine,
        seed=seed,
    )
    remodeling.deliver(cell, plan, result, output)
