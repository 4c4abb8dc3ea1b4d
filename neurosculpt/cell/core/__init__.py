"""The `Cell`, and what it knows beside its sections."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.cell.core._access import (
        anatomy,
        began_without_spines,
        committed_edits,
        correction_of,
        delete_lost,
        has_spine_sections,
        heads_by_spine,
        hold_in_place,
        input_files,
        is_in_template,
        is_wrapped,
        keeps_earlier_correction,
        lost_spines,
        parts_of,
        settle_points,
        spine_count,
        spine_heads,
        spine_sites,
        spines_by_region,
        start_afresh,
        undisturbed,
        undo_back_to,
        unedited_arbor,
    )
    from neurosculpt.cell.core._cell import Cell, editor_of, idle_sections, require_cell
    from neurosculpt.cell.core._corrections import Correction, Fold, scaled
    from neurosculpt.cell.core._ledger import Ledger, Snapshot, hang_from
    from neurosculpt.cell.core._lifetime import free_orphans, was_left_corrected
    from neurosculpt.cell.core._names import DENDRITE, SPINE, named_label, settle_label
    from neurosculpt.cell.core._places import ROUNDING, LostPlace, Site
    from neurosculpt.cell.core._sites import (
        find_site,
        is_place,
        lasting_site,
        region_of_site,
        soma_middle,
        soma_segment,
    )
    from neurosculpt.cell.core._spine_table import (
        add_placed_spines,
        owners,
        public_table,
        with_regions,
        with_spines,
    )
    from neurosculpt.cell.core._where import choose, where_as_text

export(__name__)
