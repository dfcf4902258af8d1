import numpy as np
import pytest
from scipy import stats

from fogmr.experiments import mean_interval, wilson_interval


def test_mean_interval_is_students():
    values = np.random.default_rng(0).exponential(size=(3, 12))
    mean, low, high = mean_interval(values, axis=1)
    expected = stats.ttest_1samp(values, 0, axis=1).confidence_interval()
    np.testing.assert_allclose([mean, low, high], [values.mean(axis=1), *expected])


@pytest.mark.parametrize(("events", "samples"), [(0, 10), (3, 10), (10, 10), (1, 10**6)])
def test_wilson_interval_matches_scipy(events, samples):
    expected = stats.binomtest(events, samples).proportion_ci(method="wilson")
    np.testing.assert_allclose(wilson_interval(events, samples), [events / samples, *expected])


@pytest.mark.parametrize("values", [[], [1.0], 3.0, [1.0, np.nan], ["a", "b"], [1j, 2]])
def test_mean_interval_refuses(values):
    with pytest.raises(ValueError, match="values"):
        mean_interval(values)


@pytest.mark.parametrize("events", [-1, 11, np.nan])
def test_wilson_interval_refuses(events):
    with pytest.raises(ValueError, match="events"):
        wilson_interval(events, 10)
