"""`neurosculpt clusters c-score`."""

from __future__ import annotations

from typing import Annotated

import typer

from neurosculpt.cli._app import clusters
from neurosculpt.cli._cell_sets import Folder, check_output
from neurosculpt.cli._loading import Loading, with_loading
from neurosculpt.cli._options import Region, Seed, numbers
from neurosculpt.cli._positions import Length, Source, finish, open_source
from neurosculpt.cli._show import note, readable, show

_MAIN = ["branch_class", "length_um", "spines", "ties", "clustered", "c_score", "too_sparse"]


@clusters.command("c-score")
@with_loading
def c_score(
    *,
    path: Source,
    simulations: Annotated[
        int, typer.Option("--simulations", help="Random copies of each branch.")
    ] = 5000,
    thresholds: Annotated[
        str, typer.Option("--thresholds", help="C-scores above these are high; with commas.")
    ] = "0.9,0.95",
    cutoff: Annotated[
        float, typer.Option("--cutoff", help="The limit on a link's inconsistency.")
    ] = 0.75,
    classes: Annotated[
        str | None, typer.Option("--classes", help="A column with your own classes of branch.")
    ] = None,
    trim_ends: Annotated[
        bool, typer.Option("--trim-ends", help="Score only the stretch with spines; recommended.")
    ] = False,
    region: Region = None,
    seed: Seed = None,
    length: Length = None,
    loading: Loading,
    output: Folder = None,
) -> None:
    """Score each branch's spine clusters against random copies."""
    from neurosculpt.clustering.c_scores import C_SCORE_POWER, spine_clusters

    check_output(output)
    source, inputs = open_source(path, loading)
    result = spine_clusters(
        source,
        simulations=simulations,
        seed=seed,
        thresholds=numbers("--thresholds", thresholds),
        cutoff=cutoff,
        classes=classes,
        trim_ends=trim_ends,
        region=region,
        length=length,
        columns=loading.headers if source is path else None,
    )
    names = [name for name in ("cell", "branch", "section") if name in result.branches]
    show(result.branches[names + _MAIN])
    note(f"\nThe binomial test for highly clustered branches:\n{readable(result.summary)}")
    note(f"{C_SCORE_POWER} See: neurosculpt clusters k --r 10 --intensity fit")
    if output is not None:
        note("In statistics.csv and type-densities.csv, go by p_selection; p is partly circular.")
    finish(result, seed, output, inputs)
