"""Ways of looking along (region, day) series. Each row is treated on its own, and NaN is an unknown day."""

import numpy as np

from models.arrays import Floats


def earlier(series: Floats, days: int) -> Floats:
    """On each day, the value `days` days before it; after it if negative."""
    moved = np.full(series.shape, np.nan)
    if days >= 0:
        moved[:, days:] = series[:, : max(series.shape[1] - days, 0)]
    else:
        moved[:, :days] = series[:, -days:]
    return moved


def window_sum(series: Floats, days: int) -> Floats:
    """The sum of the `days` days that end on each day, if all are known."""
    sums = series.copy()
    for back in range(1, days):
        sums += earlier(series, back)
    return sums


def fading_sum(series: Floats, memory: float) -> Floats:
    """The sum so far along the last axis, weighted by exp(-age / memory). Each pass doubles its reach.

    `scipy.signal.lfilter` gives the same, but importing it takes a fifth of a country's whole run.
    """
    sums, reach = series.astype(float), 1
    while reach < sums.shape[-1]:
        sums[..., reach:] += np.exp(-reach / memory) * sums[..., :-reach]
        reach *= 2
    return sums


def fading_mean(series: Floats, memory: float, default: float = 0.0, default_days: float = 1e-9) -> Floats:
    """The mean of the known days so far, weighted by exp(-age / memory), with `default_days` of `default`."""
    known = ~np.isnan(series)
    sums, days = fading_sum(np.stack([np.where(known, series, 0.0), known]), memory)
    mean: Floats = (sums + default * default_days) / (days + default_days)
    return mean


def carried(series: Floats, longest: int) -> Floats:
    """Each unknown day takes the last known value, if that is at most `longest` days old."""
    day = np.arange(series.shape[1])
    last = np.maximum.accumulate(np.where(np.isnan(series), 0, day), axis=1)
    return np.where(day - last <= longest, np.take_along_axis(series, last, axis=1), np.nan)


def or_zero(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)
