"""The read-only section graph, and geometry on it."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.arbor._arbor import Arbor, chosen_regions, make_arbor, require_3d
    from neurosculpt.arbor._arrays import cone_area, cone_volume, ranges, share
    from neurosculpt.arbor._changes import Cuts, Shoot, kept_shares, protected_lengths
    from neurosculpt.arbor._dendrites import DENDRITIC, true_attachment
    from neurosculpt.arbor._marks import Marks
    from neurosculpt.arbor._names import matching, short_name
    from neurosculpt.arbor._parts import PARTS, branch_classes, parts_as_given, parts_by_rule, trunk
    from neurosculpt.arbor._places import Places, nearest, on_branches, on_sections
    from neurosculpt.arbor._regions import with_apical
    from neurosculpt.arbor._shells import (
        DISTANCES,
        Pieces,
        branch_ends,
        cut_into_shells,
        distance_of,
        even_bounds,
        extent,
        shell_of,
    )
    from neurosculpt.arbor._spine_shapes import SHAFT, SPINE_SIZES, on_shaft, spine_shapes

export(__name__)
