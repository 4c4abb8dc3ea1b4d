"""Where an effect comes from, and what would undo it: lesion maps and rescues."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.causes._lesions import LesionMap, lesion_map
    from neurosculpt.studies.causes._rescue import Rescue, rescue

export(__name__)
