"""Giving a cell a membrane, and scaling its channels."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.sculpt.membranes._scale import range_variable, scale_membrane
    from neurosculpt.sculpt.membranes._set import set_membrane

export(__name__)
