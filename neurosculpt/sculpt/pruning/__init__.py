"""Removing dendrite."""

from typing import TYPE_CHECKING

from neurosculpt._lazy import export

if TYPE_CHECKING:
    from neurosculpt.sculpt.pruning._ensemble import PruningEnsemble, pruning_ensemble
    from neurosculpt.sculpt.pruning._prune import prune

export(__name__)
