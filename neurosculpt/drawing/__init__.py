"""The look that figures share, and the drawing of an arbor or a dendrogram."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.drawing import _style as style
    from neurosculpt.drawing._dendrogram import dendrogram_rows, draw_dendrogram
    from neurosculpt.drawing._shading import Shading, shading_at, shading_from_table
    from neurosculpt.drawing._style import (
        BAND,
        INK,
        MUTED,
        PALETTE,
        axis,
        legend,
        panels,
        plain,
        say,
    )
    from neurosculpt.drawing._tree import Strokes, draw_arbor, draw_change, frame, project, strokes

export(__name__)
