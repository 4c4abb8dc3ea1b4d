"""The record of each analysis. Tables list their measures in this order."""

from __future__ import annotations

import math

from neurosculpt import anatomy, io, physiology
from neurosculpt.studies.catalogue._preparing import (
    choose_currents,
    fix_goal,
    fix_seed,
    tell_of_frozen_gates,
)
from neurosculpt.studies.catalogue._records import AnalysisRecord

_RECORDS: tuple[AnalysisRecord, ...] = (
    AnalysisRecord(
        "anatomy",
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
        "anatomy",
        "scaling_exponents",
        "Scaling exponents are log-log slopes against path distance, as in Kabaso et al. 2009.",
        family="scaling",
        measures={
            f"{zone}_d_{letter}": f"{zone.title()} d_{letter.upper()}"
            for zone in ("proximal", "medial")
            for letter in "mant"
        },
        table=lambda result: [anatomy.exponents_by_region(result.summary)],
    ),
    AnalysisRecord(
        "electrotonic",
        "input_resistance",
        "The input resistance was found at rest, by default from the impedance at 0 Hz with any "
        "gates frozen.",
        family="electrotonic",
        measures={"input_resistance_mohm": "Input resistance (MΩ)"},
        hoc={"input_resistance": "input_resistance_mohm method"},
        region="soma",
        prepare=tell_of_frozen_gates,
    ),
    AnalysisRecord(
        "electrotonic",
        "time_constant",
        "The time constant is the slowest with which the soma returns to rest.",
        family="electrotonic",
        measures={"time_constant_ms": "Time constant (ms)"},
        hoc={"time_constant": "time_constant_ms"},
        region="soma",
    ),
    AnalysisRecord(
        "electrotonic",
        "attenuation",
        "Following Kabaso et al. 2009, L_out and L_in are the natural logarithms of the voltage "
        "attenuation from the soma to a place and from there to the soma, averaged over dendritic "
        "{weight}. They have no unit, and were found from the impedances at rest at {frequencies} "
        "Hz, with any gates {channels}.",
        family="electrotonic",
        measures={"l_out": "L_out", "l_in": "L_in"},
        hoc={name: f"{name} region frequencies=0" for name in ("l_out", "l_in")},
        axis="frequency_hz",
        drawn=True,
    ),
    AnalysisRecord(
        "electrotonic",
        "backpropagation",
        "For NBParea the soma was clamped to a spike, unless the spike was evoked, and the peak "
        "above rest was averaged over the branches at each path distance and then over distance.",
        family="electrotonic",
        measures={
            "nbp_area_mv": "NBParea (mV)",
            "failure_distance_um": "Distance at which the spike fails (µm)",
        },
        hoc={"nbp_area": "nbp_area_mv region waveform"},
        files={"waveform": lambda given: io.waveform_table(given)},
        extra=("failure_distance_um",),
        drawn=True,
    ),
    AnalysisRecord(
        "physiology",
        "rheobase",
        "The rheobase is the least current, to 0.5%, that gave a spike within a step of {duration} "
        "ms.",
        family="physiology",
        measures={"rheobase_na": "Rheobase (nA)"},
        hoc={"rheobase": "rheobase_na duration"},
        region="soma",
    ),
    AnalysisRecord(
        "physiology",
        "firing",
        "Current steps of {duration} ms were injected from rest, with a time step of {dt} ms. "
        "Spikes are upward crossings of −20 mV at the soma, and their features are those of eFEL.",
        family="physiology",
        measures={
            "spikes": "Spikes",
            "rate_hz": "Firing rate (Hz)",
            "latency_ms": "First-spike latency (ms)",
            "adaptation": "Adaptation index",
            "burstiness": "Burstiness",
            "bursts": "Bursts",
            "threshold_mv": "Spike threshold (mV)",
            "height_mv": "Spike height (mV)",
            "width_ms": "Spike width (ms)",
            "block": "Depolarisation block",
            "steady_mv": "Steady voltage (mV)",
            "sag_mv": "Sag (mV)",
            "rest_mv": "Resting voltage (mV)",
            "spontaneous_hz": "Spontaneous rate (Hz)",
        },
        hoc={"firing": "spikes currents measure duration"},
        axis="current_na",
        region="soma",
        table=lambda r: [r.summary, {"rest_mv": [r.rest_mv], "spontaneous_hz": [r.spontaneous_hz]}],
        prepare=choose_currents,
        no_percent=("adaptation", "threshold_mv", "block", "steady_mv", "rest_mv"),
        drawn=True,
        command="Inject current steps, and describe the spikes.",
        flags={
            "currents": "In nA, as in 0.1,0.2; default: 1.25 to 3 times the rheobase.",
            "duration": "Of each step, in ms; default: 500.",
            "site": "Where to inject: a place such as apic[3](0.5), or µm along the apical tree.",
            "record": "Further places at which to record.",
            "holding": "A voltage in mV at which to hold the cell before each step.",
            "dt": "The time step in ms; default: 0.025.",
        },
    ),
    AnalysisRecord(
        "physiology",
        "epsp_map",
        "EPSPs are those of one synapse at a time on the resting cell, by default the AMPA synapse "
        "of Eyal et al. 2018, averaged over dendritic length.",
        family="physiology",
        measures={
            "epsp_soma_mv": "EPSP at the soma (mV)",
            "epsp_local_mv": "EPSP at the synapse (mV)",
            "rise_soma_ms": "EPSP rise time at the soma (ms)",
            "half_width_soma_ms": "EPSP half-width at the soma (ms)",
            "rise_local_ms": "EPSP rise time at the synapse (ms)",
            "half_width_local_ms": "EPSP half-width at the synapse (ms)",
        },
        hoc={"epsp_map": "epsp_soma_mv region measure"},
        files={"conductance": lambda given: physiology.conductance_table(given)},
        drawn=True,
        command="Measure the EPSP of one synapse at each place.",
        flags={
            "conductance": "A table of time (ms) and conductance (nS); default: AMPA.",
            "weight": "Multiplies the conductance.",
            "reversal": "The synapse's reversal potential in mV; default: 0.",
            "nmda": "true adds NMDA.",
            "sites": "How many sites to take, or all.",
        },
    ),
    AnalysisRecord(
        "physiology",
        "synaptic_drive",
        "Excitatory synapses (Eyal et al. 2018), and {inhibition} inhibitory ones (Hay and Segev "
        "2015) for each, got Poisson trains for {duration} ms. The trains were the same in all "
        "variants, and the rule for synapses on lost dendrite was '{lost}'.",
        family="physiology",
        measures={
            "synapses": "Excitatory synapses",
            "mean_mv": "Mean voltage (mV)",
            "sd_mv": "SD of the voltage (mV)",
            "rate_hz": "Firing rate (Hz)",
        },
        hoc={"synaptic_drive": "rate_hz rates measure seed"},
        axis="input_rate_hz",
        region="soma",
        prepare=fix_seed,
        no_percent=("mean_mv",),
        drawn=True,
        command="Drive the cell with random synaptic input.",
        flags={
            "rates": "Of each synapse, in Hz, as in 0.5,1,2.",
            "density": "Excitatory synapses per µm; default: one on each spine.",
            "weight": "Multiplies the conductances.",
            "inhibition": "Inhibitory synapses for each excitatory one; default: 0.2.",
            "nmda": "false leaves NMDA out, and needs no compiler.",
            "region": "Drive only the apical or the basal dendrites.",
            "duration": "At each rate, in ms; default: 1000.",
            "seed": "Makes the trains repeatable.",
        },
    ),
    AnalysisRecord(
        "studies",
        "rescue",
        "The rescuing factor is that by which {by} had to be multiplied to bring the measure back "
        "to its unedited value.",
        family="physiology",
        measures={
            "rescue_factor": "Factor that restores the measure",
            "rescued": "Measure restored",
        },
        hoc={"rescue": "rescue_factor measure by"},
        region="soma",
        table=lambda r: [
            {"rescue_factor": [r.factor if r.reached else math.nan], "rescued": [r.reached]}
        ],
        prepare=fix_goal,
        no_percent=("rescued",),
    ),
)
ANALYSES: dict[str, AnalysisRecord] = {record.name: record for record in _RECORDS}


# What `neurosculpt measure`, a comparison and the report on a cell give unless told otherwise.
STANDARD = [
    measure
    for name in ("morphometry", "input_resistance", "attenuation", "backpropagation")
    for measure in ANALYSES[name].measures
    if measure not in ANALYSES[name].extra
]
