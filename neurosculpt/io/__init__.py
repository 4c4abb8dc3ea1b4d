"""Morphologies and tables, to and from files."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.io._conventions import Conventions, axis_scales, checked_types
    from neurosculpt.io._headers import key, split_unit
    from neurosculpt.io._output import (
        check_folder,
        check_not_input,
        csv_bytes,
        csv_text,
        save_figure,
        whole_file,
        whole_files,
        write_csv,
    )
    from neurosculpt.io._text import as_path, read_bytes, read_text, unpacked_name
    from neurosculpt.io.morphologies import (
        HOC_SUFFIXES,
        Inspection,
        Morphology,
        inspect,
        inspection_table,
        is_morphology,
        microns_per_unit,
        place_spines,
        read_morphology,
        scaled_spines,
        soma_of_arbor,
        tell_doubtful_diameters,
        tell_doubtful_soma,
        write_cell,
        write_morphology,
    )
    from neurosculpt.io.tables import (
        CELL_COLUMNS,
        COLUMNS,
        LISTED_OPTIONS,
        OWN_OPTIONS,
        name_of,
        own_options,
        read_cell_list,
        read_listed_cells,
        read_table,
        read_waveform,
        spine_types,
        truth_of,
        waveform_table,
        where,
    )

export(__name__)
