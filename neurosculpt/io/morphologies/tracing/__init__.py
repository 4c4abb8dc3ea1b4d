"""A tracing as points: its units, its repairs, its soma and its sections."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.morphologies.tracing._contents import Morphology
    from neurosculpt.io.morphologies.tracing._joining import as_stems, one_tree
    from neurosculpt.io.morphologies.tracing._nodes import (
        KINDS,
        SOMA,
        Nodes,
        check_size,
        parents_first,
        roots_of,
    )
    from neurosculpt.io.morphologies.tracing._repairs import (
        with_diameters,
        with_known_types,
        without_stubs,
    )
    from neurosculpt.io.morphologies.tracing._sections import (
        as_saved,
        section_names,
        soma_of_arbor,
        to_arbor,
        to_nodes,
    )
    from neurosculpt.io.morphologies.tracing._soma import (
        Soma,
        outline_of,
        soma_of_contours,
        soma_of_points,
    )
    from neurosculpt.io.morphologies.tracing._units import (
        UNITS,
        check_microns,
        microns_per_unit,
        stated_unit,
    )

export(__name__)
