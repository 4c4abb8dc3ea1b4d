"""The HDF5 containers of morph-spines: H5 morphologies, each with a table of spines."""

from __future__ import annotations

import io
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neurosculpt._errors import InputError, warn
from neurosculpt.io._extras import format_library
from neurosculpt.io._text import MAX_UNPACKED_BYTES
from neurosculpt.io.morphologies.tracing import Tracing
from neurosculpt.io.tables import ATTACH, OWN

_COLUMNS = {
    **dict(zip((f"afferent_surface_{axis}" for axis in "xyz"), OWN, strict=True)),
    **dict(zip((f"afferent_center_{axis}" for axis in "xyz"), ATTACH, strict=True)),
    "spine_length": "length_um",
    "spine_neck_diameter": "neck_diameter_um",
    "spine_volume": "spine_volume",
    "spine_type": "type",
}
_FAILURES = (OSError, KeyError, ValueError, TypeError, RuntimeError, IndexError, OverflowError)


def read_h5_or_container(data: bytes, path: Path) -> Tracing:
    """An H5 morphology, or the first cell of a container."""
    from neurosculpt.io.morphologies.formats._morphio import read_h5

    try:
        return read_h5(data, path)
    except InputError:
        # The names of an HDF5 file's groups stand in it as plain text.
        if b"morphology" not in data or not data.startswith(b"\x89HDF"):
            raise
    h5py = format_library("h5py", f"{path} seems to be a morph-spines container")
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            cells = _member(file, "morphology")
            name, *others = sorted(cells)
            plain = _as_file(_member(cells, name))
            has_table = "edges" in file and name in _member(file, "edges")
            spines = _spines(_member(_member(file, "edges"), name)) if has_table else None
    except _FAILURES as error:
        raise InputError(
            f"{path} is not a readable H5 morphology or morph-spines container "
            f"({' '.join(str(error).split())[:200]}). Copy or export it again."
        ) from error
    if others:
        warn(f"{path} holds {len(others) + 1:,} cells, and the first alone, {name}, was loaded.")
    tracing = read_h5(plain, path)
    return replace(
        tracing, notes=[f"A morph-spines container, in {tracing.notes[0]}"], spines=spines
    )


def _member(group: Any, name: str) -> Any:
    import h5py

    if not isinstance(group, h5py.Group) or name not in group:
        raise ValueError(f"it has no {name}")
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"{name} is a link, which is not followed")
    return group[name]


def _values(group: Any, name: str) -> Any:
    """A dataset, if it is of a sensible size and lies in the file itself."""
    import h5py

    dataset = _member(group, name)
    if not isinstance(dataset, h5py.Dataset) or dataset.is_virtual or dataset.external:
        raise ValueError(f"{name} is not an array in this file")
    if math.prod(dataset.shape) * dataset.dtype.itemsize > MAX_UNPACKED_BYTES:
        raise ValueError(f"{name} is over the limit of {MAX_UNPACKED_BYTES:,} bytes")
    return np.atleast_1d(dataset[()])


def _as_file(cell: Any) -> bytes:
    """One cell of a container as an H5 file of its own."""
    import h5py

    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file["points"] = _values(cell, "points").astype(np.float32)
        file["structure"] = _values(cell, "structure").astype(np.int32)
    return buffer.getvalue()


def _spines(group: Any) -> pd.DataFrame | None:
    """A table has a dataset for each column or, in version 0.1, pandas' blocks of columns."""
    columns = {name: _values(group, name) for name in _COLUMNS if name in group}
    for block in (name for name in group if name.endswith("_items")):
        values = _values(group, f"{block.removesuffix('items')}values")
        # pandas pickles its columns of text, and to unpickle would be to run the file as a program.
        if values.dtype.kind in "iuf" and values.ndim == 2:
            columns |= zip(_values(group, block).astype(str).tolist(), values.T, strict=True)
    if not set(group) - {"metadata"}:
        return None
    if not any({*names} <= {_COLUMNS.get(name) for name in columns} for names in (OWN, ATTACH)):
        raise ValueError("its table of spines has no afferent_center_x, _y and _z")
    table = pd.DataFrame(
        {
            ours: columns[name].astype(str if ours == "type" else np.float64)
            for name, ours in _COLUMNS.items()
            if name in columns
        }
    )
    return table if len(table) else None
