"""The record of each analysis. Tables list their measures in this order."""

from __future__ import annotations

from neurosculpt import anatomy, electrotonic, io
from neurosculpt.studies.catalogue._records import AnalysisRecord

_RECORDS = (
    AnalysisRecord(
        anatomy,
        "morphometry",
        "Lengths, areas and volumes are those of the shafts, as truncated cones.",
        family="morphometry",
        measures={
            "length_um": "Length (µm)",
            "area_um2": "Surface area (µm²)",
            "volume_um3": "Volume (µm³)",
            "branch_points": "Branch points",
            "tips": "Tips",
            "trunk_diameter_um": "Trunk diameter (µm)",
            "spines": "Spines",
            "spine_density_per_um": "Spine density (1/µm)",
            "spine_area_um2": "Spine area (µm²)",
            "spine_volume_um3": "Spine volume (µm³)",
            "stems": "Stems",
            "max_branch_order": "Highest branch order",
            "max_path_distance_um": "Farthest path distance (µm)",
            "mean_diameter_um": "Mean diameter (µm)",
        },
        hoc={"morphometry": "length_um region measure"},
        totals=(
            *("length_um", "area_um2", "volume_um3", "branch_points", "tips", "stems"),
            *("spines", "spine_area_um2", "spine_volume_um3"),
        ),
        extra=("stems", "max_branch_order", "max_path_distance_um", "mean_diameter_um"),
    ),
    AnalysisRecord(
        anatomy,
        "scaling_exponents",
        "Scaling exponents are log-log slopes against path distance, as in Kabaso et al. 2009.",
        family="scaling",
        measures={
            f"{zone}_d_{letter}": f"{zone.title()} d_{letter.upper()}"
            for zone in ("proximal", "medial")
            for letter in "mant"
        },
        table=lambda result: anatomy.exponents_by_region(result.summary),
    ),
    AnalysisRecord(
        electrotonic,
        "input_resistance",
        "The input resistance was found by the {method} method, with any gates {channels}.",
        family="electrotonic",
        measures={"input_resistance_mohm": "Input resistance (MΩ)"},
        hoc={"input_resistance": "input_resistance_mohm method"},
        region="soma",
    ),
    AnalysisRecord(
        electrotonic,
        "attenuation",
        "Following Kabaso et al. 2009, L_out and L_in are the natural logarithms of the voltage "
        "attenuation from the soma to a place and from there to the soma, averaged over dendritic "
        "{weight}. They have no unit, and were found from the impedances at rest at {frequencies} "
        "Hz, with any gates {channels}.",
        family="electrotonic",
        measures={"l_out": "L_out", "l_in": "L_in"},
        hoc={name: f"{name} region frequencies=0" for name in ("l_out", "l_in")},
        axis="frequency_hz",
    ),
    AnalysisRecord(
        electrotonic,
        "backpropagation",
        "For NBParea the soma was clamped to a spike, and the peak above rest was averaged over "
        "the branches at each path distance and then over distance.",
        family="electrotonic",
        measures={"nbp_area_mv": "NBParea (mV)"},
        hoc={"nbp_area": "nbp_area_mv region waveform"},
        files={"waveform": lambda given: io.waveform_table(given)},
    ),
)
ANALYSES = {record.name: record for record in _RECORDS}


# What `neurosculpt measure`, a comparison and the report on a cell give unless told otherwise.
STANDARD = [
    measure
    for name in ("morphometry", "input_resistance", "attenuation", "backpropagation")
    for measure in ANALYSES[name].measures
    if measure not in ANALYSES[name].extra
]
