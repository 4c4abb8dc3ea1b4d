"""What `k_function` concludes from its curves, and when it warns."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import neurosculpt as ns
from neurosculpt._errors import noting_warnings
from neurosculpt.clustering.base._stems import Stem
from neurosculpt.clustering.k._intensity import gradient_p
from tests.clustering.tree_support import spiny_line, with_a_point_stem

LENGTH = 400.0


def k(lines, **options):
    cells = [spiny_line(positions, LENGTH) for positions in lines]
    with noting_warnings() as said:
        result = ns.k_function(cells, 10, seed=1, workers=1, **{"simulations": 39} | options)
    return result, " ".join(said)


def uniform(count):
    return np.random.default_rng(0).uniform(0, LENGTH, (count, 120))


def clumped():
    rng = np.random.default_rng(1)
    return (rng.uniform(0, LENGTH, (20, 1)) + rng.normal(0, 0.5, (20, 6))).ravel() % LENGTH


def test_the_verdict_allows_for_the_number_of_stems():
    result, said = k([clumped(), *uniform(3)])
    first = result.summary.iloc[0]
    assert first["p"] == 0.025 and first["q"] > 0.05 and first["verdict"] == "not rejected"
    assert result.summary["p_adjusted"].tolist() == pytest.approx(
        stats.false_discovery_control(result.summary["p"])
    )
    assert result.regions["clustered"].tolist() == [0] and not said


def test_clustered_and_regular_stems_are_counted_apart_even_at_exactly_the_level():
    result, said = k([clumped(), clumped(), np.linspace(1, LENGTH, 120)], simulations=19)
    assert result.summary["verdict"].tolist() == ["rejected"] * 3 and not said
    assert result.summary["excess_um"].tolist() == (result.summary["mad"] * [1, 1, -1]).tolist()
    counts = result.regions[["stems", "spines", "clustered", "regular", "with_gradient"]]
    assert counts.to_numpy().tolist() == [[3, 360, 2, 1, 0]]
    assert "Benjamini and Hochberg's" in repr(result)


def test_a_gradient_is_pointed_out_until_it_is_allowed_for():
    lines = 150 + uniform(2) * 250 / LENGTH
    result, said = k(lines)
    assert (result.summary["verdict"] == "rejected").all()
    assert "On 2 of the 2 stems" in said and "intensity='fit'" in said
    result, said = k(lines, intensity="fit")
    assert (result.summary["verdict"] == "not rejected").all() and not said


def test_the_test_for_a_gradient_is_a_quasi_poisson_f_test():
    import statsmodels.api as sm

    position = np.append(clumped(), uniform(1) / 4)
    pieces = pd.DataFrame({"count": np.histogram(position, 40, (0, LENGTH))[0]})
    pieces["band"] = pieces.index // 5
    fit = sm.GLM.from_formula("count ~ C(band)", pieces, family=sm.families.Poisson()).fit()
    f = (fit.null_deviance - fit.deviance) / 7 / (fit.pearson_chi2 / 32)
    line = Stem(np.array([-1]), np.array([LENGTH]))
    assert gradient_p(line, np.zeros(240, int), position) == pytest.approx(stats.f.sf(f, 7, 32))


def test_a_rejection_that_rests_on_the_estimated_share_of_nulls_is_told(monkeypatch):
    monkeypatch.setattr("neurosculpt.clustering.k._stem_tests.null_share", lambda p: (0.3, ""))
    result, said = k([clumped(), *uniform(3)])
    assert result.summary["verdict"][0] == "rejected" and "by p_adjusted" in said


def test_a_stem_of_no_length_has_no_density_and_no_test():
    with pytest.warns(ns.InputWarning, match="1 stem has next to no length"):
        summary = ns.k_function(with_a_point_stem(), 5, simulations=19).summary
    assert summary["spine_density_per_um"].mean() == pytest.approx(0.5)
    assert summary["verdict"][1] == "no length" and summary["p"].count() == 1
