"""Spine clusters and the C-score (Yadav et al. 2012)."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.clustering.c_scores._c_score import c_score, label_clusters
    from neurosculpt.clustering.c_scores._spine_clusters import (
        C_SCORE_POWER,
        SpineClusters,
        spine_clusters,
    )

export(__name__)
