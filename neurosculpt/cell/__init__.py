"""Live NEURON sections: building, wrapping, editing and undoing."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell._copies import fingerprint
    from neurosculpt.cell._figures import plot_cell, plot_change, plot_dendrogram, shading_of
    from neurosculpt.cell._sets import Member, groups_of, is_cell_list, members_of
    from neurosculpt.cell.building import load, load_pyramid, read_any, wrap
    from neurosculpt.cell.core import (
        Cell,
        Correction,
        LostPlace,
        Site,
        anatomy,
        began_without_spines,
        choose,
        committed_edits,
        correction_of,
        delete_lost,
        find_site,
        has_spine_sections,
        heads_by_spine,
        hold_in_place,
        input_files,
        is_in_template,
        is_place,
        is_wrapped,
        keeps_earlier_correction,
        lasting_site,
        lost_spines,
        parts_of,
        region_of_site,
        require_cell,
        settle_points,
        spine_count,
        spine_heads,
        spine_sites,
        spines_by_region,
        start_afresh,
        undisturbed,
        undo_back_to,
        unedited_arbor,
        where_as_text,
    )
    from neurosculpt.cell.editing import (
        LEAKS,
        AxonPiece,
        Editor,
        Loss,
        Membrane,
        leak,
        one_edit,
        spines_unfolded,
    )
    from neurosculpt.cell.live import (
        OWN_PREFIX,
        OWN_VECTORS,
        Edit,
        Journal,
        Passive,
        Variable,
        along,
        arcs,
        can_fork,
        centre_of,
        electrotonic_length,
        has_points,
        in_child,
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
        values_of,
        vector,
    )
    from neurosculpt.cell.simulating import (
        OPEN_CIRCUIT,
        SPIKE_MV,
        Globals,
        Probe,
        Rest,
        at_rest,
        read_globals,
        simulates,
    )

export(__name__)
