"""`neurosculpt measure`."""

from __future__ import annotations

from neurosculpt._checks import resolve_seed
from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._model import Model
from neurosculpt.cli._show import note, show


@app.command()
@with_loading
def measure(
    *,
    cell: options.CellFile,
    correction: options.Correction = None,
    spine_area: options.SpineArea = "representative",
    measures: options.Measures = None,
    settings: options.Settings = None,
    frequencies: options.Frequencies = options.USUAL_FREQUENCIES,
    waveform: options.Waveform = None,
    loading: Loading,
    membrane: Membrane,
    model: Model,
    output: options.Output = None,
) -> None:
    """Measure size, input resistance, L_out, L_in, NBParea, or any other measure."""
    from neurosculpt.io import check_not_input
    from neurosculpt.studies import STANDARD, Context, read_measures, values_table

    inputs = [cell, loading.spines, waveform]
    if output is not None:
        check_not_input(output, inputs)
    hertz = options.numbers("--frequencies", frequencies)
    chosen = options.chosen_measures(measures, options.typed_options(settings), STANDARD)
    readouts = read_measures(chosen or STANDARD, frequencies=hertz, waveform=waveform)
    loaded, method = model.open(cell, loading, membrane, correction, spine_area)
    table = values_table(
        readouts.fixed_on(loaded, Context(resolve_seed(None))).measure(loaded).values
    )
    note(repr(loaded).strip("<>"))
    show(table.assign(spine_correction=method), output, inputs)
