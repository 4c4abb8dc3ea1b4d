"""`neurosculpt demo`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from neurosculpt.cli._app import app
from neurosculpt.cli._show import note, show


@app.command("demo")
def demo_command(
    output: Annotated[
        Path, typer.Option("-o", "--output", help="A folder for the tables, figure and report.")
    ] = Path("neurosculpt-demo"),
) -> None:
    """Prune NEURON's own pyramidal cell as stress would, and report."""
    from neurosculpt.pages import AMOUNT, check_demo_folder, run_experiment, write_outputs

    check_demo_folder(output)
    note(
        "Pruning NEURON's pyramidal cell, with simulated spines, as chronic stress does.\n"
        "The first run also compiles its inner loops, which takes a little longer."
    )
    result, table = run_experiment()
    note(f"\nBefore and after losing {AMOUNT:.0%} of its dendrite, corrected for spines:\n")
    show(table)
    note("\nDrawing the figure and the report.")
    page = write_outputs(result, table, output)
    note(f"Wrote the tables and before-after.png to {output}. Open {page} in a browser.")
