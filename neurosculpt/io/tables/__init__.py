"""Tables as people save them: spines, targets, waveforms and lists of cells."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.tables._cell_lists import (
        CELL_COLUMNS,
        LISTED_OPTIONS,
        OWN_OPTIONS,
        own_options,
        read_cell_list,
        read_listed_cells,
    )
    from neurosculpt.io.tables._spine_columns import ATTACH, COLUMNS, DERIVED, LENGTHS, OWN
    from neurosculpt.io.tables._spine_tables import read_spine_table
    from neurosculpt.io.tables._synapses import inputs_only, with_exact_ids
    from neurosculpt.io.tables._tables import name_of, read_table, where
    from neurosculpt.io.tables._waveform import read_waveform, waveform_table
    from neurosculpt.io.tables._words import names_spine_type, spine_types, truth_of

export(__name__)
