"""Groups of cells, measured and compared."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.comparison._compare import KABASO_MEASURES, compare
    from neurosculpt.studies.comparison._comparison import FIGURE_FORMATS, Comparison
    from neurosculpt.studies.comparison._findings import findings
    from neurosculpt.studies.comparison._layout import comparison_figures
    from neurosculpt.studies.comparison._results import labels_of, leads_with_robust

export(__name__)
