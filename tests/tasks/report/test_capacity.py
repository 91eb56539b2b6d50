import numpy as np
import pytest
from scipy import stats

from models.forecasting.outlook import QUANTILES
from tasks.report.capacity import capacity_figures, chance_above

BEDS = stats.lognorm(0.3, scale=100 * 1.05 ** np.arange(28)[:, None])  # the median passes 200 on day 15
DAILY = BEDS.ppf(QUANTILES)[None]


def test_the_chance_matches_the_distribution_behind_the_quantiles():
    assert chance_above(DAILY, np.array([200.0]))[0] == pytest.approx(BEDS.sf(200)[:, 0], abs=0.01)


def test_dates_of_passing():
    figures = capacity_figures(DAILY, np.array([200.0]), origin=1000)
    assert figures["capacity_likely"] == 1015
    assert figures["capacity_possible"] == 1000 + np.argmax(BEDS.sf(200) > 0.05)
    assert figures["capacity_riskiest"] == 1027


def test_a_full_ward_is_not_an_overfull_one_and_no_forecast_gives_no_chance():
    daily = np.stack([np.full_like(DAILY[0], 50), np.full_like(DAILY[0], np.nan)])
    figures = capacity_figures(daily, np.array([50.0, 50.0]), origin=0)
    np.testing.assert_equal(figures["capacity_percent"], [0, np.nan])
    assert np.isnan(figures["capacity_likely"]).all()
