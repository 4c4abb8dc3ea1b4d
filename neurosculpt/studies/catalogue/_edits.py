"""The record of each edit. The command makes its edits in this order."""

from __future__ import annotations

import math

from neurosculpt._defaults import MAX_DENSITY, MAX_GROWTH
from neurosculpt.studies.catalogue._records import EditRecord, Levels

_ANY = (-math.inf, math.inf)
_RECORDS = (
    EditRecord(
        "sculpt",
        "set_membrane",
        "the membrane was replaced",
        noun="a new membrane",
        hoc="preset",
        levels=(
            Levels("preset", None, None, "membrane", "the {1}membrane {0}"),
            Levels("rm", _ANY, None, "membrane resistance (Ω·cm²)", "{1}Rm at {0} Ω·cm²"),
            Levels("ra", _ANY, None, "axial resistivity (Ω·cm)", "{1}Ra at {0} Ω·cm"),
            Levels("cm", _ANY, None, "capacitance (µF/cm²)", "{1}Cm at {0} µF/cm²"),
            Levels("e_leak", _ANY, None, "leak reversal (mV)", "the {1}leak reversing at {0} mV"),
            Levels("celsius", _ANY, None, "temperature (°C)", "{1}channels at {0} °C"),
        ),
        sets_up=True,
    ),
    EditRecord(
        "sculpt",
        "set_parts",
        "the parts of the apical tree were given",
        noun="parts",
        hoc="tuft",
        sets_up=True,
        reshapes=False,
    ),
    EditRecord(
        "sculpt",
        "cut",
        "dendrite was cut off with all that grew from it",
        noun="cutting",
        hoc="where region",
        levels=(Levels("where", None, None, "part cut off", "the {1}{0} cut off"),),
        flag="The parts to cut off, one for each level, as in none,tuft,oblique.",
        control="prune",
    ),
    EditRecord(
        "sculpt",
        "prune",
        "dendrites were pruned shell by shell by the method of Narayanan et al. 2005",
        noun="pruning",
        control="prune",
        hoc="target amount seed region",
        levels=(Levels("amount", (0, 1), 0, "length removed (%)", "{}% of the {}length removed"),),
    ),
    EditRecord(
        "sculpt",
        "grow",
        "dendrites were grown shell by shell, to a target as in Narayanan et al. 2005",
        noun="growth",
        control="grow",
        hoc="target amount seed region",
        levels=(Levels("amount", (0, MAX_GROWTH), 0, "length added (%)", "{}% more {}length"),),
    ),
    EditRecord(
        "sculpt",
        "add_spines",
        "simulated spines were added at random places",
        noun="added spines",
        hoc="density seed region",
        levels=(
            Levels(
                "density", (0, MAX_DENSITY), 0, "spines added (1/µm)", "{} {}spines added per µm"
            ),
        ),
        flag="Densities of simulated spines, per µm.",
    ),
    EditRecord(
        "sculpt",
        "thin_spines",
        "spines were removed at random",
        noun="spine loss",
        hoc="fraction seed region",
        levels=(
            Levels("fraction", (0, 1), 0, "spines removed (%)", "{}% of the {}spines removed"),
        ),
        flag="Shares of the spines to remove, as in 0,0.22.",
    ),
    EditRecord(
        "sculpt",
        "scale_diameters",
        "dendritic diameters were scaled",
        noun="new diameters",
        hoc="factor region",
        levels=(
            Levels("factor", (0.01, 100), 1, "diameter (% of original)", "{1}diameters at {0}%"),
        ),
        flag="Factors, as in 1,0.78.",
    ),
    EditRecord(
        "sculpt",
        "scale_membrane",
        "a property of the membrane was scaled",
        noun="a scaled membrane",
        hoc="name factor region",
        levels=(Levels("factor", (0, 1e6), 1, "(% of original)", "{1}at {0}%"),),
        flag="A range variable and its factors, as in g_pas=1,0.5.",
        reshapes=False,
    ),
    EditRecord(
        "sculpt",
        "correct_for_spines",
        "spine membrane was folded into the dendrites",
        noun="spine correction",
        hoc="method area spines_per_um",
        levels=(
            Levels("spines_per_um", (0, MAX_DENSITY), None, "spines (1/µm)", "{} {}spines per µm"),
        ),
        sets_up=True,
    ),
    EditRecord(
        "sculpt",
        "build_spines",
        "spines were built as sections",
        noun="explicit spines",
        hoc="area",
        sets_up=True,
    ),
    EditRecord(
        "physiology",
        "fit_membrane",
        "the leak and the capacitance were fitted to a recording",
        noun="a fitted membrane",
        hoc="input_resistance time_constant",
        levels=(
            Levels(
                "input_resistance", _ANY, None, "fitted input resistance (MΩ)", "{1}a fit to {0} MΩ"
            ),
            Levels("time_constant", _ANY, None, "fitted time constant (ms)", "{1}a fit to {0} ms"),
        ),
        sets_up=True,
        reshapes=False,
    ),
)
EDITS = {record.name: record for record in _RECORDS}
