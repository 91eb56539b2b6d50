"""Beds, and deaths where none are reported: the ensemble's, moved with each path's cases."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

from models.arrays import Floats
from models.calibrated.spread import LEVELS
from models.forecasting.start import OLDEST_BEDS
from models.series.windows import WEEK, days_unreported

# The standard deviation of a week's change in ln(observed / modelled), and the weeks that it weighs as.
DEFAULT_DRIFT, DEFAULT_WEEKS = 0.12, 3.0
DRIFT_DAYS = 12 * WEEK
# Drift persists a little, so it adds up faster than a random walk's 0.5.
DRIFT_GROWTH = 0.75
# The standard deviation of ln(true / modelled) for a series that has not been observed lately.
UNOBSERVED_ERROR = 0.6
LARGEST_ERROR = 1.0


def follow_cases(
    ensemble: Floats,
    ensemble_cases: Floats,
    cases: Floats,
    past_cases: Floats,
    observed: Floats,
    stays: tuple[float, float],
    rng: np.random.Generator,
) -> Floats:
    """(path, day) values of a series that trails cases through two stages of these mean lengths.

        value = ensemble · load(path's cases) / load(ensemble's cases) · exp(error)

    `ensemble` and `ensemble_cases` are the middle member's (day,), `cases` is (path, day). `past_cases`
    and `observed` end before the origin. The error is the ratio's drift since it was last observed.
    """
    days = len(ensemble)
    inherited = _load(np.r_[past_cases, np.zeros(days)], stays)
    past, left = inherited[:-days], inherited[-days:] + 0.1
    expected = ensemble * (left + _load(cases, stays)) / (left + _load(ensemble_cases, stays))
    size = np.minimum(_ratio_error(observed, past, days), LARGEST_ERROR)
    values: Floats = expected * np.exp(rng.permutation(ndtri(LEVELS))[:, None] * size)
    return values


def _load(cases: Floats, stays: tuple[float, float]) -> Floats:
    """The cases after two exponential delays, along the last axis."""
    first, second = np.exp(-1 / np.array(stays))
    load: Floats = lfilter([(1 - first) * (1 - second)], [1, -first - second, first * second], cases)
    return np.maximum(load, 0)


def _ratio_error(observed: Floats, load: Floats, days: int) -> Floats:
    """(day,): the standard deviation of the change in ln(observed / load) since its last known day."""
    ratio = (np.log1p(observed) - np.log1p(load))[-DRIFT_DAYS:]
    changes = ratio[WEEK:] - ratio[:-WEEK]
    changes = changes[~np.isnan(changes)].clip(-0.5, 0.5)
    variance = (np.sum(changes**2) / WEEK + DEFAULT_WEEKS * DEFAULT_DRIFT**2) / (
        len(changes) / WEEK + DEFAULT_WEEKS
    )
    unseen = days_unreported(observed[None])[0]
    drift = np.sqrt(variance) * ((np.arange(1, days + 1) + min(unseen, OLDEST_BEDS)) / WEEK) ** DRIFT_GROWTH
    error: Floats = np.hypot(drift, UNOBSERVED_ERROR * (unseen > OLDEST_BEDS))
    return error
