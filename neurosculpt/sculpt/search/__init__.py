"""What pruning and growth share: the search for a tree that meets a target, and its result."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.sculpt.search._figures import mirror_axis, mirrored_middles
    from neurosculpt.sculpt.search._refinement import (
        BRANCH_POINT_UM,
        SHORTEST_TWIG,
        goal_after,
        refine,
        with_total,
    )
    from neurosculpt.sculpt.search._remodeling import Remodeling, shell_table, warn_of_large_miss
    from neurosculpt.sculpt.search._request import Request, as_given, make_request
    from neurosculpt.sculpt.search._stretches import (
        TRACE,
        Stretches,
        contents_of,
        cuts_for,
        find_stretches,
        kept_children,
        up_to,
    )

export(__name__)
