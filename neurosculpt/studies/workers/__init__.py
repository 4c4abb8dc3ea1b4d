"""Running tasks in other processes."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.workers._job import Outcome, pack
    from neurosculpt.studies.workers._tasks import check_workers, map_tasks

export(__name__)
