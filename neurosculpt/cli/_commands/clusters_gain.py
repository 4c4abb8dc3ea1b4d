"""`neurosculpt clusters gain`."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt.cli._app import clusters
from neurosculpt.cli._cell_sets import Folder, check_output
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._options import CellFile, Correction, Region, Seed, account_for_spines
from neurosculpt.cli._positions import Alpha, Criterion, Inputs, Rule, finish
from neurosculpt.cli._show import show


@clusters.command("gain")
@with_loading
def gain(
    *,
    path: CellFile,
    inputs: Inputs = "is_input",
    shuffles: Annotated[int, typer.Option("--shuffles", help="For each cluster.")] = 20,
    shuffle_over: Annotated[
        str,
        typer.Option(
            "--shuffle-over",
            help="Spines at the same distance (recommended), or of the branch, stem or cell.",
        ),
    ] = "branch",
    nmda: Annotated[bool, typer.Option("--nmda/--no-nmda", help="NMDA beside AMPA.")] = True,
    weight: Annotated[
        float, typer.Option("--weight", help="Multiplies the synapse's conductances.")
    ] = 1.0,
    duration: Annotated[float, typer.Option("--duration", help="Of each run, in ms.")] = 100,
    dt: Annotated[float, typer.Option("--dt", help="The time step in ms.")] = 0.05,
    correction: Correction = None,
    criterion: Criterion = 10,
    rule: Rule = "sel",
    alpha: Alpha = 0.01,
    region: Region = None,
    seed: Seed = None,
    loading: Loading,
    membrane: Membrane,
    output: Folder = None,
) -> None:
    """Simulate each cluster of inputs against its linear sum."""
    from neurosculpt.clustering.inputs import cluster_gain

    check_output(output)
    cell = loading.open(path, membrane)
    account_for_spines(cell, correction)
    result = cluster_gain(
        cell,
        inputs,
        shuffles=shuffles,
        shuffle_over=shuffle_over,
        seed=seed,
        nmda=nmda,
        weight=weight,
        duration=duration,
        dt=dt,
        criterion=criterion,
        rule=rule,
        alpha=alpha,
        region=region,
    )
    show(result.summary)
    finish(result, seed, output, [path, loading.spines])
