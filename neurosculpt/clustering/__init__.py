"""Cluster statistics. The functions named here take bare positions and need no NEURON."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.clustering.c_scores import c_score as c_score
    from neurosculpt.clustering.c_scores import label_clusters as label_clusters
    from neurosculpt.clustering.inputs import DetectedInputs as DetectedInputs
    from neurosculpt.clustering.inputs import detect_inputs as detect_inputs
    from neurosculpt.clustering.inputs import fraction_left_in_slice as fraction_left_in_slice
    from neurosculpt.clustering.inputs import input_ensembles as input_ensembles
    from neurosculpt.clustering.k import q_values as q_values

export(__name__)
