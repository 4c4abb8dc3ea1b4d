import io
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import neurosculpt as ns
from neurosculpt.studies.comparison._layout import comparison_figures
from tests.support import command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
GROUPS = ["control"] * 3 + ["treated"] * 3


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Six simulated cells with spines, and their list."""
    folder = tmp_path_factory.mktemp("cells")
    for index in range(6):
        cell = random_cell(index, 6 + 3 * index)
        ns.add_spines(cell, 1, seed=index)
        cell.save(folder / f"c{index}.swc", folder / f"c{index}.csv")
    rows = [f"c{index}.swc,c{index}.csv,{group}\n" for index, group in enumerate(GROUPS)]
    (folder / "cells.csv").write_text("morphology,spines,group\n" + "".join(rows))
    (folder / "broken.swc").write_text("1 1 0 0\n")
    return folder


@pytest.fixture(scope="module")
def result(folder):
    return ns.compare(folder / "cells.csv", frequencies=(100, 0), test="t")


def listing(folder, *rows):
    table = pd.DataFrame(rows, columns=["morphology", "spines", "group"], dtype=object)
    for column in ("morphology", "spines"):
        table[column] = [name and str(folder / name) for name in table[column]]
    return table


def test_the_summary_is_what_a_loop_over_the_cells_gives(folder, result):
    cells = [ns.load(folder / f"c{index}.swc", folder / f"c{index}.csv") for index in range(6)]
    rows = result.summary.query("measure == 'l_in' and region == 'apical' and frequency_hz == 100")
    assert rows.spine_corrected.tolist() == [False, True]
    for row in rows.itertuples():
        for cell in cells * row.spine_corrected:
            ns.correct_for_spines(cell)
        l_in = np.array([ns.attenuation(cell, [100]).summary.l_in[0] for cell in cells])
        a, b = l_in[:3], l_in[3:]
        assert (row.reference, row.group) == ("control", "treated")
        assert (row.mean_reference, row.sd_group) == pytest.approx((a.mean(), b.std(ddof=1)))
        assert row.difference_percent == pytest.approx(100 * (b.mean() / a.mean() - 1))
        assert (row.statistic, row.p) == pytest.approx(tuple(stats.ttest_ind(b, a)))


def test_p_is_adjusted_for_all_the_tests_of_the_summary(result):
    best = result.summary.loc[result.summary.p.idxmin()]
    assert best.p_adjusted == pytest.approx(min(best.p * result.summary.p.count(), 1))


def test_a_cell_counts_as_empty_in_shells_that_it_does_not_reach(result):
    curves = result.sholl_summary.query("region == 'apical'").groupby("measure")
    lengths, diameters = curves.get_group("length_um"), curves.get_group("mean_diameter_um")
    total = result.summary.query("measure == 'length_um' and region == 'apical'")
    assert lengths.mean_group.sum() == pytest.approx(total.mean_group.item())
    assert (lengths.n_reference == 3).all() and diameters.n_reference.min() < 3


def test_the_log_log_correlation_of_figure_10(result):
    values = result.values.query("region == 'apical' and spine_corrected and frequency_hz != 100")
    x, y = (np.log(values.value[values.measure == name]) for name in ("l_out", "nbp_area_mv"))
    row = result.correlations.query("region == 'apical' and spine_corrected and log_log")
    assert row.r.item() == pytest.approx(np.corrcoef(x, y)[0, 1])


def test_plots_show_the_tables_numbers(result):
    def drawn(**options):
        return result.plot(Figure().subplots(), **options)

    rows = result.summary.query("measure == 'l_out' and region == 'apical'")
    bars = [bar.get_height() for bar in drawn(kind="measure", frequency=100).patches]
    means = rows.query("frequency_hz == 100")[["mean_reference", "mean_group"]]
    np.testing.assert_allclose(bars, means.to_numpy().ravel())
    curve = drawn(kind="frequency").containers[1].lines[0].get_ydata()
    np.testing.assert_allclose(curve.astype(float), rows.query("spine_corrected").mean_group)
    assert drawn().lines[0].get_xdata()[0] == result.summary.effect_size[0]
    with pytest.raises(ns.InputError, match="frequency=7 was not computed"):
        drawn(kind="measure", frequency=7)
    with pytest.raises(ns.InputError, match="measure='tips' is unknown"):
        drawn(kind="sholl", measure="tips")


def test_an_unreadable_cell_and_uncounted_spines_are_reported_and_lose_nothing_else(folder):
    cells = listing(
        folder,
        ("c0.swc", "c0.csv", "a"),
        ("c1.swc", None, "a"),
        ("c2.swc", "c2.csv", "$b_"),
        ("c3.swc", None, "$b_"),
        ("broken.swc", None, "$b_"),
        ("absent.swc", None, "c"),
    ).assign(apical=[None, None, None, "all", None, None])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = ns.compare(cells, reference="$b_", frequencies=[0])
    said = "\n".join(str(warning.message) for warning in caught)
    assert said == "\n".join(result.warnings)
    for words in ("broken is left out", "2 cells without any: c1, c3", "c has 0 measured cells"):
        assert words in said
    assert result.failed.cell.tolist() == ["broken", "absent"]
    assert result.groups == ("$b_", "a", "c")
    n = result.summary.query("group == 'a'").groupby(["measure", "region"]).n_reference.max()
    assert (n["length_um", "apical"], n["length_um", "basal"], n["spines", "apical"]) == (2, 1, 1)
    assert result.sholl_summary.query("measure == 'spines'").n_reference.max() == 1
    assert len(result.formatted("morphometry")) == (result.summary.analysis == "morphometry").sum()
    assert all(figure.axes for *_, (figure,) in comparison_figures(result, apart=False))


def test_workers_give_the_same_values(folder, result):
    cells = listing(folder, ("c0.swc", "c0.csv", "control"), ("c3.swc", "c3.csv", "treated"))
    values = ns.compare(cells, frequencies=(0, 100), workers=2).values
    expected = result.values[result.values.cell.isin(["c0", "c3"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(values, expected)


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ("aa", {}, r"has 1 group \(a\); a comparison takes 2"),
        (["a", None], {}, "row 2 names no group"),
        ("ab", {"reference": "z"}, "reference='z' is unknown; choose 'a' or 'b'"),
        ("ab", {"test": "anova"}, "test='anova' is unknown"),
        ("ab", {"frequencies": [-1]}, "out of range"),
        ("ab", {"rm": 0}, "rm=0 is not positive"),
        ("ab", {}, "No cell could be measured. broken"),
    ],
)
def test_bad_input_is_named(folder, groups, options, message):
    with pytest.raises(ns.InputError, match=message):
        ns.compare(listing(folder, *[("broken.swc", None, group) for group in groups]), **options)


def test_a_list_may_name_and_scale_its_cells_and_doubtful_rows_are_pointed_out(folder, tmp_path):
    pd.read_csv(folder / "c0.csv").query("region == 'apical'").to_csv(
        tmp_path / "s.csv", index=False
    )
    cells = listing(folder, ("c0.swc", tmp_path / "s.csv", 7), ("c0.swc", None, 14))
    result = ns.compare(cells.assign(cell=["x", "y"], scale=[None, 2]), frequencies=[0])
    assert result.groups == ("7", "14")
    lengths = result.summary.query("measure == 'length_um'")
    np.testing.assert_allclose(lengths.difference_percent, 100, rtol=1e-5)
    said = " ".join(result.warnings)
    assert "no spines in 1 cell (x)" in said and "repeats a morphology in 1 row (y)" in said
    with pytest.raises(ns.InputError, match="row 2: the scale is not a number"):
        ns.compare(cells.assign(scale=["1", "nm"]))


def test_the_command_writes_every_table_and_figure_beside_its_input(folder, result):
    listed = (folder / "cells.csv").read_text()
    options = ["--frequencies", "0,100", "--test", "t", "--figure-format", "svg", "-o", folder]
    status, out, err = command("compare", folder / "cells.csv", *options)
    assert status == 0, err
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out)).p, result.summary.p)
    assert (folder / "summary.csv").read_text() == out
    assert len(list(folder.glob("*.svg"))) == 12 and len(list(folder.glob("table-*.csv"))) == 3
    assert "treated" in (folder / "report.html").read_text(encoding="utf-8")
    assert (folder / "cells.csv").read_text() == listed


def test_the_command_refuses_a_file_as_its_folder(folder):
    status, out, err = command("compare", folder / "cells.csv", "-o", folder / "c0.swc")
    assert (status, out) == (2, "") and "is not a folder" in err


def test_the_macaque_groups_match_the_reference_values(reference):
    data = reference / "macaque"
    result = ns.compare(data / "cells.csv", waveform=data / "recorded-ap.csv", frequencies=[0])
    expected = pd.read_csv(data / "electrotonic.csv").query("frequency_hz == 0")
    keys = ["cell", "region", "spine_corrected"]
    expected = expected.astype({"spine_corrected": bool}).set_index(keys)
    ours = result.values.pivot_table("value", keys, "measure").loc[expected.index]
    for measure in ("l_out", "l_in", "nbp_area_mv"):
        np.testing.assert_allclose(ours[measure], expected[measure], rtol=0.01)
