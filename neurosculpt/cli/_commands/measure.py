"""`neurosculpt measure`."""

from __future__ import annotations

from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._loading import Loading, Membrane, with_loading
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
    output: options.Output = None,
) -> None:
    """Measure size, input resistance, L_out, L_in and NBParea."""
    from neurosculpt.io import check_not_input
    from neurosculpt.studies import STANDARD, read_measures, values_table

    inputs = [cell, loading.spines, waveform]
    if output is not None:
        check_not_input(output, inputs)
    hertz = options.numbers("--frequencies", frequencies)
    chosen = options.chosen_measures(measures, options.typed_options(settings), STANDARD)
    readouts = read_measures(chosen or STANDARD, frequencies=hertz, waveform=waveform)
    loaded = loading.open(cell, membrane)
    method = options.account_for_spines(loaded, correction, spine_area)
    table = values_table(readouts.measure(loaded))
    note(repr(loaded).strip("<>"))
    show(table.assign(spine_correction=method), output, inputs)
