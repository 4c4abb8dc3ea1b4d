"""Experiments: edits at several levels, many times over."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.sweeps._design import CONTROL, EDITED, UNEDITED, Sweep
    from neurosculpt.studies.sweeps._experiment import USUAL_MEASURES, experiment, write_tables
    from neurosculpt.studies.sweeps._factors import Factor
    from neurosculpt.studies.sweeps._figures import select
    from neurosculpt.studies.sweeps._folder import OUTPUTS, REPORT
    from neurosculpt.studies.sweeps._manifest import MANIFEST, software_versions, stored_analyses
    from neurosculpt.studies.sweeps._result import Experiment, open_experiment

export(__name__)
