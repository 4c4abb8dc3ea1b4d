"""Live NEURON sections: building, wrapping, editing and undoing."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell._copies import fingerprint
    from neurosculpt.cell._figures import plot_cell, plot_change, plot_dendrogram
    from neurosculpt.cell._sets import Member, groups_of, members_of
    from neurosculpt.cell.building import load, load_pyramid, read_any, wrap
    from neurosculpt.cell.core import (
        Cell,
        Correction,
        anatomy,
        choose,
        correction_of,
        find_site,
        has_spine_sections,
        heads_by_spine,
        hold_in_place,
        input_files,
        is_place,
        is_wrapped,
        keeps_earlier_correction,
        lost_spines,
        parts_of,
        region_of_site,
        require_cell,
        spine_heads,
        spine_sites,
        start_afresh,
        unedited_arbor,
        where_as_text,
    )
    from neurosculpt.cell.editing import LEAKS, AxonPiece, Editor, Loss, Membrane, leak, one_edit
    from neurosculpt.cell.live import (
        OWN_PREFIX,
        OWN_VECTORS,
        Edit,
        Journal,
        Passive,
        Variable,
        along,
        arcs,
        centre_of,
        has_points,
        instances,
        is_global,
        is_passive,
        load_mechanisms,
        mechanisms,
        read_shape,
        read_values,
        run_hoc,
        section_list,
        set_values,
        settable_names,
        synapse_class,
        vector,
    )
    from neurosculpt.cell.simulating import (
        OPEN_CIRCUIT,
        SPIKE_MV,
        Globals,
        NoRest,
        Probe,
        Rest,
        at_rest,
        read_globals,
        simulates,
    )

export(__name__)
