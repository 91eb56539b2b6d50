import numpy as np
from scipy.stats import norm

from models.forecasting.outlook import QUANTILES
from models.scoring.baseline import flat_baseline


def test_normal_changes_spread_with_the_root_of_the_horizon():
    weeks = 1e5 + np.random.default_rng(0).normal(0, 10, 20_000).cumsum()
    expected = norm.ppf(QUANTILES) * 10 * np.sqrt([[1], [2], [3], [4]])
    np.testing.assert_allclose(flat_baseline(weeks) - weeks[-1], expected, rtol=0.05, atol=0.5)


def test_the_median_is_the_last_observed_week_whatever_the_trend():
    quantiles = flat_baseline(np.array([10, 20, 40, 80, 160, np.nan]))
    np.testing.assert_allclose(quantiles[:, 11], 160)


def test_quantiles_are_ordered_and_never_negative():
    quantiles = flat_baseline(np.array([50.0, 5, 90, 3, 2]))
    assert quantiles.min() == 0
    assert (np.diff(quantiles) >= 0).all()


def test_changes_across_a_missing_week_do_not_count_as_history():
    assert np.isnan(flat_baseline(np.array([1, 2, np.nan, 4, 5, 6]))).all()
    assert np.isnan(flat_baseline(np.array([]))).all()
