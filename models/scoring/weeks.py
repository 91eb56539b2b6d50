"""Sunday-to-Saturday totals of reported counts: the truth that weekly forecasts are scored against."""

from datetime import date, timedelta

import numpy as np

from models.arrays import Floats, Ints

SATURDAY = 5


def first_week_end(day: date) -> date:
    """The Saturday of the week that holds `day`."""
    return day + timedelta(days=(SATURDAY - day.weekday()) % 7)


def weekly_totals(counts: Floats, days: Ints, origin: date) -> Floats:
    """(region, week) totals of (region, day) counts that end the day before `origin`.

    The last week is the last that has ended. A count that covers several days is shared evenly among them.
    A week is NaN if any of its days is not covered, or if its total is negative.
    """
    daily = counts / np.maximum(days, 1)
    for region, day in np.argwhere((days > 1) & ~np.isnan(counts)).tolist():
        covered = daily[region, max(day - days[region, day] + 1, 0) : day]
        covered[:] = np.nan_to_num(covered) + daily[region, day]
    end = max(counts.shape[1] - (origin.weekday() + 1) % 7, 0)
    totals = daily[:, end % 7 : end].reshape(len(counts), end // 7, 7).sum(axis=2).round(6)
    return np.where(totals >= 0, totals, np.nan)
