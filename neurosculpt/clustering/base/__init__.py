"""What the tests of clustering share: spiny cells, stems and branches."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.clustering.base._along_branches import (
        CLUSTERED,
        Layout,
        branch_name,
        figures_of,
        on_cell,
        on_dendrogram,
        on_lines,
        one_branch,
        rows_of,
    )
    from neurosculpt.clustering.base._branch_sources import read_branches
    from neurosculpt.clustering.base._line_checks import (
        END_SLACK,
        SMALLEST_CLUSTER,
        TOLERANCE,
        checked_mask,
        checked_numbers,
        positions_on_branch,
    )
    from neurosculpt.clustering.base._neighbours import nearest_neighbours, nearest_on_stem
    from neurosculpt.clustering.base._position_tables import Lengths, is_position_table
    from neurosculpt.clustering.base._samples import (
        LEVEL,
        binomial_tail,
        comparison_columns,
        expected_counts,
        in_columns,
        independence,
        mean_and_sem,
        most_welch_df,
        rank_sum,
        two_samples,
    )
    from neurosculpt.clustering.base._spiny_branches import (
        POSITION,
        SpinyBranches,
        with_classes,
        with_inputs,
    )
    from neurosculpt.clustering.base._spiny_cells import SpinyCell, lacks_length, spiny_cells
    from neurosculpt.clustering.base._stems import Stem, count_layers, stem_of, unfold

export(__name__)
