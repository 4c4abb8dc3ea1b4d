"""What a remodelling should do to each shell."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.sculpt.targets._extent import warn_of_extent
    from neurosculpt.sculpt.targets._presets import PRESETS
    from neurosculpt.sculpt.targets._ratio import RatioDistribution
    from neurosculpt.sculpt.targets._shells import ELSEWHERE, Contents, Shells
    from neurosculpt.sculpt.targets._sources import TargetLike, measure_target, read_target
    from neurosculpt.sculpt.targets._target import STATISTICS, Target, changes_on, rows_on

export(__name__)
