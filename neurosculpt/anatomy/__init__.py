"""Morphometry: totals, Sholl analysis and scaling exponents."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.anatomy._figures import (
        EXPONENT_SYMBOLS,
        SHOLL_LABELS,
        log_log,
        plot_sholl,
        sholl_distance,
    )
    from neurosculpt.anatomy._scaling import Scaling, exponents_by_region, scaling_exponents
    from neurosculpt.anatomy._sholl import sholl
    from neurosculpt.anatomy._totals import morphometry
    from neurosculpt.anatomy._zones import EXPONENTS, ZONES

export(__name__)
