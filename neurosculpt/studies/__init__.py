"""Whole studies: experiments on edits, and comparisons of groups."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.catalogue import (
        ANALYSES,
        EDITS,
        STANDARD,
        AnalysisRecord,
        Context,
        Key,
        Readout,
        Readouts,
        label_of,
        option_value,
        read_measures,
        values_table,
        without_unit,
    )
    from neurosculpt.studies.causes import LesionMap, Rescue, lesion_map, rescue
    from neurosculpt.studies.comparison import (
        FIGURE_FORMATS,
        KABASO_MEASURES,
        Comparison,
        compare,
        comparison_figures,
        findings,
        labels_of,
        leads_with_robust,
    )
    from neurosculpt.studies.sweeps import (
        CONTROL,
        EDITED,
        MANIFEST,
        OUTPUTS,
        REPORT,
        UNEDITED,
        USUAL_MEASURES,
        Experiment,
        Factor,
        Sweep,
        at_one_place,
        by_size,
        experiment,
        headline_rows,
        in_percent,
        is_exact,
        keys_of,
        main_rows,
        open_experiment,
        overview_size,
        own_file,
        revisiting,
        row_labels,
        rows_with,
        software_versions,
        stored_analyses,
        strongest,
        write_tables,
    )

export(__name__)
