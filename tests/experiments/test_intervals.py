import numpy as np
import pytest
from scipy import stats

from fogmr.experiments import mean_interval, ratio_interval, wilson_interval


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


def test_ratio_interval_covers_the_true_ratio_95_times_in_100():
    rng = np.random.default_rng(0)
    below = rng.uniform(1, 3, (4000, 200))
    above = below * rng.uniform(0.4, 0.6, below.shape)
    ratio, low, high = ratio_interval(above, below, axis=1)
    np.testing.assert_allclose(ratio, above.sum(axis=1) / below.sum(axis=1))
    assert ((low < 0.5) & (high > 0.5)).mean() == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("below", [[1, 2, 3], [1, -1], 2])
def test_ratio_interval_refuses(below):
    with pytest.raises(ValueError, match="below must"):
        ratio_interval([1, 2], below)
