"""Tables as people save them: spines, targets, waveforms and lists of cells."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io.tables._cell_lists import (
        CELL_COLUMNS,
        OWN_OPTIONS,
        own_options,
        read_cell_list,
        read_listed_cells,
    )
    from neurosculpt.io.tables._spine_columns import ATTACH, COLUMNS, DERIVED, LENGTHS, NUMERIC, OWN
    from neurosculpt.io.tables._tables import name_of, read_table, where
    from neurosculpt.io.tables._waveform import read_waveform, waveform_table
    from neurosculpt.io.tables._words import spine_types

export(__name__)
