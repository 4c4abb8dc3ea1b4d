"""The edits: targets, pruning, growth, spines and diameters."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.sculpt._cut import cut
    from neurosculpt.sculpt._diameters import scale_diameters
    from neurosculpt.sculpt._example import example
    from neurosculpt.sculpt._parts import set_parts
    from neurosculpt.sculpt._spine_membrane import build_spines, correct_for_spines
    from neurosculpt.sculpt._spines import add_spines, thin_spines
    from neurosculpt.sculpt._zone import NothingThere, chosen_edges, chosen_segments, recorded
    from neurosculpt.sculpt.growth import grow
    from neurosculpt.sculpt.membranes import range_variable, scale_membrane, set_membrane
    from neurosculpt.sculpt.pruning import PruningEnsemble, prune, pruning_ensemble
    from neurosculpt.sculpt.search import Remodeling
    from neurosculpt.sculpt.targets import (
        PRESETS,
        RatioDistribution,
        Target,
        measure_target,
        read_target,
    )

export(__name__)
