"""Models of spine type (Jammalamadaka et al. 2013)."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.clustering.types._classifying import (
        UNKNOWN,
        TypeReader,
        chosen_types,
        classify_spines,
    )
    from neurosculpt.clustering.types._features import names_files
    from neurosculpt.clustering.types._figures import type_figures
    from neurosculpt.clustering.types._models import SpineTypeModels, spine_type_models
    from neurosculpt.clustering.types._neighbour_model import NeighbourModel

export(__name__)
