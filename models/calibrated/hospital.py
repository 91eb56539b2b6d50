"""Beds, and deaths where none are reported: the ensemble's, moved with each path's cases."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats
from models.calibrated.along import fading_sum
from models.calibrated.spread import NORMAL_QUANTILES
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


@dataclass(frozen=True)
class Cause:
    """One region's daily cases."""

    past: Floats  # (day,): before the origin, without the weekday cycle
    ensemble: Floats  # (day,): the middle member's
    paths: Floats  # (path, day)


def follow(
    cause: Cause,
    ensemble: Floats,
    observed: Floats | None,
    stays: tuple[float, float],
    rng: np.random.Generator,
) -> Floats:
    """(path, day) values of a series that trails cases through two stages of these mean lengths.

        value = ensemble · load(path's cases) / load(ensemble's cases) · exp(error)

    `ensemble` is the middle member's series, and `observed` is on the days of `cause.past`. The error is the
    drift of the series' ratio to its load since it was last observed.
    """
    days = len(ensemble)
    inherited = _load(np.r_[cause.past, np.zeros(days)], stays)
    past, left = inherited[:-days], inherited[-days:] + 0.1
    expected = ensemble * (left + _load(cause.paths, stays)) / (left + _load(cause.ensemble, stays))
    ratio = np.full(len(past), np.nan) if observed is None else np.log1p(observed) - np.log(past + 0.1)
    size = np.minimum(_ratio_error(ratio[-DRIFT_DAYS:], days), LARGEST_ERROR)
    values: Floats = expected * np.exp(rng.permutation(NORMAL_QUANTILES)[:, None] * size)
    return values


def _load(cases: Floats, stays: tuple[float, float]) -> Floats:
    """The cases after two exponential delays, along the last axis."""
    for stay in stays:
        cases = -np.expm1(-1 / stay) * fading_sum(cases, stay)
    return cases


def _ratio_error(ratio: Floats, days: int) -> Floats:
    """(day,): the standard deviation of the change in the log `ratio` since its last known day."""
    changes = ratio[WEEK:] - ratio[:-WEEK]
    changes = changes[~np.isnan(changes)].clip(-0.5, 0.5)
    variance = (np.sum(changes**2) / WEEK + DEFAULT_WEEKS * DEFAULT_DRIFT**2) / (
        len(changes) / WEEK + DEFAULT_WEEKS
    )
    unseen = days_unreported(ratio[None])[0]
    drift = np.sqrt(variance) * ((np.arange(1, days + 1) + min(unseen, OLDEST_BEDS)) / WEEK) ** DRIFT_GROWTH
    error: Floats = np.hypot(drift, UNOBSERVED_ERROR * (unseen > OLDEST_BEDS))
    return error
