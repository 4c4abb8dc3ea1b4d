"""Comparisons of live cells whose values are set by the test: factors, axes and the report."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import neurosculpt as ns
from neurosculpt._errors import noting_warnings
from neurosculpt.pages._comparison_page import _models
from neurosculpt.studies.catalogue._labels import label_of
from neurosculpt.studies.catalogue._readouts import values_table
from neurosculpt.studies.comparison._findings import findings as paragraphs
from neurosculpt.studies.comparison._layout import comparison_figures
from tests.clustering.tree_support import spiny_line
from tests.support import command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
PACKAGE = "neurosculpt.studies.comparison"


@pytest.fixture(autouse=True)
def undrawn(monkeypatch):
    """Figures are composed but not painted, which is most of their time."""

    def save(figure, target, **options):
        if isinstance(target, Path):
            target.touch()

    monkeypatch.setattr(Figure, "savefig", save)


def line(length):
    return spiny_line([], float(length))


def compared(lengths, measures="length_um", **options):
    cells = {group: list(map(line, own)) for group, own in lengths.items()}
    return ns.compare(cells, measures=measures, step=1000, **options)


def page(result, folder):
    text = ns.report(result, folder / "report.html").read_text(encoding="utf-8")
    return html.unescape(text)


def findings(result):
    return " ".join(paragraphs(result))


def test_a_difference_that_survives_is_told_with_the_tables_numbers(tmp_path):
    result = compared({"a": [10, 11, 12], "b": [5, 6, 8]}, ["length_um", "input_resistance"])
    row = result.summary.iloc[0]
    assert row["p_robust"] < result.summary["p_robust"][1] < 0.05
    assert findings(result) == (
        "The clearest difference is in Length (µm), basal: the mean is 6.33 in b against 11.0 in "
        f"a, or 42% less (robust P = {row['p_robust']:.2g}). It survives adjustment for the number "
        f"of tests (adjusted P = {row['p_robust_adjusted']:.2g}). Of 2 tests, 2 gave robust P < "
        "0.05, and 2 did after adjustment. With only 3 cells against 3, it takes a difference of "
        "at least 3.1 standard deviations to be found four times in five, even before adjustment."
    )
    text = page(result, tmp_path)
    assert '"lead">The groups are a (3 cells) and b (3 cells).' in text
    assert f'"findings">\n<p>{paragraphs(result)[0]}</p>' in text
    assert text.count("<table") == text.count("<details") == 3
    assert max(map(int, re.findall(r'<img [^>]* width="(\d+)"', text))) <= 420
    assert "6 cells were given as live models" in text
    assert not re.search("passive|Pearson|without them", text)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ([13, 14, 16], "may be chance, for it does not survive.*and none did after adjustment"),
        (
            [9, 11, 14],
            "No difference reaches P < 0.05 in 4 tests.*11.3 in b against 11.0 in a, or 3%",
        ),
        ([12], "^Nothing could be tested"),
    ],
)
def test_weak_and_absent_differences_are_told_as_such(other, words):
    measures = ["length_um", {"unrelated": lambda cell: dict.fromkeys("xyz", len(cell.name))}]
    cells = {"a": list(map(line, [10, 11, 12])), "b": list(map(line, other))}
    for index, cell in enumerate(cells["a"] + cells["b"]):
        cell.name = "c" * (1 + index % 3)
    assert re.search(words, findings(ns.compare(cells, measures=measures, step=99, test="t")))


def test_a_small_group_that_varies_more_is_warned_of_and_not_led_with():
    lengths = {"a": [98, 99, 99, 100, 100, 101, 101, 102], "b": [95, 115, 130]}
    result = compared(lengths)
    row = result.summary.iloc[0]
    assert row["p"] == pytest.approx(stats.ttest_ind(*lengths.values()).pvalue) and row["p"] < 0.05
    assert "Go by p_robust" in " ".join(result.warnings)
    assert "0 with robust P < 0.05" in repr(result) and "No difference" in findings(result)
    assert not result.plot(Figure().subplots(), kind="measure").texts
    assert result.formatted("morphometry")["Robust P"][0] == float(f"{row['p_robust']:.2g}")
    robust = compared(lengths, test="robust")
    assert robust.summary["p"][0] == row["p_robust"]
    assert not robust.warnings


def test_two_factors(tmp_path):
    lengths = {
        ("young", "long"): [100, 104, 108],
        ("old", "long"): [70, 73, 79],
        ("young", "a/b"): [50, 55, 57],
        ("old", "a/b"): [51, 54, 60],
    }
    result = compared(lengths, by="kind")
    summary, factors = result.summary.set_index("kind"), result.factors.set_index("term")
    assert summary["mean_group"].to_dict() == pytest.approx({"long": 74, "a/b": 55})
    assert summary["p_adjusted"]["long"] == pytest.approx(2 * summary["p"]["long"])
    assert summary["p_robust_adjusted"]["long"] == pytest.approx(2 * summary["p_robust"]["long"])
    assert summary["p_robust"]["long"] > 1.001 * summary["p"]["long"]
    shells = result.sholl_summary.query("measure == 'length_um'").set_index("kind")
    assert shells["mean_group"].to_dict() == pytest.approx(summary["mean_group"].to_dict())
    wanted = {"group": (-30 + 1) / 2, "kind": (-50 - 19) / 2, "interaction": 1 + 30}
    assert factors["estimate"].to_dict() == pytest.approx(wanted)
    assert "where kind is long" in findings(result) and "on kind, 1 gave P" in findings(result)
    bars = result.plot(Figure().subplots(), kind="measure", level="a/b").patches
    assert [bar.get_height() for bar in bars] == pytest.approx([54, 55])
    old = result.plot(Figure().subplots(), kind="factors").containers[1].lines[0].get_ydata()
    assert old.tolist() == pytest.approx([74, 55])

    rows = ["morphology,group,kind"]
    for (group, kind), own in lengths.items():
        for length in own:
            line(length).save(tmp_path / f"{length}.swc")
            rows.append(f"{length}.swc,{group},{kind}")
    (tmp_path / "cells.csv").write_text("\n".join(rows))
    options = ["--by", "kind", "--measures", "length_um", "--step", 1000, "-o", tmp_path / "out"]
    status, _, err = command("compare", tmp_path / "cells.csv", *options)
    assert status == 0 and findings(result) in err
    np.testing.assert_allclose(pd.read_csv(tmp_path / "out/factors.csv")["p"], factors["p"], 1e-4)
    assert {"factors.png", "sholl-2-a-b.png"} < {each.name for each in tmp_path.glob("out/*.png")}
    assert "old × a/b" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("groups", "by", "message"),
    [
        (["a", "b"], "kind", "line has no kind"),
        ([("a", "x"), ("b", "x")], "kind", r"1 level of kind \(x\)"),
        (["a", "b"], "region", "cannot be a second factor"),
    ],
)
def test_a_bad_second_factor_is_named(groups, by, message):
    with pytest.raises(ns.InputError, match=message):
        compared({group: [10] for group in groups}, by=by)


def test_any_further_column_of_the_values_is_a_key_and_an_axis(monkeypatch):
    def with_current(values):
        table = values_table(values)
        if not table["measure"].str.contains("@").any():
            return table
        measure, current = table["measure"].str.split("@", expand=True).to_numpy().T
        table.insert(3, "current_na", current.astype(float))
        return table.assign(measure=measure)

    def label(measure, frequency_hz=np.nan, current_na=None):
        return label_of(measure, frequency_hz) + f" at {current_na} nA" * bool(current_na)

    def firing(cell):
        return {f"rate_hz@{at}": at * cell.dend[0].L for at in (0.1, 0.2)}

    monkeypatch.setattr(f"{PACKAGE}._cell_study.values_table", with_current)
    monkeypatch.setattr(f"{PACKAGE}._results.label_of", label)
    result = compared({"a": [100, 120], "b": [50, 60]}, ["length_um", firing])
    rows = result.summary.query("measure == 'rate_hz'")
    assert rows[["current_na", "n_group"]].to_numpy().tolist() == [[0.1, 2], [0.2, 2]]
    assert result.formatted("own")["Measure"].tolist() == [
        f"Firing rate (Hz) at 0.{n} nA" for n in (1, 2)
    ]
    ax = result.plot(Figure().subplots(), kind="curve")
    np.testing.assert_allclose(ax.containers[1].lines[0].get_xydata(), [[0.1, 5.5], [0.2, 11]])
    assert ax.get_xlabel() == "Current (nA)"
    for at, heights in ((None, [22, 11]), (0.1, [11, 5.5])):
        bars = result.plot(Figure().subplots(), kind="measure", measure="rate_hz", at=at).patches
        assert [bar.get_height() for bar in bars] == pytest.approx(heights)
    assert "against-current-na" in [name for name, *_ in comparison_figures(result, apart=False)]


def test_the_methods_say_whose_membrane_and_spines_each_cell_had(tmp_path):
    line(50).save(tmp_path / "cell.swc")
    spiny, folded = spiny_line([10, 20]), spiny_line([10, 30])
    ns.correct_for_spines(folded, method="membrane")
    cells = {"a": [tmp_path / "cell.swc", spiny], "b": [folded]}
    with noting_warnings() as said:
        text = _models(ns.compare(cells, measures="input_resistance", rm=5000))
    assert "1 cell was read from files, where the membrane was passive, with Rm 5,000" in text
    assert "2 cells were given as live models" in text and "In 1 cell the spines were part" in text
    assert "Other cells with spines were measured with and without them" in text
    assert any("rm, ra, cm and e_leak are for cells read from files" in each for each in said)
    alone = ns.compare({"a": folded, "b": folded}, measures="input_resistance")
    assert "without" not in _models(alone)
    assert len(alone.plot(Figure().subplots(), kind="measure").patches) == 2


def test_firing_is_compared_at_multiples_of_each_cells_own_rheobase():
    cells = {
        group: [random_cell(seed, 3) for seed in seeds]
        for group, seeds in (("a", (1, 2)), ("b", (3, 4)))
    }
    for cell in cells["a"] + cells["b"]:
        for section in cell.all:
            section.insert("hh")
    measures = [{"firing": {"duration": 20}}]
    values = ns.compare(cells, measures=measures).values.query("measure == 'spikes'")
    assert values.groupby("times_rheobase")["cell"].nunique().eq(4).all()
    assert values["value"].gt(0).eq(values["times_rheobase"] >= 1).all()


def test_the_files_of_a_comparison_take_a_scale_for_each_axis_and_for_the_radii(tmp_path):
    (path := tmp_path / "cell.swc").write_text("1 1 0 0 0 5 -1\n2 3 0 5 0 1 1\n3 3 0 15 0 1 2\n")
    cells = {"a": [path, path], "b": [path, path]}
    measures = ["length_um", "mean_diameter_um"]
    result = ns.compare(cells, measures=measures, scale=(1, 3, 1), radius_scale=2)
    assert result.values.groupby("measure")["value"].mean().tolist() == pytest.approx([30, 4])
