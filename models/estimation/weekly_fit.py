"""Exponential growth through the last few weekly totals.

A Poisson regression of daily counts on time and weekday depends on the data only through such totals, so this
is that regression, and no weekday cycle can bend it.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.series.windows import WEEK, total

WINDOWS = (2, 3, 4)  # in weeks: the shortest that holds ENOUGH_CASES is used
ENOUGH_CASES = 150.0
FEWEST_CASES = 5.0
# Added to every week, so that an empty one gives a finite rate.
PRIOR_CASES = 0.5
_RATES = np.linspace(1.5, -1.5, 6001)


@dataclass(frozen=True)
class WeeklyFit:
    growth: Floats  # per day; NaN with under two weeks or under FEWEST_CASES
    expected: Floats  # (..., week), newest first; 0 outside the window


def fit_weeks(weeks: Floats) -> WeeklyFit:
    """Fit (..., week) totals, newest first and NaN before the series begins.

    Week k holds a share ∝ exp(-7·r·k), and the likeliest r matches the mean of k over the cases.
    """
    age = np.arange(weeks.shape[-1])
    window = _window(weeks)
    inside = age < window[..., None]
    counts = np.where(inside, weeks, 0.0)
    padded = counts + PRIOR_CASES * inside
    mean_age = total(padded * age) / total(padded)
    growth = np.zeros(window.shape)
    for length in WINDOWS:
        shares = np.exp(-WEEK * _RATES[:, None] * age[:length])
        table = total(shares * age[:length]) / total(shares)
        growth = np.where(window == length, np.interp(mean_age, table, _RATES), growth)
    # Rounding keeps an exactly flat series exactly flat.
    growth = np.where(total(counts) >= FEWEST_CASES, np.round(growth, 10) + 0.0, np.nan)
    shares = np.exp(-WEEK * np.nan_to_num(growth)[..., None] * age) * inside
    return WeeklyFit(growth, shares * (total(counts) / total(shares))[..., None])


def _window(weeks: Floats) -> Ints:
    so_far = np.cumsum(weeks, axis=-1)
    window = np.full(weeks.shape[:-1], WINDOWS[0])
    for length in WINDOWS[1:]:
        window += (so_far[..., length - 2] < ENOUGH_CASES) & ~np.isnan(so_far[..., length - 1])
    return window
