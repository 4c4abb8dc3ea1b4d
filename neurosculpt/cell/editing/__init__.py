"""The one way to change a cell."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.editing._cutting import Loss
    from neurosculpt.cell.editing._editor import Editor
    from neurosculpt.cell.editing._fold import LEAKS, leak
    from neurosculpt.cell.editing._membranes import AxonPiece, Membrane
    from neurosculpt.cell.editing._one_edit import one_edit, spines_unfolded

export(__name__)
