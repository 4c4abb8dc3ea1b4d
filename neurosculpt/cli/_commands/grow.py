"""`neurosculpt grow`."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt.cli import _options as options
from neurosculpt.cli import _remodeling as remodeling
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, with_loading


@app.command("grow")
@with_loading
def grow_command(
    *,
    path: options.CellFile,
    target: remodeling.TargetName,
    amount: Annotated[
        float | None,
        typer.Option("--amount", help="The share of the cell's (or --region's) length to add."),
    ] = None,
    region: options.Region = None,
    where: options.Where = None,
    method: remodeling.Method = "sample",
    side_branches: Annotated[
        bool,
        typer.Option(
            "--side-branches/--no-side-branches",
            help="Allow branches off old dendrite, which only approach Rall's rule.",
        ),
    ] = True,
    seed: options.Seed = None,
    distance: remodeling.Distance = None,
    step: remodeling.Step = None,
    control: remodeling.Control = None,
    treated: remodeling.Treated = None,
    loading: Loading,
    output: remodeling.Destination = None,
) -> None:
    """Add dendrite, shell by shell, to meet a target."""
    from neurosculpt.sculpt import grow, read_target

    plan = read_target(target, distance=distance, step=step, control=control, treated=treated)
    cell = loading.open(path)
    result = grow(
        cell,
        plan,
        amount=amount,
        region=region,
        where=options.places(where),
        method=method,
        side_branches=side_branches,
        seed=seed,
    )
    remodeling.deliver(cell, plan, result, output)
