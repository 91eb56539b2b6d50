"""Tell running totals from new counts by their shape, where no header says which they are.

New counts go down as well as up, so a column that falls now and then holds new counts. One that only
rises may be either, and is judged here.
"""

from enum import Enum, auto
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from warehouse.reading.cells import Floats, Integers
from warehouse.sources.series import Series

_FEWEST_RISES = 8
_RISES_TO_BE_SURE = 20
_MOST_SERIES_JUDGED = 51


class Shape(Enum):
    NEW_COUNTS = auto()
    GROWTH = auto()  # it only rises, as new counts do in steady growth
    TOTALS = auto()
    UNCLEAR = auto()


def falls_and_rises(series: Series, key: str) -> tuple[int, int]:
    stated = ~np.isnan(series.counts[key])
    if not stated.any():
        return 0, 0
    column = Series(series.keys, {key: series.counts[key]})
    steps = (column if stated.all() else column.take(stated)).steps(key)
    return int((steps < 0).sum()), int((steps > 0).sum())


def shape_of_cases(series: Series) -> Shape:
    falls, rises = falls_and_rises(series, "cases")
    if rises < 3 or falls > rises / 5:
        return Shape.NEW_COUNTS
    runs = _sample(series)
    length = sum(len(values) for _, values in runs)
    if not runs or (rises < _FEWEST_RISES and (falls or length < 2 * _FEWEST_RISES - 2)):
        return Shape.NEW_COUNTS if falls or rises < 5 else Shape.GROWTH  # too short to judge
    expected = sum(_expected_falls(values) for _, values in runs)
    seen = sum(int((np.diff(values) < 0).sum()) for _, values in runs)
    from_nothing = sum(starts_from_nothing(values) for _, values in runs) > len(runs) / 2
    if falls > rises / 25:  # totals that were corrected downwards still fall less often than counts would
        return Shape.UNCLEAR if expected > 2 * seen or from_nothing else Shape.NEW_COUNTS
    if sum(len(values) for dates, values in runs if _is_growth(dates, values)) > length / 2:
        return Shape.GROWTH
    telling = expected >= 5 + 3 * seen or from_nothing
    sure = telling and rises >= _RISES_TO_BE_SURE and _steps_are_counts(runs)
    return Shape.TOTALS if sure else Shape.UNCLEAR


def starts_from_nothing(totals: Floats) -> bool:
    """Whether the first total is of the size of the steps after it, and so is one period's count."""
    steps = np.diff(totals[:4])
    return len(steps) > 0 and bool(totals[0] <= 2 * steps.max())


def _sample(series: Series) -> list[tuple[Integers, Floats]]:
    """Dates and cases of some of the regions whose cases change."""
    bounds = list(pairwise([*np.flatnonzero(series.starts()).tolist(), len(series.dates)]))
    runs = []
    for start, end in bounds[:: max(1, len(bounds) // _MOST_SERIES_JUDGED)]:
        values = series.counts["cases"][start:end]
        stated = values > 0
        if stated.sum() >= 3 and np.ptp(values[stated]) > 0:
            runs.append((series.dates[start:end][stated], values[stated]))
    return runs


def _is_growth(dates: Integers, values: Floats) -> bool:
    """Exponential but for rounding, fast and exponential within count noise, or a curve without noise."""
    trend = _trend(dates, values, 1)
    off = np.abs(values - trend)
    rounding = 0.9 + 0.005 * np.abs(np.gradient(values))
    if (off <= rounding).all():
        return True
    fast = trend[-1] > trend[0] * 1.025 ** (len(values) - 1)
    # Second differences of Poisson counts have 6 times their mean as variance; those of totals, mostly less.
    noisy = np.mean(np.diff(values - trend, 2) ** 2 / values[1:-1]) > 2.5
    if fast and noisy and (off <= 3.5 * np.sqrt(trend)).all():
        return True
    straight = np.ptp(np.diff(values)) == 0
    smooth = straight or (np.abs(values - _trend(dates, values, min(5, len(values) // 6))) <= rounding).all()
    return bool(smooth) and not starts_from_nothing(values)


def _trend(dates: Integers, values: Floats, degree: int) -> Floats:
    """exp(p(t)), with the polynomial p fitted to log counts, weighted by their precision."""
    fitted = Polynomial.fit(dates, np.log(values), degree, w=values, full=True)[0]
    return np.asarray(np.exp(np.minimum(fitted(dates), 50)))


def _expected_falls(values: Floats) -> float:
    """About how often new counts of this size would fall by chance: the sum of Phi(-step / sqrt(2 count)).

    The logistic curve 1 / (1 + exp(1.7 z)) stands in for Phi(-z).
    """
    steps = np.convolve(np.diff(values), np.ones(3) / 3)[1:-1]
    return float((1 / (1 + np.exp(np.clip(1.7 * steps / np.sqrt(2 * values[1:]), 0, 50)))).sum())


def _steps_are_counts(runs: list[tuple[Integers, Floats]]) -> bool:
    """The steps are as ragged as counts are, and the values are no exponential with a weekday cycle."""
    ragged, cyclic = [], 0
    for dates, values in runs:
        noise = np.sqrt(np.abs(np.diff(values)[1:-1]))
        ragged.append(np.abs(np.diff(values, 3)) > np.maximum(noise, 3))
        trend = _trend(dates, values, 1)
        cyclic += trend[-1] > 10 * trend[0] and (np.abs(values - trend) <= 2 + 0.3 * trend).all()
    return bool(np.concatenate(ragged).mean() >= 0.35 and cyclic <= len(runs) / 2)
