"""Morphologies and tables, to and from files."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io._headers import key, split_unit
    from neurosculpt.io._output import (
        check_folder,
        check_not_input,
        csv_text,
        save_figure,
        whole_file,
        write_csv,
    )
    from neurosculpt.io._text import as_path, read_bytes, read_text
    from neurosculpt.io.morphologies import (
        HOC_SUFFIXES,
        MORPHOLOGY_SUFFIXES,
        Inspection,
        Morphology,
        inspect,
        inspection_table,
        is_morphology,
        place_spines,
        read_morphology,
        write_cell,
        write_morphology,
    )
    from neurosculpt.io.tables import (
        CELL_COLUMNS,
        COLUMNS,
        OWN_OPTIONS,
        name_of,
        own_options,
        read_cell_list,
        read_listed_cells,
        read_table,
        read_waveform,
        spine_types,
        waveform_table,
        where,
    )

export(__name__)
