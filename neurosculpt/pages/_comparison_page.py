"""The report on a comparison of groups."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from neurosculpt._errors import counted
from neurosculpt.pages import _methods
from neurosculpt.pages._page import Gallery, Page, Section, as_text, picture, table, without_folders
from neurosculpt.studies import ALPHA, Comparison, comparison_figures, label_of, software_versions

_CAPTIONS = {
    "morphometry": "Anatomy.",
    "scaling": "Scaling exponents, which have no unit.",
    "electrotonic": "Electrotonic structure. L_out and L_in have no unit.",
}
_TESTS = {
    "auto": "Student's t-test or, where Shapiro and Wilk's test rejected normality in either "
    "group at 0.05, the rank-sum test",
    "t": "Student's t-test",
    "welch": "Welch's t-test",
    "rank-sum": "the rank-sum test",
}
_ADJUSTMENTS = {"holm": "Holm's method", "fdr": "Benjamini and Hochberg's method"}


def comparison_page(result: Comparison) -> Page:
    reference, *others = result.groups
    pictures = [picture(figure, caption) for _, caption, figure in comparison_figures(result)]
    tables: list = [
        f"Differences are from the group {reference}, and g is Hedges' effect size.",
        *(
            table(
                result.formatted(name),
                _CAPTIONS.get(name, f"{name.capitalize()} measures."),
                folded=name == "scaling",
            )
            for name in result.summary["analysis"].unique()
        ),
        table(_correlations(result), "Correlations with NBParea, over all cells.", folded=True),
    ]
    sections = [
        Section("Differences", [Gallery(pictures[:1])]),
        Section(
            "Figures",
            ["The figure numbers are those of Kabaso et al. 2009.", Gallery(pictures[1:])],
        ),
        Section("Tables", tables),
        Section("Cells", _cells(result)),
    ]
    title = f"Groups of cells: {_methods.listed(others)} against {reference}"
    warnings, methods = list(result.warnings), _method_paragraphs(result)
    return Page("Comparison", title, _summary(result), sections, warnings, methods)


def _summary(result: Comparison) -> str:
    sizes = result.cells["group"].value_counts()
    groups = [f"{name} ({counted(sizes.get(name, 0), 'cell')})" for name in result.groups]
    p, adjusted = result.summary["p"], result.summary["p_adjusted"]
    failed = f" {counted(len(result.failed), 'cell')} could not be measured."
    return (
        f"The groups are {_methods.listed(groups)}. Of {counted(p.count(), 'test')}, "
        f"{(p < ALPHA).sum()} gave P < {ALPHA}, and {(adjusted < ALPHA).sum()} after adjustment "
        f"for their number.{failed * (len(result.failed) > 0)}"
    )


def _correlations(result: Comparison) -> pd.DataFrame:
    rows = result.correlations
    bounds = zip(rows["r_lower"].round(2), rows["r_upper"].round(2), strict=True)
    return pd.DataFrame(
        {
            "Region": rows["region"],
            "Predictor": list(map(label_of, rows["predictor"], rows["frequency_hz"])),
            "Spines": rows["spine_corrected"].map({True: "with", False: "without"}),
            "Axes": rows["log_log"].map({True: "log–log", False: "linear"}),
            "n": rows["n"],
            "r": rows["r"].round(2),
            "95% interval": [f"{as_text(low)} to {as_text(high)}" for low, high in bounds],
            "P": rows["p"],
        }
    )


def _cells(result: Comparison) -> list:
    def listing(cells: pd.DataFrame, *more: str) -> pd.DataFrame:
        # A page that is sent on should not give away the sender's folders.
        files = cells[["morphology", "spines"]].map(
            lambda path: Path(path).name, na_action="ignore"
        )
        return (
            cells[["cell", "group"]].join(files).join(cells[list(more)]).rename(columns=str.title)
        )

    parts = [table(listing(result.cells), "The cells that were measured.")]
    if len(result.failed):
        failed = result.failed.assign(error=result.failed["error"].map(without_folders))
        parts.append(table(listing(failed, "error"), "The cells that were left out."))
    return parts


def _method_paragraphs(result: Comparison) -> list[str]:
    given = result.parameters
    model = _methods.passive_membrane(given)
    if result.cells["has_spines"].any():
        model += " Cells with spines were measured with and without them. "
        model += _methods.spine_correction("geometry", given["area"])
    return [
        f"{model} The Sholl analysis took steps of {given['step']:g} µm of path distance.",
        _methods.measured(given["measures"]),
        f"Groups were compared by {_TESTS[given['test']]}, two-sided, with each cell as one "
        f"observation. P values were adjusted by {_ADJUSTMENTS[given['adjust']]}. Effect sizes are "
        "Hedges' g, and correlations Pearson's r with Fisher's interval.",
        _methods.software(software_versions()),
    ]
