"""A morphology file of any format but HOC, known by its contents."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from neurosculpt._errors import InputError, warn
from neurosculpt._types import FilePath
from neurosculpt.arbor import with_apical
from neurosculpt.io._conventions import Conventions
from neurosculpt.io._text import as_path, decode, read_unpacked, unpacked_name
from neurosculpt.io._xml import parse_xml
from neurosculpt.io.morphologies._assembly import assemble
from neurosculpt.io.morphologies.formats import (
    FOREIGN_SUFFIXES,
    foreign_format,
    read_asc,
    read_h5_or_container,
    read_neurolucida_xml,
    read_neuroml,
    read_swc,
    read_traces,
)
from neurosculpt.io.morphologies.tracing import Morphology, Tracing, section_names

# Files with these suffixes are programs, and reading one runs it.
HOC_SUFFIXES = (".hoc", ".nrn")
MORPHOLOGY_SUFFIXES = (".swc", ".eswc", ".asc", ".h5", ".xml", ".nml", ".traces", *HOC_SUFFIXES)
_XML_READERS = {
    "mbf": read_neurolucida_xml,
    "tracings": read_traces,
    "neuroml": read_neuroml,
    "morphml": read_neuroml,
}


def read_morphology(
    path: FilePath,
    *,
    apical: str | None = None,
    scale: float | Sequence[float] = 1.0,
    radius_scale: float | None = None,
    types: Mapping[Any, str] | str | None = None,
) -> Morphology:
    """The cell in a file, which may be compressed with gzip. The keywords are those of `load`."""
    path, given = as_path(path, "morphology"), Conventions.checked(scale, radius_scale, types)
    data = read_unpacked(path)
    try:
        tracing = _read_tracing(data, path)
    except InputError as error:
        raise foreign_format(data, path) or error from None
    morphology = assemble(tracing, given, path)
    if not morphology.arbor.regions:
        warn(f"{path} has no dendrites; if its type codes are its own, name them with types=.")
    if apical is None:
        return morphology
    arbor = with_apical(morphology.arbor, apical)
    return replace(morphology, arbor=replace(arbor, names=section_names(arbor.region.tolist())))


def is_morphology(source: FilePath | pd.DataFrame) -> bool:
    """Whether a file is a reconstruction, and not a table. It may be one that is not read."""
    if isinstance(source, pd.DataFrame):
        return False
    return unpacked_name(source).suffix.lower() in (*MORPHOLOGY_SUFFIXES, *FOREIGN_SUFFIXES)


def _read_tracing(data: bytes, path: Path) -> Tracing:
    """Tell by the contents, since files are misnamed, and where those don't say, by the suffix."""
    suffix = unpacked_name(path).suffix.lower()
    if data.startswith(b"\x89HDF") or suffix == ".h5":
        return read_h5_or_container(data, path)
    text = decode(data, path)[0]
    top = text[:20_000]
    if top.lstrip().startswith("<"):
        return _read_xml(text, path)
    if re.search(r'^[ \t]*\([ \t]*(?:[("]|-?\d|ImageCoords)', top, re.MULTILINE):
        return read_asc(text, path)
    is_asc = suffix == ".asc" and not re.search(r"^[ \t]*\d+[ \t]+\d", top, re.MULTILINE)
    return (read_asc if is_asc else read_swc)(text, path)


def _read_xml(text: str, path: Path) -> Tracing:
    if re.search(r"<(?:!doctype\s+)?html\b", text[:1000], re.I):
        raise InputError(f"{path} is a web page, not a tracing; download the file itself.")
    root = parse_xml(text, path)
    if root.tag not in _XML_READERS:
        raise InputError(
            f"{path} is XML that starts with <{root.tag[:40]}>, and so not Neurolucida's, SNT's or "
            "NeuroML; export the cell as one of those or as SWC."
        )
    return _XML_READERS[root.tag](root)
