"""The file formats, each in a module of its own."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.morphologies.formats._asc import asc_text, take_apart
    from neurosculpt.io.morphologies.formats._morphio import read_asc_trees, read_h5, write_h5
    from neurosculpt.io.morphologies.formats._swc import parse_swc, swc_text

export(__name__)
