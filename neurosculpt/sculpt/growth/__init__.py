"""Adding dendrite."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.sculpt.growth._grow import grow

export(__name__)
