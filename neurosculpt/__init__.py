"""Prune, grow and measure the dendrites and spines of live NEURON models."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export
from neurosculpt._shipped_files import offer_to_hoc
from neurosculpt._version import __version__ as __version__

if TYPE_CHECKING:
    from neurosculpt import clustering
    from neurosculpt._errors import InputError as InputError
    from neurosculpt._errors import InputWarning as InputWarning
    from neurosculpt.anatomy import Scaling as Scaling
    from neurosculpt.anatomy import morphometry as morphometry
    from neurosculpt.anatomy import plot_sholl as plot_sholl
    from neurosculpt.anatomy import scaling_exponents as scaling_exponents
    from neurosculpt.anatomy import sholl as sholl
    from neurosculpt.arbor import Arbor as Arbor
    from neurosculpt.cell import Cell as Cell
    from neurosculpt.cell import Edit as Edit
    from neurosculpt.cell import load as load
    from neurosculpt.cell import plot_cell as plot_cell
    from neurosculpt.cell import plot_change as plot_change
    from neurosculpt.cell import plot_dendrogram as plot_dendrogram
    from neurosculpt.cell import wrap as wrap
    from neurosculpt.clustering.c_scores import SpineClusters as SpineClusters
    from neurosculpt.clustering.c_scores import spine_clusters as spine_clusters
    from neurosculpt.clustering.inputs import ClusterGain as ClusterGain
    from neurosculpt.clustering.inputs import InputClusters as InputClusters
    from neurosculpt.clustering.inputs import cluster_gain as cluster_gain
    from neurosculpt.clustering.inputs import input_clusters as input_clusters
    from neurosculpt.clustering.k import KFunction as KFunction
    from neurosculpt.clustering.k import k_function as k_function
    from neurosculpt.clustering.types import NeighbourModel as NeighbourModel
    from neurosculpt.clustering.types import SpineTypeModels as SpineTypeModels
    from neurosculpt.clustering.types import classify_spines as classify_spines
    from neurosculpt.clustering.types import spine_type_models as spine_type_models
    from neurosculpt.electrotonic import Attenuation as Attenuation
    from neurosculpt.electrotonic import Backpropagation as Backpropagation
    from neurosculpt.electrotonic import Transform as Transform
    from neurosculpt.electrotonic import attenuation as attenuation
    from neurosculpt.electrotonic import backpropagation as backpropagation
    from neurosculpt.electrotonic import input_resistance as input_resistance
    from neurosculpt.electrotonic import (
        morphoelectrotonic_transform as morphoelectrotonic_transform,
    )
    from neurosculpt.electrotonic import plot_spectrum as plot_spectrum
    from neurosculpt.electrotonic import time_constant as time_constant
    from neurosculpt.pages import report as report
    from neurosculpt.pages import view as view
    from neurosculpt.physiology import EpspMap as EpspMap
    from neurosculpt.physiology import Firing as Firing
    from neurosculpt.physiology import SynapticDrive as SynapticDrive
    from neurosculpt.physiology import epsp_map as epsp_map
    from neurosculpt.physiology import firing as firing
    from neurosculpt.physiology import fit_membrane as fit_membrane
    from neurosculpt.physiology import rheobase as rheobase
    from neurosculpt.physiology import synaptic_drive as synaptic_drive
    from neurosculpt.sculpt import PruningEnsemble as PruningEnsemble
    from neurosculpt.sculpt import RatioDistribution as RatioDistribution
    from neurosculpt.sculpt import Remodeling as Remodeling
    from neurosculpt.sculpt import Target as Target
    from neurosculpt.sculpt import add_spines as add_spines
    from neurosculpt.sculpt import build_spines as build_spines
    from neurosculpt.sculpt import correct_for_spines as correct_for_spines
    from neurosculpt.sculpt import cut as cut
    from neurosculpt.sculpt import example as example
    from neurosculpt.sculpt import grow as grow
    from neurosculpt.sculpt import measure_target as measure_target
    from neurosculpt.sculpt import prune as prune
    from neurosculpt.sculpt import pruning_ensemble as pruning_ensemble
    from neurosculpt.sculpt import read_target as read_target
    from neurosculpt.sculpt import scale_diameters as scale_diameters
    from neurosculpt.sculpt import scale_membrane as scale_membrane
    from neurosculpt.sculpt import set_membrane as set_membrane
    from neurosculpt.sculpt import set_parts as set_parts
    from neurosculpt.sculpt import thin_spines as thin_spines
    from neurosculpt.studies import Comparison as Comparison
    from neurosculpt.studies import Experiment as Experiment
    from neurosculpt.studies import LesionMap as LesionMap
    from neurosculpt.studies import Rescue as Rescue
    from neurosculpt.studies import compare as compare
    from neurosculpt.studies import experiment as experiment
    from neurosculpt.studies import lesion_map as lesion_map
    from neurosculpt.studies import open_experiment as open_experiment
    from neurosculpt.studies import rescue as rescue

export(__name__)
offer_to_hoc()
