"""One record for each edit and each analysis, which every study and interface reads."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.catalogue._analyses import ANALYSES, STANDARD
    from neurosculpt.studies.catalogue._edits import EDITS
    from neurosculpt.studies.catalogue._labels import label_of
    from neurosculpt.studies.catalogue._readouts import (
        WHOLE_CELL,
        Key,
        Readouts,
        key_table,
        read_measures,
        values_table,
    )
    from neurosculpt.studies.catalogue._records import EditRecord, Levels
    from neurosculpt.studies.catalogue._stored import as_json
    from neurosculpt.studies.catalogue._text import option_value

export(__name__)
