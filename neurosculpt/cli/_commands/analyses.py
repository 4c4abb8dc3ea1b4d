"""A command for each analysis whose record asks for one, such as `neurosculpt firing`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import make_dataclass
from typing import Annotated, Any

import typer

from neurosculpt._errors import InputError
from neurosculpt.cli import _options as options
from neurosculpt.cli._app import app
from neurosculpt.cli._cell_sets import Folder, check_output
from neurosculpt.cli._loading import Loading, Membrane, with_loading
from neurosculpt.cli._model import Model
from neurosculpt.cli._results import deliver
from neurosculpt.studies import ANALYSES, AnalysisRecord, option_value


def _command(record: AnalysisRecord) -> Callable[..., None]:
    def command(
        *,
        cell: options.CellFile,
        typed: Any,
        correction: options.Correction = None,
        spine_area: options.SpineArea = "representative",
        loading: Loading,
        membrane: Membrane,
        model: Model,
        output: Folder = None,
    ) -> None:
        check_output(output)
        texts = {name: text for name, text in vars(typed).items() if text is not None}
        files = {name: texts.pop(name) for name in record.files if name in texts}
        given = files | {name: option_value(text) for name, text in texts.items()}
        for name in record.lacking(given):
            raise InputError(f"The command lacks --{name}, which it needs; give it.")
        loaded = model.open(cell, loading, membrane, correction, spine_area)[0]
        result = record.function(loaded, **given)
        inputs = [cell, loading.spines, *files.values()]
        deliver(result, result.summary, output, record.name, inputs)

    flags = [
        (name, Annotated[str | None, typer.Option(metavar="VALUE", help=text)], None)
        for name, text in record.flags.items()
    ]
    command.__annotations__["typed"] = make_dataclass("Typed", flags)
    return with_loading(command)


for _record in ANALYSES.values():
    if _record.command:
        app.command(_record.name.replace("_", "-"), help=_record.command)(_command(_record))
