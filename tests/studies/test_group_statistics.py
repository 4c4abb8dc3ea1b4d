import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from neurosculpt.studies.comparison._group_statistics import (
    adjusted,
    contrast,
    correlation,
    detectable,
    difference,
    within_groups,
)


def samples(seed, n, m):
    rng = np.random.default_rng(seed)
    return rng.normal(10, 2, n), rng.lognormal(2.3, 0.6, m)


@given(st.integers(0, 9999), st.integers(3, 30), st.integers(3, 30))
def test_the_tests_are_scipys(seed, n, m):
    a, b = samples(seed, n, m)
    expected = {
        "t": stats.ttest_ind(b, a),
        "welch": stats.ttest_ind(b, a, equal_var=False),
        "rank-sum": stats.mannwhitneyu(b, a),
    }
    for test, result in expected.items():
        row = difference(a, b, test)
        assert (row["statistic"], row["p"]) == pytest.approx((result.statistic, result.pvalue))
    normal = min(stats.shapiro(a).pvalue, stats.shapiro(b).pvalue) >= 0.05
    assert difference(a, b) == difference(a, b, "t" if normal else "rank-sum")


def test_the_first_row_of_the_papers_table_1():
    def with_moments(mean, sd, n):
        return mean + sd * stats.zscore(stats.norm.ppf((np.arange(n) + 0.5) / n), ddof=1)

    row = difference(with_moments(1215.31, 588.74, 24), with_moments(692.71, 214.76, 19))
    assert (row["mean_group"], row["sd_group"], row["n_group"]) == pytest.approx(
        (692.71, 214.76, 19)
    )
    assert row["difference_percent"] == pytest.approx(-43.00, abs=0.005)
    assert row["test"] == "t" and row["p"] < 0.01


@given(st.integers(0, 9999), st.integers(2, 30), st.integers(2, 30))
def test_the_effect_size_and_its_noncentral_t_interval(seed, n, m):
    a, b = samples(seed, n, m)
    row, t, df = difference(a, b), stats.ttest_ind(b, a).statistic, n + m - 2
    d = (b.mean() - a.mean()) / np.sqrt((n * a.var() + m * b.var()) / df)
    assert row["effect_size"] == pytest.approx(d * (1 - 3 / (4 * df - 1)), rel=0.015)
    centres = np.array([row["effect_lower"], row["effect_upper"]]) / np.sqrt(1 / n + 1 / m)
    np.testing.assert_allclose(stats.nct.cdf(t, df, centres), [0.975, 0.025], atol=1e-6)


def test_an_enormous_effect_still_has_an_interval():
    row = difference(np.array([1, 1.001, 1.002]), np.array([-900, -900.001, -900.002]))
    assert row["effect_lower"] < row["effect_size"] < row["effect_upper"] < 0


@pytest.mark.parametrize(
    ("a", "b"), [([1], [2, 3]), ([], [2, 3]), ([1, np.nan], [2, 3]), ([0, 0, 0], [0, 0, 0])]
)
def test_too_little_is_not_tested(a, b):
    row = difference(np.array(a, dtype=float), np.array(b, dtype=float))
    assert row["test"] == "not tested" and np.isnan([row["p"], row["effect_size"]]).all()
    assert row["mean_group"] == np.mean(b)


def test_adjustment_counts_only_the_tests_that_were_made():
    p = np.array([0.04, np.nan, 0.01, 0.03])
    np.testing.assert_allclose(adjusted(p), [0.06, np.nan, 0.03, 0.06])
    np.testing.assert_allclose(adjusted(p, "fdr"), [0.04, np.nan, 0.03, 0.04])


def test_fishers_interval():
    x, noise = samples(1, 80, 80)
    y = noise - 3 * x
    row, r = correlation(np.append(x, np.nan), np.append(y, 1)), np.corrcoef(x, y)[0, 1]
    interval = np.tanh(np.arctanh(r) + np.array([-1.959964, 1.959964]) / np.sqrt(77))
    assert [row["n"], row["r"], row["r_lower"], row["r_upper"]] == pytest.approx([80, r, *interval])
    assert [row["slope"], row["intercept"]] == pytest.approx(np.polyfit(x, y, 1))
    assert np.isnan(correlation(x[:2], y[:2])["r"])


def test_the_robust_p_is_never_the_smaller_and_holds_its_level_in_the_far_tail():
    a, b = samples(1, 8, 8)
    larger = max(difference(a, b, test)["p"] for test in ("auto", "welch"))
    assert difference(a, b, "robust")["p"] == difference(a, b)["p_robust"] == larger
    # Three values that agree by luck earn Welch's test all the larger group's degrees of freedom.
    few, many = np.array([3.0, 3.1, 3.2]), stats.norm.ppf(np.arange(1, 16) / 16)
    welch, row = stats.ttest_ind(few, many, equal_var=False), difference(many, few, "robust")
    assert welch.pvalue < 1e-8 and row["test"] == "cautious welch"
    assert row["p"] == pytest.approx(2 * stats.t.sf(welch.statistic, 2 * (1 + 1 / 25)))


@pytest.mark.parametrize("spread", [0.1, 4])
def test_an_interaction_is_the_more_cautious_of_two_regressions(spread):
    from statsmodels.regression.linear_model import OLS

    rng, sizes = np.random.default_rng(0), np.array([4, 6, 9, 12])
    cells = [rng.normal(0, sd, n) for sd, n in zip([spread, 1, 1, 3], sizes, strict=True)]
    a, b = np.repeat([0, 1, 0, 1], sizes), np.repeat([0, 0, 1, 1], sizes)
    model = OLS(np.concatenate(cells), np.column_stack([a * b, a, b, np.ones(31)]))
    pooled, own = model.fit(), model.fit(cov_type="HC2")
    parts = np.array([each.var(ddof=1) for each in cells]) / sizes
    df = min(parts.sum() ** 2 / (parts**2 / (sizes - 1)).sum(), 3 * np.sum((4 / sizes) ** 2))
    row = contrast(cells, [1, -1, -1, 1])
    assert row["estimate"] == pytest.approx(pooled.params[0])
    assert row["p"] == pytest.approx(
        max(pooled.pvalues[0], 2 * stats.t.sf(abs(own.tvalues[0]), df))
    )
    upper = max(pooled.conf_int()[0, 1], own.params[0] + own.bse[0] * stats.t.ppf(0.975, df))
    assert row["upper"] == pytest.approx(upper)


def test_the_correlation_within_groups_is_a_regression_on_the_group_too():
    from statsmodels.regression.linear_model import OLS

    group = np.arange(15) % 3
    x, y = np.random.default_rng(0).normal(3 * group, 1, (2, 15))
    fit = OLS(y, np.column_stack([x, np.eye(3)[group]])).fit()
    t = fit.tvalues[0]
    assert within_groups(x, y, group) == pytest.approx((t / np.sqrt(t**2 + 11), fit.pvalues[0]))
    assert correlation(x, y)["p"] < 0.001 < 0.05 < fit.pvalues[0]


def test_the_detectable_difference_is_found_four_times_in_five():
    centre = detectable(4, 9) / np.sqrt(1 / 4 + 1 / 9)
    assert stats.nct.sf(stats.t.ppf(0.975, 11), 11, centre) == pytest.approx(0.8)
