"""What a spine's type depends on: the analyses of Jammalamadaka et al. 2013."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, number, resolve_seed, whole
from neurosculpt._errors import InputError, counted
from neurosculpt._notebook import ShownAsTable
from neurosculpt._types import Strings
from neurosculpt.arbor import DENDRITIC, Places
from neurosculpt.clustering.types._classifying import chosen_types
from neurosculpt.clustering.types._features import NEIGHBOUR_TYPES, near_border, read_features
from neurosculpt.clustering.types._fits import (
    TABLES,
    FitOptions,
    TypeFits,
    stacked_fits,
    with_type_by_experiment,
)
from neurosculpt.clustering.types._in_words import describe_models, describe_tests, tell_doubts
from neurosculpt.clustering.types._neighbour_model import NeighbourModel
from neurosculpt.clustering.types._regression import Coding, code_groups, reference_first

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PERMUTATIONS = 100_000
_RESERVED = {"bo", "sd", *(name for names in TABLES.values() for name in names)} - {"cell"}


@dataclass(frozen=True, eq=False, repr=False)
class SpineTypeModels(ShownAsTable):
    """What spine type depends on. With `by`, each table starts with a column of that name.

    Attributes
    ----------
    cell_tests : pandas.DataFrame
        Each type against the group, the branch order and the distance, with each cell as one
        observation. `effect` is a difference of shares, and `p_adjusted` allows for the several
        types.
    cell_shares : pandas.DataFrame
        Each type's `share` of each cell's spines.
    chi_square : pandas.DataFrame
        Type against each feature. Go by `p_cells` for group and place, and by `p_within_branch` for
        the neighbours. The paper's `p` counts spines, and is small whenever cells or branches
        differ.
    counts : pandas.DataFrame
        The observed and expected counts behind those tests.
    associations : pandas.DataFrame
        χ² of the features against each other. They describe these spines, and test no group.
    summary : pandas.DataFrame
        Each model's formula and AIC, or why it was not fitted.
    features : pandas.DataFrame
        The spines with their neighbours, and whether they were `used` and `sampled`.
    loglinear_steps, loglinear_terms, loglinear_counts, loglinear_full : pandas.DataFrame
        The stepwise model's path, its add and drop table and its fitted counts; and the model with
        all interactions.
    coefficients, predictions, bayes_factors : pandas.DataFrame
        The regression of type on the group and the neighbours' types.
    by : str or None
        The column for whose values the fits were repeated.
    seed : int
        The seed that repeats the result.

    Examples
    --------
    >>> types = np.random.default_rng(1).choice(["mushroom", "thin"], (4, 300))
    >>> table = pd.DataFrame(dict(zip(["type", "n1", "n2", "n3"], types)))
    >>> models = ns.spine_type_models(table, seed=1)
    >>> models.chi_square["feature"].tolist()
    ['n1', 'n2', 'n3']
    """

    summary: pd.DataFrame
    features: pd.DataFrame
    counts: pd.DataFrame
    chi_square: pd.DataFrame
    associations: pd.DataFrame
    loglinear_steps: pd.DataFrame
    loglinear_terms: pd.DataFrame
    loglinear_counts: pd.DataFrame
    loglinear_full: pd.DataFrame
    coefficients: pd.DataFrame
    predictions: pd.DataFrame
    bayes_factors: pd.DataFrame
    by: str | None
    seed: int
    _fits: dict[Any, TypeFits]
    cell_tests: pd.DataFrame
    cell_shares: pd.DataFrame

    _PLOTS = ("probabilities", "distances", "cells")

    _TABLE = "chi_square"

    def __repr__(self) -> str:
        title = (
            f"SpineTypeModels({counted(self.features['used'].sum(), 'spine')}, seed={self.seed})"
        )
        tests = describe_tests(self.chi_square, self.by)
        return "\n".join([title, *tests, *describe_models(self.summary, self.by)])

    def _remark(self) -> str:
        return " ".join(repr(self).splitlines()[1:])

    def plot(
        self, ax: Axes | None = None, *, kind: str = "probabilities", experiment: Any = None
    ) -> Axes:
        """Draw the types' shares, their predicted probabilities, or the distances to neighbours.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        kind : {"probabilities", "distances", "cells"}
            "cells" shows each cell's shares of the types, by group.
        experiment : optional
            A value of the column `by`. By default the probabilities are those of the first, and the
            other kinds show all together.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> types = np.random.default_rng(1).choice(["mushroom", "thin"], (4, 300))
        >>> table = pd.DataFrame(dict(zip(["type", "n1", "n2", "n3"], types)))
        >>> models = ns.spine_type_models(table, seed=1)
        >>> models.plot().get_xlabel()
        'Type of all three nearest neighbours'
        """
        from neurosculpt.clustering.types._figures import plot_types

        shown = self.predictions, self.features[self.features["used"]], self.cell_shares
        table, known = shown[self._PLOTS.index(choice("kind", kind, self._PLOTS))], list(self._fits)
        if experiment is not None and experiment not in known:
            raise InputError(f"experiment={experiment!r} was not fitted; choose from {known}.")
        if experiment is None and kind == "probabilities":
            experiment = known[0]
        return plot_types(table, ax, kind, self.by, experiment)

    def neighbour_model(self, *, group: Any = None, experiment: Any = None) -> NeighbourModel:
        """The fitted effects of neighbours, from which `add_spines` can draw types.

        Parameters
        ----------
        group : optional
            The group whose frequencies of types are taken; by default those of all spines.
        experiment : optional
            A value of the column `by`. It is needed if there are several.

        Returns
        -------
        NeighbourModel

        Examples
        --------
        >>> types = np.random.default_rng(1).choice(["mushroom", "thin"], (4, 300))
        >>> table = pd.DataFrame(dict(zip(["type", "n1", "n2", "n3"], types)))
        >>> models = ns.spine_type_models(table, seed=1)
        >>> models.neighbour_model().types
        ('mushroom', 'thin')
        """
        if experiment is None and len(self._fits) == 1:
            (experiment,) = self._fits
        if experiment not in self._fits:
            raise InputError(
                f"experiment={experiment!r} was not fitted; call neighbour_model(experiment=...) "
                f"with {' or '.join(map(repr, self._fits))}."
            )
        fits = self._fits[experiment]
        if fits.regression is None:
            raise InputError(f"The regression was {fits.tables['summary']['note'].iloc[-1]}.")
        coding, coef = fits.regression.coding, fits.regression.coef
        if group is not None and group not in coding.groups:
            raise InputError(f"group={group!r} is unknown; choose from {[None, *coding.groups]}.")
        effects = [
            coef.reindex([f"{name}_{kind}" for kind in coding.types], fill_value=0.0)
            for name in NEIGHBOUR_TYPES
        ]
        return NeighbourModel(tuple(coding.types), fits.frequencies(group), np.array(effects))

    def draw_types(self, places: Places, rng: np.random.Generator) -> Strings:
        """Types from `neighbour_model()`, which lets `add_spines` take this result as `types=`.

        Parameters
        ----------
        places : Places
            Where the new spines lie, as `add_spines` passes them.
        rng : numpy.random.Generator
            The source of chance.

        Returns
        -------
        numpy.ndarray of str
            A type for each place.

        Examples
        --------
        >>> types = np.random.default_rng(1).choice(["mushroom", "thin"], (4, 300))
        >>> table = pd.DataFrame(dict(zip(["type", "n1", "n2", "n3"], types)))
        >>> models = ns.spine_type_models(table, seed=1)
        >>> sorted(set(ns.add_spines(ns.example(), 0.01, types=models, seed=1)["type"]))
        ['mushroom', 'thin']
        """
        return self.neighbour_model().draw_types(places, rng)


def spine_type_models(
    cells_or_table: Any,
    *,
    by: str | None = None,
    region: str | None = None,
    types: Sequence[str] | None = None,
    reference: Any = None,
    group_as: str = "auto",
    border: Sequence[float] | None = None,
    margin: float = 10.0,
    interactions: int = 2,
    sample: int | None = 200,
    permutations: int = 999,
    columns: Mapping[str, str] | None = None,
    seed: int | None = None,
) -> SpineTypeModels:
    """Test what a spine's type depends on: its group, its place or its neighbours' types.

    Beside the χ² tables, log-linear models and regression of Jammalamadaka et al. 2013, which count
    spines, there are tests that count cells and shuffles within branches. The result leads with
    those.

    Parameters
    ----------
    cells_or_table : Cell, several cells, path or pandas.DataFrame
        A table has a row for each spine, with `type` and any of `cell`, `group`, `bo` (branch
        order), `sd` (distance from the soma) and `n1`, `n2`, `n3` (the nearest spines' types).
    by : str, optional
        A column, such as "experiment", for whose values the fits are repeated.
    region : {"apical", "basal"}, optional
        By default both.
    types : sequence of str, optional
        The types to analyse; by default all.
    reference : optional
        The baseline group; by default the first.
    group_as : {"auto", "category", "number"}
        How the regression takes the groups. "auto" takes them as numbers if all of them are.
    border : (float, float, float, float), optional
        The image's x_min, x_max, y_min and y_max, in µm.
    margin : float
        Spines within so many µm of the border are left out.
    interactions : int
        The most features in a term of the stepwise model.
    sample : int or None
        The spines of each type that the regression draws; None takes all.
    permutations : int
        The shuffles for the tests of neighbours.
    columns : dict, optional
        From the names of a table's columns to your own headers.
    seed : int, optional
        Fixes the sample and the shuffles.

    Returns
    -------
    SpineTypeModels

    Examples
    --------
    >>> table = pd.DataFrame({"cell": np.repeat([1, 2, 3, 4], 100)})
    >>> table["group"] = np.where(table["cell"] < 3, "young", "old")
    >>> table["type"] = np.repeat(["thin", "stubby"] * 4, [80, 20, 50, 50, 55, 45, 25, 75])
    >>> ns.spine_type_models(table).chi_square[["p", "p_cells"]].round(2).to_numpy().tolist()
    [[0.0, 0.36]]
    """
    choice("group_as", group_as, ("auto", "category", "number"))
    margin, seed = number("margin", margin, 0, unit="µm"), resolve_seed(seed)
    limits = (
        whole("interactions", interactions, 1, 4),
        None if sample is None else whole("sample", sample, 1),
        whole("permutations", permutations, 0, _MOST_PERMUTATIONS),
    )
    if by is not None and (not isinstance(by, str) or by in _RESERVED):
        raise InputError(f"by={by!r} cannot divide the spines; name a column such as 'experiment'.")
    if region is not None:
        choice("region", region, DENDRITIC)
    features = read_features(cells_or_table, by, columns, region)
    kinds = reference_first(chosen_types(features["type"], types))
    features["near_border"] = False if border is None else near_border(features, border, margin)
    features["used"] = ~features["near_border"] & features["type"].isin(kinds)
    options = FitOptions(Coding(kinds, *code_groups(features, group_as, reference)), *limits)

    parts = {None: features} if by is None else dict(iter(features.groupby(by, sort=False)))
    generators = np.random.default_rng(seed).spawn(len(parts))
    fits, features["sampled"] = {}, False
    for (name, part), rng in zip(parts.items(), generators, strict=True):
        fits[name] = TypeFits(part, options, rng)
        features.loc[part.index, "sampled"] = fits[name].sampled
    tables = {name: stacked_fits(fits, name, by) for name in TABLES}
    if by is not None and len(parts) > 1:
        tables |= with_type_by_experiment(tables, features, by)
    tell_doubts(tables["summary"], tables["chi_square"], by)
    return SpineTypeModels(features=features, by=by, seed=seed, _fits=fits, **tables)
