"""The one way to change a cell."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.editing._cutting import Loss
    from neurosculpt.cell.editing._editor import Editor, one_edit, spines_unfolded
    from neurosculpt.cell.editing._fold import LEAKS, leak
    from neurosculpt.cell.editing._membranes import AxonPiece, Membrane

export(__name__)
