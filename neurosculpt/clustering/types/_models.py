"""What a spine's type depends on: the analyses of Jammalamadaka et al. 2013."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from neurosculpt._checks import choice, number, resolve_seed, whole
from neurosculpt._errors import InputError, counted, warn
from neurosculpt._types import Strings
from neurosculpt.arbor import DENDRITIC, Places
from neurosculpt.clustering.types._classifying import chosen_types
from neurosculpt.clustering.types._contingency import chi_square, type_counts
from neurosculpt.clustering.types._features import NEIGHBOUR_TYPES, near_border, read_features
from neurosculpt.clustering.types._fits import TABLES, Settings, TypeFits
from neurosculpt.clustering.types._neighbour_model import NeighbourModel
from neurosculpt.clustering.types._regression import Coding

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PERMUTATIONS = 100_000
_RESERVED = {"bo", "sd", *(name for names in TABLES.values() for name in names)}


@dataclass(frozen=True, eq=False, repr=False)
class SpineTypeModels:
    """The spine-type models. With `by`, each table starts with a column of that name.

    `summary`: each model's formula and AIC, or why it was not fitted.
    `features`: the spines, with their neighbours, and whether they were `used` and `sampled`.
    `counts`, `chi_square`: type against each feature. `associations`: features against each other.
    `loglinear_steps`, `loglinear_terms`, `loglinear_counts`: the stepwise model's path, its add
    and drop table, and its fitted counts. `loglinear_full`: the model with all interactions.
    `coefficients`, `predictions`, `bayes_factors`: the regression on group and neighbours.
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

    def __repr__(self) -> str:
        lines = [
            f"SpineTypeModels({counted(self.features['used'].sum(), 'spine')}, seed={self.seed})"
        ]
        if len(self.chi_square):
            lines.append(self.chi_square.to_string(index=False, float_format="%.4g", na_rep="-"))
        return "\n".join([*lines, *describe_models(self)])

    def plot(
        self, ax: Axes | None = None, *, kind: str = "probabilities", experiment: Any = None
    ) -> Axes:
        """Draw the predicted "probabilities" of the types, or the neighbours' "distances"."""
        from neurosculpt.clustering.types._figures import plot_type_models

        return plot_type_models(self, ax, kind=kind, experiment=experiment)

    def neighbour_model(self, *, group: Any = None, experiment: Any = None) -> NeighbourModel:
        """The fitted effects of neighbours, with the type frequencies of `group` or of all spines.

        `experiment` is a value of the column `by`, and is needed if there are several.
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
        """Types from `neighbour_model()`, which lets `add_spines` take this result as `types=`."""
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
    """χ² tables, log-linear models and a regression of spine type on the neighbours' types.

    Give a cell, a list of cells, a dict from group to cells, a cell list, or a table with a row
    per spine: `type`, and any of `group`, `bo`, `sd`, `n1`, `n2`, `n3`. `columns` maps those
    names to the table's own headers.

    `by` names a column, such as "experiment", for whose values the fits are repeated. `region`
    and `types` choose among the spines. `border` is the image's (x_min, x_max, y_min, y_max) in
    µm: spines within `margin` µm of it are left out.

    `group_as` is "category", "number", or "auto" for numbers if all groups are. `reference` is
    the baseline group; by default the first. The stepwise model may take terms of up to
    `interactions` features. The regression draws `sample` spines of each type; None takes all.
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
    kinds = _ordered(chosen_types(features["type"], [types] if isinstance(types, str) else types))
    features["near_border"] = False if border is None else near_border(features, border, margin)
    features["used"] = ~features["near_border"] & features["type"].isin(kinds)
    settings = Settings(Coding(kinds, *_code_groups(features, group_as, reference)), *limits)

    parts = {None: features} if by is None else dict(iter(features.groupby(by, sort=False)))
    generators = np.random.default_rng(seed).spawn(len(parts))
    fits, features["sampled"] = {}, False
    for (name, part), rng in zip(parts.items(), generators, strict=True):
        fits[name] = TypeFits(part, settings, rng)
        features.loc[part.index, "sampled"] = fits[name].sampled
    tables = {name: _stacked(fits, name, by) for name in TABLES}
    if by is not None and len(parts) > 1:
        tables |= _with_type_by_experiment(tables, features, by)
    result = SpineTypeModels(features=features, by=by, seed=seed, _fits=fits, **tables)
    _tell(result)
    return result


def describe_models(result: SpineTypeModels) -> list[str]:
    """A line for each row of the summary."""
    lines = []
    for row in result.summary.to_dict("records"):
        name = f"{result.by} {row[result.by]}, {row['model']}" if result.by else row["model"]
        fit = f"{row['formula']} (AIC {row['aic']:.1f})" if row["formula"] else ""
        lines.append(f"{name}: {'; '.join(filter(None, [fit, row['note']]))}")
    return lines


def _ordered(types: list[str]) -> list[str]:
    """Mushroom first, as the reference outcome, and thin last, as the neighbours' baseline."""
    if len(types) < 2:
        raise InputError(f"The only spine type is {types[0]!r}; the models need two or more.")
    return sorted(types, key=lambda kind: (kind == "thin") - (kind == "mushroom"))


def _code_groups(features: pd.DataFrame, group_as: str, reference: Any) -> tuple[list[Any], bool]:
    """The groups, baseline first, and whether they are numbers, which the column then becomes."""
    if "group" not in features:
        if reference is not None:
            raise InputError(f"reference={reference!r} names a group, but the spines have none.")
        return [], False
    column = features["group"]
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    numbers = pd.to_numeric(column.astype(str), errors="coerce")
    finite = np.isfinite(numbers.to_numpy(dtype=np.float64))
    if group_as == "number" and not finite.all():
        raise InputError(
            f"The group {column.iloc[finite.argmin()]!r} is not a number; use group_as='category'."
        )
    numeric = group_as == "number" or (group_as == "auto" and finite.all() and not categorical)
    features["group"] = numbers if numeric else column.astype(object)
    groups = (numbers if numeric else column).drop_duplicates()
    levels = (groups.sort_values() if numeric or categorical else groups).tolist()
    if reference is not None:
        named = [level for level in levels if level == reference or str(level) == str(reference)]
        if not named:
            raise InputError(f"reference={reference!r} is not a group; choose from {levels}.")
        levels.sort(key=lambda level: level != named[0])
    return levels, bool(numeric)


def _stacked(fits: dict[Any, TypeFits], name: str, by: str | None) -> pd.DataFrame:
    """One table from those of all the experiments."""
    parts = {key: fit.tables[name] for key, fit in fits.items() if len(fit.tables.get(name, ()))}
    if not parts:
        return pd.DataFrame(columns=[*([by] if by else []), *TABLES[name]])
    if by is None:
        return parts[None].reset_index(drop=True)
    table = pd.concat([part.assign(**{by: key}) for key, part in parts.items()], ignore_index=True)
    return table[[by, *table.columns.drop(by)]]


def _with_type_by_experiment(
    tables: dict[str, pd.DataFrame], features: pd.DataFrame, by: str
) -> dict[str, pd.DataFrame]:
    """Add the paper's Table 2 and its test: do the experiments have the same shares of types?"""
    used = features[features["used"]]
    test = {by: None, "first": by, "second": "type", **chi_square(used[by], used["type"])}
    counts = type_counts(used[by], used["type"]).assign(**{by: None, "feature": by})
    added = {"associations": [test], "counts": counts[tables["counts"].columns].to_dict("records")}
    return {
        name: pd.DataFrame([*tables[name].to_dict("records"), *rows]).astype({by: object})
        for name, rows in added.items()
    }


def _tell(result: SpineTypeModels) -> None:
    failed = result.summary["note"].str.startswith("not fitted")
    if failed.any():
        lines = [line for line, bad in zip(describe_models(result), failed, strict=True) if bad]
        warn(
            f"{counted(len(lines), 'model has', 'models have')} no result. {'. '.join(lines[:3])}."
        )
    if sparse := int((result.chi_square["min_expected"] < 5).sum()):
        warn(f"Expected counts below 5 make P unreliable in {counted(sparse, 'χ² test')}.")
