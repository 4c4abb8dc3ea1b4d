"""Clusters of inputs, and what they do to the cell (Gökçe et al. 2016)."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.clustering.inputs._calcium import DetectedInputs, detect_inputs
    from neurosculpt.clustering.inputs._ensembles import input_ensembles
    from neurosculpt.clustering.inputs._gain import ClusterGain, cluster_gain
    from neurosculpt.clustering.inputs._input_clusters import InputClusters, input_clusters
    from neurosculpt.clustering.inputs._slicing import fraction_left_in_slice

export(__name__)
