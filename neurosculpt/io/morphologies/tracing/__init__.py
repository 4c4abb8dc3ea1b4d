"""A tracing as points: its units, its repairs, its soma and its sections."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.morphologies.tracing._contents import Morphology, Tracing
    from neurosculpt.io.morphologies.tracing._doubts import (
        tell_doubtful_diameters,
        tell_doubtful_soma,
    )
    from neurosculpt.io.morphologies.tracing._joining import as_stems, first_cell, one_tree
    from neurosculpt.io.morphologies.tracing._nodes import (
        APICAL,
        AXON,
        BASAL,
        KINDS,
        SOMA,
        Nodes,
        check_size,
        nearest_marked,
        nodes_of,
        parents_first,
        point_in_loop,
    )
    from neurosculpt.io.morphologies.tracing._repairs import with_diameters, without_stubs
    from neurosculpt.io.morphologies.tracing._sections import (
        as_saved,
        nearest_on_trees,
        section_names,
        soma_of_arbor,
        to_arbor,
        to_nodes,
    )
    from neurosculpt.io.morphologies.tracing._soma import (
        Soma,
        outline_of,
        soma_of_cones,
        soma_of_points,
    )
    from neurosculpt.io.morphologies.tracing._types import (
        with_known_types,
        with_named_types,
        without_ignored,
        without_spines,
    )
    from neurosculpt.io.morphologies.tracing._units import (
        UNITS,
        check_microns,
        microns_per_unit,
        named_unit,
        stated_unit,
    )

export(__name__)
