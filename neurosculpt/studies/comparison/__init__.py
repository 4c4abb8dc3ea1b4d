"""Groups of cells, measured and compared."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.studies.comparison._compare import KABASO_MEASURES, compare
    from neurosculpt.studies.comparison._comparison import FIGURE_FORMATS, Comparison
    from neurosculpt.studies.comparison._figures import comparison_figures
    from neurosculpt.studies.comparison._group_statistics import ALPHA

export(__name__)
