"""Values for the days of one series that have no count of their own."""

import numpy as np

from models.arrays import Floats, Ints
from models.series.reports import NEARLY_WEEKLY, Reports
from models.series.windows import WEEK, Totals

STEEPEST_SPREAD = 0.2


def spread(reports: Reports, days: int) -> Floats:
    """Share each count among its days: evenly over a few, and along the neighbours' trend over a week."""
    daily = np.full(days, np.nan)
    if reports.span.max(initial=1) == 1:
        daily[reports.day] = reports.count
        return daily
    owner = np.repeat(np.arange(len(reports.day)), reports.span)
    days_back = reports.span.cumsum()[owner] - 1 - np.arange(len(owner))
    weight = np.exp(-_trend(reports)[owner] * days_back)
    share = reports.count[owner] * weight / np.bincount(owner, weight)[owner]
    day = reports.day[owner] - days_back
    daily[day[day >= 0]] = share[day >= 0]
    return daily


def fill_gaps(daily: Floats) -> Floats:
    """Fill NaN between known days from the same weekday nearby, or else from the level on either side."""
    known = np.flatnonzero(~np.isnan(daily))
    if not len(known) or known[-1] - known[0] + 1 == len(known):
        return daily
    gaps = known[0] + np.flatnonzero(np.isnan(daily[known[0] : known[-1]]))
    guesses = np.array([_from_weekday(daily, gaps, lag) for lag in (WEEK, -WEEK, 2 * WEEK, -2 * WEEK)])
    found = (~np.isnan(guesses)).sum(axis=0)
    filled = daily.copy()
    filled[gaps] = np.nansum(guesses, axis=0) / np.maximum(found, 1)
    if not found.all():
        filled[gaps[found == 0]] = _from_level(daily, known, gaps[found == 0])
    return filled


def _trend(reports: Reports) -> Floats:
    """Growth per day across each long report, from the one before to the one after."""
    index = np.arange(len(reports.day))
    before, after = np.maximum(index - 1, 0), np.minimum(index + 1, index[-1])
    log_rate, middle = np.log((reports.count + 1) / reports.span), reports.day - reports.span / 2
    growth = (log_rate[after] - log_rate[before]) / np.maximum(middle[after] - middle[before], 1)
    # A lone day is too rough a neighbour to take a trend from.
    long = np.minimum(reports.span, np.minimum(reports.span[before], reports.span[after])) >= NEARLY_WEEKLY
    limit = np.minimum(STEEPEST_SPREAD, 2 / reports.span)
    return np.where(long, np.clip(growth, -limit, limit), 0.0)


def _from_weekday(daily: Floats, gaps: Ints, lag: int) -> Floats:
    """The count `lag` days earlier, times the change since then on known days within a week of the gap."""
    padded = np.full(len(daily) + 2 * abs(lag), np.nan)
    padded[abs(lag) : -abs(lag)] = daily
    earlier = padded[abs(lag) - lag :][: len(daily)]
    paired = ~np.isnan(daily + earlier)
    now, then, pairs = (
        Totals(np.where(paired, values, 0.0)).ending(gaps + WEEK, 2 * WEEK + 1)
        for values in (daily, earlier, 1.0)
    )
    return np.where(pairs >= 3, earlier[gaps] * (now + 1) / (then + 1), np.nan)


def _from_level(daily: Floats, known: Ints, gaps: Ints) -> Floats:
    """Interpolate, on the log scale, between the means of the known days in each week."""
    week = (known[-1] - known) // WEEK
    days = np.bincount(week)
    middle, level = (np.bincount(week, values)[days > 0] / days[days > 0] for values in (known, daily[known]))
    return np.expm1(np.interp(gaps, middle[::-1], np.log1p(level[::-1])))
