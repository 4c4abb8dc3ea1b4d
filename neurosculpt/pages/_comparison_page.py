"""The report on a comparison of groups."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from neurosculpt._errors import counted
from neurosculpt.pages import _methods
from neurosculpt.pages._page import (
    Gallery,
    Page,
    Picture,
    Section,
    as_text,
    picture,
    table,
    without_folders,
)
from neurosculpt.studies import (
    Comparison,
    comparison_figures,
    findings,
    label_of,
    labels_of,
    leads_with_robust,
    software_versions,
)

_CAPTIONS = {
    "morphometry": "Anatomy.",
    "scaling": "Scaling exponents, which have no unit.",
    "electrotonic": "Electrotonic structure. L_out and L_in have no unit.",
}
_SPINES = {True: "with", False: "without"}
_TESTS = {
    "auto": "Student's t-test or, where Shapiro and Wilk's test rejected normality in either "
    "group at 0.05, the rank-sum test",
    "robust": "Welch's t-test and also by Student's or, where Shapiro and Wilk's test rejected "
    "normality in either group at 0.05, the rank-sum test, taking the larger P",
    "t": "Student's t-test",
    "welch": "Welch's t-test",
    "rank-sum": "the rank-sum test",
}
_ADJUSTMENTS = {"holm": "Holm's method", "fdr": "Benjamini and Hochberg's method"}


def comparison_page(result: Comparison) -> Page:
    reference, *others = result.groups
    leading: dict[str, list[Picture]] = {}
    figures: list = [
        "The figure numbers are those of Kabaso et al. 2009. The saved figures have further panels."
    ]
    for name, caption, panels in comparison_figures(result, apart=True):
        pictures = [picture(panel, _described(panel)) for panel in panels]
        if name.startswith(("effects", "factors")):
            leading.setdefault(caption, []).extend(pictures)
        else:
            figures.append(Gallery(pictures, caption))
    tables = {
        _CAPTIONS.get(name, f"{name.capitalize()} measures."): result.formatted(name)
        for name in result.summary["analysis"].unique()
    }
    tables[f"The effects of the group, of {result.by} and of both."] = _factors(result)
    tables["Correlations with NBParea, over all cells."] = _correlations(result)
    folded = [table(rows, caption, folded=True) for caption, rows in tables.items() if len(rows)]
    explained = f"Differences are from the group {reference}, and g is Hedges' effect size."
    sections = [
        Section("Differences", [Gallery(each, caption) for caption, each in leading.items()]),
        Section("Figures", figures),
        Section("Tables", [explained, *folded]),
        Section("Cells", _cells(result)),
    ]
    title = f"Groups of cells: {_methods.listed(others)} against {reference}"
    methods = [
        _models(result),
        _methods.measured(result.parameters["measures"]),
        _statistics(result),
        _methods.software(software_versions()),
    ]
    return Page(
        "Comparison",
        title,
        _summary(result),
        sections,
        list(result.warnings),
        methods,
        findings=findings(result),
    )


def _described(panel: Figure) -> str:
    """What a panel's own labels say, as plain text."""
    ax = panel.axes[0]
    said = ": ".join(filter(None, [ax.get_title().partition("\n")[0], ax.get_ylabel()]))
    return re.sub(r"\$(\w_)(?:\\mathrm\{)?(\w+)\}?\$", r"\1\2", said).replace(r"\$", "$")


def _summary(result: Comparison) -> str:
    sizes = result.cells["group"].value_counts()
    groups = [f"{name} ({counted(sizes.get(name, 0), 'cell')})" for name in result.groups]
    divided = f", divided by {result.by} into {_methods.listed(result.levels)}" if result.by else ""
    failed = f" {counted(len(result.failed), 'cell')} could not be measured."
    return f"The groups are {_methods.listed(groups)}{divided}.{failed * (len(result.failed) > 0)}"


def _interval(rows: pd.DataFrame, lower: str, upper: str) -> list[str]:
    return [f"{as_text(low)} to {as_text(high)}" for low, high in rows[[lower, upper]].to_numpy()]


def _factors(result: Comparison) -> pd.DataFrame:
    rows = result.factors.dropna(subset="p")
    named = rows[["group", "level"]].to_numpy()
    spines = rows["spine_corrected"].map(_SPINES)
    return pd.DataFrame(
        {
            "Region": rows["region"],
            "Measure": labels_of(rows),
            "Spines": spines.mask(rows["analysis"] == "morphometry", "–"),
            "Effect of": [" × ".join(name for name in pair if pd.notna(name)) for pair in named],
            "Estimate": rows["estimate"],
            "95% interval": _interval(rows, "lower", "upper"),
            "P": rows["p"],
            "Adjusted P": rows["p_adjusted"],
        }
    )


def _correlations(result: Comparison) -> pd.DataFrame:
    rows = result.correlations.round(
        dict.fromkeys(["r", "r_lower", "r_upper", "r_within_groups"], 2)
    )
    return pd.DataFrame(
        {
            **({result.by: rows[result.by]} if result.by else {}),
            "Region": rows["region"],
            "Predictor": list(map(label_of, rows["predictor"], rows["frequency_hz"])),
            "Spines": rows["spine_corrected"].map(_SPINES),
            "Axes": rows["log_log"].map({True: "log–log", False: "linear"}),
            "n": rows["n"],
            "r": rows["r"],
            "95% interval": _interval(rows, "r_lower", "r_upper"),
            "P": rows["p"],
            "r within groups": rows["r_within_groups"],
            "P within groups": rows["p_within_groups"],
        }
    )


def _cells(result: Comparison) -> list:
    def listing(cells: pd.DataFrame, *more: str) -> pd.DataFrame:
        # A page that is sent on should not give away the sender's folders.
        files = cells[["morphology", "spines"]].map(
            lambda path: Path(path).name, na_action="ignore"
        )
        names = cells[["cell", "group", *filter(None, [result.by])]]
        return names.join(files).join(cells[list(more)]).rename(columns=str.title)

    parts = [table(listing(result.cells), "The cells that were measured.", folded=True)]
    if len(result.failed):
        failed = result.failed.assign(error=result.failed["error"].map(without_folders))
        parts.append(table(listing(failed, "error"), "The cells that were left out."))
    return parts


def _models(result: Comparison) -> str:
    """Where the cells' membranes came from, and what became of their spines."""
    given, cells, said = result.parameters, result.cells, []
    families = set(result.summary["analysis"])
    electrical = bool(families - {"morphometry", "scaling"})
    live, folded = (cells["given_as"] != "file").sum(), cells["spines_in_membrane"].sum()
    if electrical and live < len(cells):
        passive = _methods.passive_membrane(given)
        files = f"{counted(len(cells) - live, 'cell was', 'cells were')} read from files, where t"
        said.append(files + passive[1:] if live else passive)
    if electrical and live:
        said.append(
            f"{counted(live, 'cell was', 'cells were')} given as live models, and each kept its "
            "own membrane and compartments."
        )
    if families - {"morphometry"} and folded:
        said.append(
            f"In {counted(folded, 'cell')} the spines were part of the model already, and it was "
            "measured only as it was given."
        )
    if families - {"morphometry"} and (cells["has_spines"] & ~cells["spines_in_membrane"]).any():
        said.append(
            f"{'Other c' if folded else 'C'}ells with spines were measured with and without them."
        )
        said += [_methods.spine_correction("geometry", given["area"])] * electrical
    said.append(f"The Sholl analysis took steps of {given['step']:g} µm of path distance.")
    return " ".join(said)


def _statistics(result: Comparison) -> str:
    given = result.parameters
    robust = (
        " The robust P, by which the text and the figures go, is the larger of that P and Welch's."
    )
    factors = (
        f" This was done within each level of {result.by}. The two factors and their interaction "
        "were tested as contrasts of the means, taking the larger P of separate and of pooled "
        "variances."
    )
    limit = (
        " Welch's degrees of freedom were limited to (n − 1)·Σ(n/nᵢ)², where nᵢ are the groups' "
        "sizes and n is the least of them."
    )
    limit *= given["test"] in ("auto", "robust") or bool(result.by)
    pearson = ", and correlations Pearson's r with Fisher's interval"
    return (
        f"Groups were compared by {_TESTS[given['test']]}, two-sided, with each cell as one "
        f"observation.{robust * leads_with_robust(result)}{factors * bool(result.by)}{limit} "
        f"P values were adjusted by {_ADJUSTMENTS[given['adjust']]}. Effect sizes are Hedges' g"
        f"{pearson * (len(result.correlations) > 0)}."
    )
