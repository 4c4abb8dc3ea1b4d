"""`neurosculpt demo`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from neurosculpt.cli._app import app
from neurosculpt.cli._show import note, show, tell


@app.command("demo")
def demo_command(
    output: Annotated[
        Path, typer.Option("-o", "--output", help="A folder for the tables, figure and report.")
    ] = Path("neurosculpt-demo"),
) -> None:
    """Ask one question of NEURON's own pyramidal cell, and answer it."""
    from neurosculpt.pages import (
        QUESTION,
        check_demo_folder,
        findings,
        run_experiment,
        write_outputs,
    )

    check_demo_folder(output)
    note(
        f"{QUESTION}\nThe cell is NEURON's own, with simulated spines, and the loss follows the "
        "pattern of chronic stress.\nThe first run also compiles its inner loops, which takes a "
        "little longer."
    )
    result, table = run_experiment()
    note("\nOne replicate before and after, corrected for spines:\n")
    show(table)
    page = write_outputs(result, table, output)
    tell(findings(result))
    note(f"Wrote the tables and before-after.png to {output}. Open {page} in a browser.")
