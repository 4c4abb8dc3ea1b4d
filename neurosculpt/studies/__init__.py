"""Whole studies: experiments on edits, and comparisons of groups."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.catalogue import (
        ANALYSES,
        EDITS,
        STANDARD,
        Key,
        Readouts,
        label_of,
        option_value,
        read_measures,
        values_table,
    )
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
        experiment,
        open_experiment,
        select,
        software_versions,
        stored_analyses,
        write_tables,
    )

export(__name__)
