"""The HTML reports, and the demo."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.pages._demo import QUESTION, check_demo_folder, run_experiment, write_outputs
    from neurosculpt.pages._findings import findings
    from neurosculpt.pages._report import report, write_report
    from neurosculpt.pages._view import require_plotly, view

export(__name__)
