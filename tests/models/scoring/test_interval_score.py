import numpy as np
import pytest
import scoringrules

from models.forecasting.outlook import QUANTILES
from models.scoring.interval_score import score


@pytest.fixture
def forecasts():
    rng = np.random.default_rng(1)
    return np.sort(rng.gamma(3, 40, (300, 23)), axis=1), rng.gamma(1.5, 80, 300)


def test_agrees_with_the_quantile_scores_of_scoringrules(forecasts):
    quantiles, observed = forecasts
    theirs = scoringrules.crps_quantile(observed, quantiles, QUANTILES, backend="numpy")
    np.testing.assert_allclose(score(quantiles, observed).wis, theirs)


def test_agrees_with_the_interval_scores_of_scoringrules(forecasts):
    quantiles, observed = forecasts
    total = np.abs(observed - quantiles[:, 11]) / 2
    for k, tail in enumerate(QUANTILES[:11]):
        lower, upper = quantiles[:, k], quantiles[:, -1 - k]
        total += tail * scoringrules.interval_score(observed, lower, upper, 2 * tail, backend="numpy")
    np.testing.assert_allclose(score(quantiles, observed).wis, total / 11.5)


def test_a_point_forecast_scores_its_absolute_error_on_the_side_that_it_missed():
    scores = score(np.full((2, 23), 10.0), np.array([7.0, 15.0]))
    np.testing.assert_allclose(scores.dispersion, [0, 0])
    np.testing.assert_allclose(scores.overprediction, [3, 0])
    np.testing.assert_allclose(scores.underprediction, [0, 5])


def test_an_outcome_at_the_median_costs_only_dispersion(forecasts):
    quantiles, observed = forecasts
    np.testing.assert_allclose(score(quantiles, quantiles[:, 11]).wis, score(quantiles, observed).dispersion)


def test_intervals_include_their_ends():
    observed = np.array([0.04, 0.05, 0.24, 0.25, 0.75, 0.76, 0.95, 0.96])
    scores = score(np.tile(QUANTILES, (8, 1)), observed)
    assert scores.covered_50.tolist() == [0, 0, 0, 1, 1, 0, 0, 0]
    assert scores.covered_90.tolist() == [0, 1, 1, 1, 1, 1, 1, 0]


def test_an_unknown_outcome_has_no_score():
    scores = score(QUANTILES[None], np.array([np.nan]))
    assert np.isnan([scores.wis, scores.dispersion, scores.overprediction, scores.underprediction]).all()
    assert not scores.covered_90.any()
