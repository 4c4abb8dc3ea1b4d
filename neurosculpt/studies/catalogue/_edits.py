"""The record of each edit. The command makes its edits in this order."""

from __future__ import annotations

from neurosculpt import sculpt
from neurosculpt._defaults import MAX_DENSITY, MAX_GROWTH
from neurosculpt.studies.catalogue._records import EditRecord, Levels

_RECORDS = (
    EditRecord(
        sculpt,
        "prune",
        "dendrites were pruned shell by shell by the method of Narayanan et al. 2005",
        noun="pruning",
        hoc="target amount seed region",
        levels=Levels("amount", (0, 1), 0, "length removed (%)", "{}% of the {}length removed"),
    ),
    EditRecord(
        sculpt,
        "grow",
        "dendrites were grown shell by shell, to a target as in Narayanan et al. 2005",
        noun="growth",
        hoc="target amount seed region",
        levels=Levels("amount", (0, MAX_GROWTH), 0, "length added (%)", "{}% more {}length"),
    ),
    EditRecord(
        sculpt,
        "add_spines",
        "simulated spines were added at random places",
        noun="added spines",
        hoc="density seed region",
        levels=Levels(
            "density", (0, MAX_DENSITY), 0, "spines added (1/µm)", "{} {}spines added per µm"
        ),
        flag="Densities of simulated spines, per µm.",
    ),
    EditRecord(
        sculpt,
        "thin_spines",
        "spines were removed at random",
        noun="spine loss",
        hoc="fraction seed region",
        levels=Levels("fraction", (0, 1), 0, "spines removed (%)", "{}% of the {}spines removed"),
        flag="Shares of the spines to remove, as in 0,0.22.",
    ),
    EditRecord(
        sculpt,
        "scale_diameters",
        "dendritic diameters were scaled",
        noun="new diameters",
        hoc="factor region",
        levels=Levels("factor", (0.01, 100), 1, "diameter (% of original)", "{1}diameters at {0}%"),
        flag="Factors, as in 1,0.78.",
    ),
    EditRecord(
        sculpt,
        "correct_for_spines",
        "spine membrane was folded into the dendrites",
        noun="spine correction",
        hoc="method area",
        sets_up=True,
    ),
    EditRecord(
        sculpt,
        "build_spines",
        "spines were built as sections",
        noun="explicit spines",
        hoc="area",
        sets_up=True,
    ),
)
EDITS = {record.name: record for record in _RECORDS}
