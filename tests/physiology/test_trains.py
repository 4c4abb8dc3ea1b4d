import numpy as np
from scipy import stats

from neurosculpt.physiology._trains import poisson_events


def test_a_trains_intervals_are_exponential_and_follow_the_seed():
    first, second = (poisson_events(seed, np.array([7]), 100, 5000)[1] for seed in (1, 2))
    for times in (first, second):
        assert stats.kstest(np.diff(times), "expon", args=(0, 10)).pvalue > 0.01
    assert not np.isin(first, second).any()
