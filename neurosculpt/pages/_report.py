"""One self-contained HTML page for a cell, a comparison or an experiment."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from neurosculpt._checks import resolve_seed, switch
from neurosculpt._errors import InputError, noting_warnings, warn
from neurosculpt._types import FilePath
from neurosculpt.cell import Cell, input_files
from neurosculpt.io import as_path, read_waveform, whole_file
from neurosculpt.pages._cell_page import cell_page
from neurosculpt.pages._experiment_page import experiment_page
from neurosculpt.pages._methods import references
from neurosculpt.pages._page import Page, render, without_folders
from neurosculpt.pages._view import require_plotly
from neurosculpt.studies import Experiment

if TYPE_CHECKING:
    import pandas as pd

    from neurosculpt.studies import Comparison

_SUFFIXES = (".html", ".htm")


def report(
    subject: Cell | Experiment | Comparison,
    path: FilePath = "report.html",
    *,
    title: str | None = None,
    waveform: FilePath | pd.DataFrame | None = None,
    seed: int | None = None,
    measures: Any = None,
    view: bool = False,
) -> Path:
    """Write one HTML page that opens with what was found, and needs no network.

    Parameters
    ----------
    subject : Cell, Experiment or Comparison
        A cell, which is measured as it is now, or the result of `experiment` or `compare`.
    path : path
        The file to write.
    title : str, optional
        The page's heading.
    waveform : path or pandas.DataFrame, optional
        For a cell, as in `backpropagation`.
    seed : int, optional
        For a cell, fixes the tests of clustering.
    measures : list, optional
        For a cell, as in `experiment`. The default is its anatomy, input resistance, attenuation
        and backpropagation, and for an active cell its firing.
    view : bool
        Add the 3-D `view` of the cell, or of an experiment's edited cell. Only then does the page
        run a script.

    Returns
    -------
    pathlib.Path
        The page.

    Examples
    --------
    >>> edits = {"cut": {"where": "tuft"}}
    >>> result = ns.experiment(ns.example(), edits, measures="input_resistance", replicates=1)
    >>> ns.report(result, "tuft.html").name
    'tuft.html'
    """
    return write_report(subject, path, title, waveform, seed, measures=measures, view=view)


def write_report(
    subject: Any,
    path: FilePath,
    title: str | None,
    waveform: FilePath | pd.DataFrame | None,
    seed: int | None,
    told: Iterable[str] = (),
    *,
    measures: Any = None,
    view: bool = False,
) -> Path:
    """`report`, with further warnings that the user has been `told` already."""
    if switch("view", view):
        require_plotly()
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"The report cannot be written to {path}; give a name that ends in .html.")
    inputs = [
        *(input_files(subject) if isinstance(subject, Cell) else getattr(subject, "_inputs", ()))
    ]
    if waveform is not None:
        read_waveform(waveform)
        inputs += [waveform] if isinstance(waveform, str | os.PathLike) else []
    with whole_file(path, inputs) as draft:
        with noting_warnings() as noted:
            page = _page(subject, waveform, seed, measures, view)
        known = [*told, *page.warnings]
        fresh = [message for message in noted if message not in known]
        page.warnings = [without_folders(message) for message in known + fresh]
        page.title = page.title if title is None else str(title)
        page.references = references(page.methods)
        # A file's name may hold bytes that are not text.
        draft.write_bytes(render(page).encode(errors="replace"))
    for message in fresh:
        warn(message)
    return as_path(path)


def _page(
    subject: Any,
    waveform: FilePath | pd.DataFrame | None,
    seed: int | None,
    measures: Any,
    view: bool,
) -> Page:
    if isinstance(subject, Cell):
        return cell_page(subject, resolve_seed(seed), waveform, measures, view)
    if waveform is not None or seed is not None:
        raise InputError("A waveform and a seed are for a report on a cell; leave them out.")
    if measures is not None:
        raise InputError("measures= is for a report on a cell; a study has its own.")
    if isinstance(subject, Experiment):
        return experiment_page(subject, view)
    if view:
        raise InputError("The 3-D view is for a report on a cell or an experiment; leave it out.")
    # Only a comparison needs the statistics that these import.
    from neurosculpt.pages._comparison_page import comparison_page
    from neurosculpt.studies import Comparison

    if isinstance(subject, Comparison):
        return comparison_page(subject)
    raise InputError(
        f"There is no report on a {type(subject).__name__}; give a Cell, or the result of "
        "ns.experiment, ns.open_experiment or ns.compare."
    )
