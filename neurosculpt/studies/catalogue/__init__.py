"""One record for each edit and each analysis, which every study and interface reads."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.catalogue._analyses import ANALYSES, STANDARD
    from neurosculpt.studies.catalogue._edits import EDITS
    from neurosculpt.studies.catalogue._labels import AXES, has_percent, label_of, without_unit
    from neurosculpt.studies.catalogue._reading import read_measures
    from neurosculpt.studies.catalogue._readouts import (
        WHOLE_CELL,
        Key,
        Measured,
        Readout,
        Readouts,
        key_table,
        values_table,
    )
    from neurosculpt.studies.catalogue._records import AnalysisRecord, Context, EditRecord, Levels
    from neurosculpt.studies.catalogue._stored import as_json, described
    from neurosculpt.studies.catalogue._text import option_value

export(__name__)
