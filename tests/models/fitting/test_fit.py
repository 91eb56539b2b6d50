import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import nbinom

from models.compartments.catalogue import CATALOGUE
from models.errors import ParameterError
from models.fitting.fit import fit_model
from models.fitting.noise import deviance_residuals

LOGISTIC = CATALOGUE["logistic"]
TRUTH = {"r": 0.25, "K": 44_000, "I0": 60}


def noisy(totals, seed=0, size=25):
    means = np.diff(totals)
    return np.random.default_rng(seed).negative_binomial(size, size / (size + means)).astype(float)


def logistic(days):
    return 44_000 / (1 + (44_000 / 60 - 1) * np.exp(-0.25 * np.arange(days + 1)))


def by_name(fit):
    return {estimate.name: estimate for estimate in fit.estimates}


def test_residuals_add_up_to_the_negative_binomial_deviance():
    counts, means, size = np.array([1.0, 7, 120]), np.array([2.5, 7, 80]), 4
    lost = nbinom.logpmf(counts, size, size / (size + counts)) - nbinom.logpmf(
        counts, size, size / (size + means)
    )
    np.testing.assert_allclose(deviance_residuals(counts, means, 1 / size) ** 2, 2 * lost, atol=1e-10)


def test_logistic_intervals_cover_the_truth_at_about_their_rate():
    fits = [fit_model(LOGISTIC, noisy(logistic(50), seed)) for seed in range(40)]
    estimates = [estimate for fit in fits for estimate in fit.estimates]
    assert 0.88 <= np.mean([e.low <= TRUTH[e.name] <= e.high for e in estimates]) < 1
    assert all(estimate.pinned for estimate in estimates)
    assert not any(fit.poor for fit in fits)
    for name, truth in TRUTH.items():
        assert np.median([by_name(fit)[name].value for fit in fits]) == pytest.approx(truth, rel=0.04)


def test_exact_data_give_the_exact_parameters_despite_gaps():
    cases = np.diff(logistic(50))
    cases[[3, 20, 21]] = np.nan
    assert {e.name: e.value for e in fit_model(LOGISTIC, cases).estimates} == pytest.approx(TRUTH, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_k_is_not_pinned_before_the_turn(seed):
    found = by_name(fit_model(LOGISTIC, noisy(logistic(14), seed)))
    assert not found["K"].pinned
    assert found["K"].low < 44_000 < found["K"].high
    assert found["r"].pinned


def test_two_waves_are_called_a_poor_fit():
    assert fit_model(LOGISTIC, np.r_[noisy(logistic(50)), noisy(logistic(50), 1)]).poor


def solved(equations, initial, days):
    return solve_ivp(lambda _, y: equations(*y), (0, days), initial, t_eval=range(days + 1), rtol=1e-8).y


def test_sir_rates_come_back():
    s, _ = solved(lambda s, i: [-0.45 * s * i, 0.45 * s * i - 0.2 * i], [1 - 1e-3, 1e-3], 60)
    found = by_name(fit_model(CATALOGUE["sir"], noisy(-1e5 * s, size=100), population=1e5))
    for name, truth in {"beta": 0.45, "gamma": 0.2, "i0": 1e-3}.items():
        # Within the interval's whole width, which is about four standard errors.
        assert abs(found[name].value - truth) < found[name].high - found[name].low < 0.5 * truth


def test_deaths_give_the_fatality_ratio_and_an_unknown_population_is_fitted():
    def equations(s, e, i, d):
        return [-0.5 * s * i / 5e4, 0.5 * s * i / 5e4 - 0.25 * e, 0.25 * e - 0.2 * i, 0.01 * i]

    s, e, _, d = solved(equations, [5e4 - 200, 0, 200, 0], 70)
    fixed = {"sigma": 0.25, "gamma": 0.19, "E0": 0}
    found = by_name(fit_model(CATALOGUE["seird"], noisy(-s - e, size=200), noisy(d, 1, 200), fixed=fixed))
    truth = {"beta": 0.5, "I0": 200, "f": 0.05, "N": 5e4}
    assert {name: estimate.value for name, estimate in found.items()} == pytest.approx(truth, rel=0.1)


@pytest.mark.parametrize(
    ("model", "cases", "options", "message"),
    [
        ("logistic", [1, 2, 4], {}, "needs 7 days"),
        ("logistic", [5] + [0] * 20, {}, "too few days"),
        ("logistic", range(20), {"free": ["k"]}, "did you mean K"),
        ("logistic", range(20), {"free": ["K"], "fixed": {"K": 5}}, "both set and free"),
        ("logistic", range(20), {"fixed": TRUTH}, "nothing is left"),
        ("logistic", range(20), {"fixed": {"r": -1}}, "r must"),
        ("seird", range(20), {"free": ["mu"]}, "only to deaths"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(model, cases, options, message):
    with pytest.raises(ParameterError, match=message):
        fit_model(CATALOGUE[model], np.array(cases, dtype=float), **options)
