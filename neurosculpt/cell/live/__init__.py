"""What NEURON holds: sections' shapes, membranes, synapses and lists, changed undoably."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.live._compiling import synapse_class
    from neurosculpt.cell.live._forms import CellName, Passive, electrotonic_length, give_form
    from neurosculpt.cell.live._hoc_values import run_hoc, section_list, vector
    from neurosculpt.cell.live._instances import PointKind, instances, kind_of, point_kinds
    from neurosculpt.cell.live._journal import Edit, Journal, uninterrupted
    from neurosculpt.cell.live._lists import attributes, is_section_list, join_lists, leave_lists
    from neurosculpt.cell.live._membrane import (
        Variable,
        copy_membrane,
        is_passive,
        mechanisms,
        parameters,
        point_variables,
        read_each,
        read_values,
        set_values,
        variables,
    )
    from neurosculpt.cell.live._nmodl import declarations
    from neurosculpt.cell.live._shape_cache import ShapeCache
    from neurosculpt.cell.live._shapes import (
        OWN_VECTORS,
        along,
        arcs,
        has_points,
        outwards,
        pin,
        read_shape,
        resample,
        reshape,
        shortened,
        with_length,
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
