"""`neurosculpt clusters inputs`."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt.cli._app import clusters
from neurosculpt.cli._cell_sets import Folder, check_output
from neurosculpt.cli._loading import Loading, with_loading
from neurosculpt.cli._options import Region, Seed
from neurosculpt.cli._positions import (
    Alpha,
    Criterion,
    Inputs,
    Length,
    Rule,
    Source,
    finish,
    open_source,
)
from neurosculpt.cli._show import note, readable, show


@clusters.command("inputs")
@with_loading
def inputs_command(
    *,
    path: Source,
    inputs: Inputs = "is_input",
    criterion: Criterion = 10,
    rule: Rule = "sel",
    alpha: Alpha = 0.01,
    min_length: Annotated[
        float, typer.Option("--min-length", help="Of a segment in the test over segments, in µm.")
    ] = 20,
    shuffles: Annotated[
        int, typer.Option("--shuffles", help="For the nearest-neighbour test; 0 skips it.")
    ] = 1000,
    shuffle_within: Annotated[
        float | None,
        typer.Option("--shuffle-within", help="Shuffle within so many µm; 20 is recommended."),
    ] = None,
    region: Region = None,
    seed: Seed = None,
    length: Length = None,
    loading: Loading,
    output: Folder = None,
) -> None:
    """Find clusters of the spines that receive one kind of input."""
    from neurosculpt.clustering.inputs import input_clusters

    check_output(output)
    source, files = open_source(path, loading)
    result = input_clusters(
        source,
        inputs,
        criterion=criterion,
        rule=rule,
        alpha=alpha,
        min_length=min_length,
        shuffles=shuffles,
        shuffle_within=shuffle_within,
        seed=seed,
        region=region,
        length=length,
        columns=loading.headers if source is path else None,
    )
    show(result.ensembles.drop(columns=["first", "last", "end_um"]))
    note(f"\n{readable(result.summary)}")
    if len(result.segment_test):
        note(f"\nThe test over segments:\n{readable(result.segment_test)}")
    finish(result, seed, output, files)
