"""K functions on the tree (Jammalamadaka et al. 2013)."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.clustering.k._figures import k_figures
    from neurosculpt.clustering.k._k_function import KFunction, describe_q, k_function
    from neurosculpt.clustering.k._q_values import q_values

export(__name__)
