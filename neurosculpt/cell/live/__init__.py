"""What NEURON holds: sections' shapes, membranes, synapses and lists, changed undoably."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.live._compiling import OWN_PREFIX, load_mechanisms, synapse_class
    from neurosculpt.cell.live._forking import can_fork, in_child, is_child
    from neurosculpt.cell.live._forms import CellName, Passive, electrotonic_length, give_form
    from neurosculpt.cell.live._hazards import (
        reaction_diffusion,
        refuse_multisplit,
        refuse_partition,
        refuse_reaction_diffusion,
        refuse_spread_network,
        tell_of_stale_geometry,
    )
    from neurosculpt.cell.live._hoc_values import run_hoc, section_list, values_of, vector
    from neurosculpt.cell.live._instances import (
        PointKind,
        has_point_processes,
        instances,
        kind_of,
        point_kinds,
    )
    from neurosculpt.cell.live._journal import Edit, Journal, uninterrupted
    from neurosculpt.cell.live._lists import (
        array_members,
        attributes,
        is_section_list,
        join_lists,
        leave_dictionaries,
        leave_lists,
    )
    from neurosculpt.cell.live._membrane import (
        Variable,
        copy_membrane,
        fixed_parameters,
        is_global,
        is_passive,
        mechanisms,
        parameters,
        point_variables,
        read_each,
        read_values,
        set_values,
        settable_names,
        take_out,
        variables,
    )
    from neurosculpt.cell.live._nmodl import declarations
    from neurosculpt.cell.live._parked import OWN_HANDLERS, tell_of_changes, watch_parked
    from neurosculpt.cell.live._shape_cache import ShapeCache
    from neurosculpt.cell.live._shapes import (
        OWN_VECTORS,
        along,
        arcs,
        centre_of,
        has_points,
        pin,
        read_shape,
        resample,
        reshape,
        shortened,
        with_length,
        write_shape,
    )
    from neurosculpt.cell.live._synapses import (
        delete,
        detach_netcons,
        exists,
        keep_order,
        point_processes,
        section_of,
        silence,
        voltage_source,
    )
    from neurosculpt.cell.live._watchers import pointers_into, recorded_places

export(__name__)
