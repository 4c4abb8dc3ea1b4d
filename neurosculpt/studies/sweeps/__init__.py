"""Experiments: edits at several levels, many times over."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.sweeps._assembling import open_experiment, write_tables
    from neurosculpt.studies.sweeps._design import CONTROL, EDITED, UNEDITED, Sweep
    from neurosculpt.studies.sweeps._effects import keys_of, rows_with
    from neurosculpt.studies.sweeps._experiment import experiment
    from neurosculpt.studies.sweeps._factors import Factor
    from neurosculpt.studies.sweeps._folder import OUTPUTS, REPORT, own_file
    from neurosculpt.studies.sweeps._headline import (
        at_one_place,
        by_size,
        headline_rows,
        in_percent,
        is_exact,
        main_rows,
        row_labels,
        strongest,
    )
    from neurosculpt.studies.sweeps._manifest import MANIFEST, software_versions, stored_analyses
    from neurosculpt.studies.sweeps._one_cell import USUAL_MEASURES
    from neurosculpt.studies.sweeps._overview import overview_size
    from neurosculpt.studies.sweeps._result import Experiment
    from neurosculpt.studies.sweeps._revisiting import revisiting
    from neurosculpt.studies.sweeps._runner import Record, difference

export(__name__)
