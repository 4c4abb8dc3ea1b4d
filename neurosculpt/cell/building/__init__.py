"""Cells from files, and cells on the user's own models."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.building._load import load, read_any
    from neurosculpt.cell.building._passive import cell_from_arbor
    from neurosculpt.cell.building._pyramid import load_pyramid
    from neurosculpt.cell.building._wrap import wrap

export(__name__)
