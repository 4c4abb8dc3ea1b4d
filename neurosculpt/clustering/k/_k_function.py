"""Network K functions of a cell's spines, stem by stem (Jammalamadaka et al. 2013)."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from neurosculpt._checks import choice, resolve_seed, whole
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._notebook import ShownAsTable
from neurosculpt.arbor import DENDRITIC, chosen_regions
from neurosculpt.clustering.base import LEVEL, TOLERANCE, in_columns, spiny_cells
from neurosculpt.clustering.k._options import checked_distances, read_intensity, read_types
from neurosculpt.clustering.k._q_values import null_share
from neurosculpt.clustering.k._stem_tests import GRADIENT, StemTests

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SIMULATIONS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class KFunction(ShownAsTable):
    """K functions and their tests. The first three tables start with `cell` and `stem`.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each stem, or for each stem and ordered pair of types. `mad` is the farthest that
        K lies from its expected value, in µm, and `excess_um` is that with its sign: positive for
        clustered spines and negative for regular ones. `p_adjusted` (Benjamini and Hochberg's) and
        the bolder `q` (Storey's) adjust `p` for the number of rows. The `verdict` is "rejected"
        where `q` is at most 0.05. A `gradient_p` of 0.01 or less says that the density changes
        with distance from the soma.
    curves : pandas.DataFrame
        At each `r_um`: `k`, its `expected` value and the envelope from `lower` to `upper`, in µm.
    quantiles : pandas.DataFrame
        The Q-Q plot of the spines' path distances against the stem's own, in µm.
    regions : pandas.DataFrame
        For each region: the `stems` that were tested and their `spines`, how many of them are
        `clustered` or `regular` by `p_adjusted`, and how many are `with_gradient`.
    correction : str
        As given to `k_function`.
    simulations, seed : int
        What repeats the result.

    Examples
    --------
    >>> result = ns.k_function(ns.example(), 10, region="basal", simulations=19, seed=1)
    >>> result.regions[["stems", "clustered"]].to_numpy().tolist()
    [[7, 0]]
    """

    summary: pd.DataFrame
    curves: pd.DataFrame
    quantiles: pd.DataFrame
    correction: str
    simulations: int
    seed: int

    def __repr__(self) -> str:
        hidden = ["length_um", "spine_density_per_um", "coincident", "mad", "p_adjusted"]
        shown = self.summary.drop(columns=hidden)
        return (
            f"KFunction(correction={self.correction!r}, simulations={self.simulations}, "
            f"seed={self.seed})\n{in_columns(shown)}\n{describe_q(self.summary)}"
        )

    def _remark(self) -> str:
        return describe_q(self.summary)

    @property
    def regions(self) -> pd.DataFrame:
        """The summary counted up for each region, and for each group and pair of types."""
        table = self.summary[self.summary["p"].notna()]
        rejected = table["p_adjusted"] <= LEVEL + TOLERANCE
        counts = table.assign(
            stems=1,
            clustered=rejected & (table["excess_um"] > 0),
            regular=rejected & (table["excess_um"] < 0),
            with_gradient=table["gradient_p"] <= GRADIENT,
        )
        keys = [key for key in ("group", "region", "from_type", "to_type") if key in table]
        columns = ["stems", "spines", "clustered", "regular", "with_gradient"]
        return counts.groupby(keys, as_index=False, dropna=False)[columns].sum()

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "k",
        stem: int | None = None,
        cell: str | None = None,
        pair: tuple[str, str] | None = None,
    ) -> Axes:
        """Draw one stem's curves, or a histogram of all stems.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        kind : {"k", "qq", "p", "density"}
            One stem's K with its envelope or its Q-Q plot; or all stems' P values or spine
            densities.
        stem : int, optional
            By default the one with the most spines.
        cell : str, optional
            The cell whose stem is meant, if there are several.
        pair : (str, str), optional
            The two types of one cross K.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> result = ns.k_function(ns.example(), 10, region="basal", simulations=19, seed=1)
        >>> result.plot().get_ylabel()
        'K(r) − r (µm)'
        """
        from neurosculpt.clustering.k._figures import plot_k_function

        tables = self.summary, self.curves, self.quantiles
        return plot_k_function(*tables, ax, kind=kind, stem=stem, cell=cell, pair=pair)


def k_function(
    cell: Any,
    r: ArrayLike | None = None,
    *,
    correction: str = "ang",
    types: Any = None,
    intensity: Any = None,
    simulations: int = 999,
    seed: int | None = None,
    region: str | None = None,
    workers: int | None = None,
) -> KFunction:
    """Test whether the spines on each stem are clustered or regular, by the K function on the tree.

    K(r) counts the pairs of spines within a distance r along the dendrites (Jammalamadaka et al.
    2013). To look for clusters on real cells, give an `r` of about 10 µm and `intensity="fit"`.

    Parameters
    ----------
    cell : Cell or several cells
        q-values run across all their stems.
    r : float or array_like, optional
        The largest distance, or all the distances, in µm. By default they reach 0.98 of each stem's
        radius, where the test mostly sees unevenness over tens of micrometres.
    correction : {"ang", "none"}
        Under Ang's correction K(r) = r for random spines. "none" is Okabe and Yamada's K.
    types : str or list of str, optional
        Asks for cross K, tested by shuffling the types: "all", some types, or the name of another
        column of labels.
    intensity : "fit", callable, str or array_like, optional
        Allows for a density that changes with path distance, which otherwise counts as clustering.
        It is fitted, or is a function from µm to spines per µm, or a column or array with the
        density at each spine.
    simulations : int
        The random patterns for each stem; 0 gives the curves alone.
    seed : int, optional
        Fixes those patterns.
    region : {"apical", "basal"}, optional
        By default both.
    workers : int, optional
        The number of threads, by default one for each core. It has no effect on the result.

    Returns
    -------
    KFunction

    Examples
    --------
    >>> cell = ns.example()
    >>> result = ns.k_function(cell, 10, intensity="fit", region="apical", simulations=19, seed=1)
    >>> result.summary["verdict"].tolist()
    ['not rejected']
    """
    crossed = types is not None and types is not False
    if crossed and intensity is not None:
        raise InputError(
            "types and intensity cannot be combined; drop intensity. Shuffling the types keeps "
            "the spines' positions, and with them any gradient of density."
        )
    run = StemTests(
        r=checked_distances(r),
        corrected=choice("correction", correction, ("ang", "none")) == "ang",
        simulations=whole("simulations", simulations, 0, _MOST_SIMULATIONS),
        seed=resolve_seed(seed),
        workers=_cores() if workers is None else whole("workers", workers, 1, 1024),
        region=None if region is None else choice("region", region, DENDRITIC),
    )
    cells = spiny_cells(cell)
    if len(cells) == 1:
        chosen_regions(cells[0].arbor, region)
    found: list[Any] = [None] * len(cells)
    if crossed:
        run.types, found = read_types(cells, types)
    run.check_size()
    for index, one in enumerate(cells):
        run.add_cell(index, one, found[index], read_intensity(one.spines, intensity))
    result = KFunction(*run.finish(), correction, run.simulations, run.seed)
    if intensity is None and not crossed:
        _tell_gradient(result.summary)
    return result


def _tell_gradient(summary: pd.DataFrame) -> None:
    """Among many stems with true clusters, one or two may seem to have a gradient by chance."""
    graded = summary.loc[summary["p"] <= LEVEL, "gradient_p"] <= GRADIENT
    if graded.mean() >= 1 / 3:
        warn(
            f"On {graded.sum()} of the {counted(len(graded), 'stem')} with P ≤ {LEVEL}, the spine "
            "density has a gradient along the path from the soma, which K takes for clustering. "
            "Give intensity='fit' (--intensity fit) to test for clustering beyond that gradient."
        )


def describe_q(summary: pd.DataFrame) -> str:
    """A sentence on how the q-values came about."""
    share, failure = null_share(summary["p"].to_numpy())
    if failure:
        return "q is Benjamini and Hochberg's: π₀ has no estimate from these P values, and is 1."
    return f"q is π₀ = {share:.2g} times Benjamini and Hochberg's adjusted P."


def _cores() -> int:
    # A cluster's scheduler may grant fewer cores than the machine has.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
