import numpy as np
import pandas as pd
import pytest
from scipy import stats

import neurosculpt as ns
from neurosculpt.studies.sweeps._across_cells import group_differences, over_cells
from tests.support import command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
EDITS = {"prune": {"target": "uniform", "amount": [0.3], "refine": False}}
OPTIONS = {"measures": "input_resistance", "replicates": 3, "seed": 1}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cells")
    for seed in range(5):
        random_cell(seed).save(folder / f"cell{seed}.swc")
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def study(files, tmp_path_factory):
    groups = {"young": files[:2], "old": files[2:]}
    return ns.experiment(
        groups, EDITS, control="region", output=tmp_path_factory.mktemp("study"), **OPTIONS
    )


def test_intervals_are_scipys_on_the_cells_means(study):
    rows = study.results.pivot(
        index=["group", "cell", "replicate"], columns="condition", values="change"
    )
    means = rows.groupby(["group", "cell"]).mean()
    effect = study.effects.query("condition == 'edited'").iloc[0]
    for row, sample in (
        (effect, means["edited"]),
        (study.contrasts.iloc[0], means["edited"] - means["control"]),
    ):
        assert row["n"] == 5
        assert row[["lower", "upper"]].tolist() == pytest.approx(
            stats.ttest_1samp(sample, 0).confidence_interval()
        )
    within = rows["edited"].groupby("cell").var().mean()
    assert effect["variance_within"] == pytest.approx(within)
    assert effect["variance_between"] == pytest.approx(means["edited"].var() - within / 3)
    welch = stats.ttest_ind(means["edited"]["old"], means["edited"]["young"], equal_var=False)
    found = study.group_differences.query("condition == 'edited'").iloc[0]
    assert found[["lower", "upper", "p"]].tolist() == pytest.approx(
        [*welch.confidence_interval(), welch.pvalue]
    )


def test_intervals_cover_95_percent_when_cells_differ():
    rng, studies = np.random.default_rng(1), 4000
    draws = 2 + 3 * rng.normal(size=(studies * 4, 1)) + rng.normal(size=(studies * 4, 10))
    own = {
        "study": np.repeat(range(studies), 4),
        "change": draws.mean(axis=1),
        "sd": draws.std(axis=1, ddof=1),
    }
    table = over_cells(pd.DataFrame(own).assign(n=10, baseline=1), ["study"], "change", [])
    assert ((table["lower"] < 2) & (table["upper"] > 2)).mean() == pytest.approx(0.95, abs=0.01)
    assert table["variance_between"].mean() == pytest.approx(9, rel=0.05)


def test_a_cells_variants_do_not_depend_on_the_others_or_the_workers(study, files):
    alone = ns.experiment([files[3]], EDITS, control="region", workers=2, **OPTIONS).results
    assert alone["value"].tolist() == study.results.query("cell == 'cell3'")["value"].tolist()


def test_the_folder_opens_rebuilds_and_carries_on_with_another_cell(study, files, tmp_path):
    opened = ns.open_experiment(study.folder)
    pd.testing.assert_frame_equal(opened.effects, study.effects)
    value = study.results.query("cell == 'cell2' and variant == 3")["value"].item()
    assert ns.input_resistance(opened.rebuild(3, "cell2")) == pytest.approx(value)
    assert command("rebuild", study.folder, 3, "--cell", "cell2", "-o", tmp_path / "v.swc")[0] == 0
    with pytest.raises(ns.InputError, match="name one of cell0"):
        opened.rebuild(3)
    ns.experiment(files[:1], EDITS, output=tmp_path / "a", **OPTIONS)
    (log,) = (tmp_path / "a").glob("cells/*/variants.jsonl")
    saved = log.read_bytes()
    assert (
        ns.experiment(files[:2], EDITS, output=tmp_path / "a", **OPTIONS).effects["n"].item() == 2
    )
    assert log.read_bytes() == saved
    with pytest.raises(ns.InputError, match="different experiment"):
        ns.experiment(files[:2], EDITS, output=tmp_path / "a", **OPTIONS | {"replicates": 2})


def test_an_unreadable_cell_costs_only_itself(files, tmp_path):
    (tmp_path / "broken.swc").write_text("no cell")
    listing = pd.DataFrame({"morphology": [tmp_path / "broken.swc", *files[:2]], "group": "one"})
    listing.to_csv(tmp_path / "cells.csv", index=False)
    status, out, err = command(
        "experiment", tmp_path / "cells.csv", "--scale-diameters", 0.8, "--measures", "area_um2"
    )
    assert (
        status == 1
        and "gave no results at all" in " ".join(err.split())
        and "over 2 cells" in " ".join(err.split())
    )
    assert ",2," in out


def test_firing_of_several_cells_is_compared_at_multiples_of_their_own_rheobases():
    cells = [random_cell(seed, sections=4) for seed in (1, 2)]
    for cell in cells:
        cell.soma[0].insert("hh")
    measures = {"spikes": {"duration": 20}}
    result = ns.experiment(
        cells, {"scale_diameters": {"factor": 0.7}}, measures=measures, replicates=1
    )
    assert result.effects[["times_rheobase", "n"]].to_numpy().tolist() == [
        [1.25, 2],
        [1.5, 2],
        [2, 2],
        [3, 2],
    ]


def test_the_robust_p_holds_for_three_cells_against_fifteen_that_vary_less():
    rng, studies = np.random.default_rng(1), 4000
    own = pd.DataFrame(
        {"study": np.repeat(range(studies), 18), "group": [*"aaa", *"b" * 15] * studies}
    )
    own["change"] = rng.normal(0, np.where(own["group"] == "a", 2, 1))
    table = group_differences(own, ["study"], "a")
    assert (table["p_robust"] < 0.05).mean() < 0.05 < (table["p"] < 0.05).mean()
