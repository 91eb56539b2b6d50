"""From any model's paths to the published targets and their quantiles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats
from models.forecasting.outlook import QUANTILES, WEEKS, Paths
from models.forecasting.start import Start
from models.series.cleaned import Cleaned
from models.series.status import longest_wait
from models.series.windows import WEEK, days_unreported, last_days, total

# No value passes the region's population, or everybody where that is unknown.
WORLD_POPULATION = 1e10


@dataclass(frozen=True)
class Summary:
    daily: Mapping[str, Floats]
    weekly: Mapping[str, Floats]
    next_week: Mapping[str, Floats]


@dataclass(frozen=True)
class _Past:
    """What one count had reached at the origin. Arrays are (region,)."""

    week_seen: Floats  # on the reported days since Sunday
    week_unseen: Floats  # modelled, for the other days since Sunday
    total_seen: Floats
    total_unseen: Floats  # modelled, for the days since the last report


def ceiling(cleaned: Cleaned) -> Floats:
    """(region, 1, 1): the most that any value may be."""
    return np.fmin(cleaned.population, WORLD_POPULATION)[:, None, None]


def capped(paths: Paths, cleaned: Cleaned) -> Paths:
    """Finite values are brought between 0 and the ceiling, and the rest become NaN."""
    most = ceiling(cleaned)
    series = (paths.cases, paths.deaths, paths.beds)
    return Paths(*(np.where(np.isfinite(values), values.clip(0, most), np.nan) for values in series))


def targets(paths: Paths, cleaned: Cleaned, start: Start, days: int) -> Iterator[tuple[str, Floats]]:
    """Each daily target's name and (region, path, day) values, one at a time to spare memory."""
    yield "cases", paths.cases[..., :days]
    yield "deaths", paths.deaths[..., :days]
    yield "hospital_beds", paths.beds[..., :days]
    for name, values, past in _counts(paths, cleaned, start):
        running = values[..., :days].cumsum(axis=2)
        running += _head(values, past.total_seen, past.total_unseen)[..., None]
        yield f"total_{name}", np.minimum(running, ceiling(cleaned), out=running)


def summarise(paths: Paths, cleaned: Cleaned, start: Start, days: int) -> Summary:
    """Daily quantiles for `days` days, and weekly ones of summed paths, which must span WEEKS weeks."""
    daily = {name: quantiles(values) for name, values in targets(paths, cleaned, start, days)}
    weekly, next_week = {}, {}
    saturdays = WEEK * np.arange(1, WEEKS + 1) - _days_since_sunday(cleaned) - 1
    for name, values, past in _counts(paths, cleaned, start):
        running = values[..., : WEEKS * WEEK].cumsum(axis=2)
        weeks = np.diff(running[..., saturdays], axis=2, prepend=0)
        weeks[..., 0] += _head(values, past.week_seen, past.week_unseen)
        weekly[name] = np.minimum(quantiles(weeks), ceiling(cleaned))
        next_week[name] = np.minimum(quantiles(running[..., WEEK - 1 : WEEK]), ceiling(cleaned))[:, 0]
    return Summary(daily, weekly, next_week)


def quantiles(values: Floats) -> Floats:
    """(region, time, quantile) from (region, path, time), as `np.quantile` gives them but with one sort."""
    ordered = values.transpose(0, 2, 1).copy()
    ordered.sort(axis=2)
    position = QUANTILES * (ordered.shape[2] - 1)
    low, high = (ordered.take(pick(position).astype(int), axis=2) for pick in (np.floor, np.ceil))
    between = np.minimum(low + (high - low) * (position % 1), high)
    return np.where(np.isnan(ordered[..., -1:]), np.nan, between)


def _days_since_sunday(cleaned: Cleaned) -> int:
    return cleaned.origin.isoweekday() % WEEK


def _counts(paths: Paths, cleaned: Cleaned, start: Start) -> Iterator[tuple[str, Floats, _Past]]:
    yield "cases", paths.cases, _past(cleaned, cleaned.cases, start.recent_cases, cleaned.total_cases)
    yield "deaths", paths.deaths, _past(cleaned, cleaned.deaths, start.recent_deaths, cleaned.total_deaths)


def _past(cleaned: Cleaned, series: Floats, fitted: Floats, running_total: Floats) -> _Past:
    elapsed = _days_since_sunday(cleaned)
    seen = last_days(series, elapsed)
    unreported = days_unreported(series)
    # A count that has stopped, or never began, has no late report on its way.
    awaited = unreported <= [longest_wait(max(cadence, WEEK)) for cadence in cleaned.cadence]
    late = (np.arange(fitted.shape[1])[::-1] < unreported[:, None]) & awaited[:, None]
    return _Past(
        week_seen=total(np.nan_to_num(seen)),
        week_unseen=total(np.where(np.isnan(seen), last_days(fitted, elapsed), 0.0)),
        total_seen=running_total,
        total_unseen=total(np.where(late & (unreported < series.shape[1])[:, None], fitted, 0.0)),
    )


def _head(values: Floats, seen: Floats, unseen: Floats) -> Floats:
    """(region, path): what was seen, plus the unseen days, as high or low as the path's first week."""
    first_week = total(values[..., :WEEK]) + 1
    middle = np.sort(first_week, axis=1)[:, first_week.shape[1] // 2, None]
    head: Floats = seen[:, None] + unseen[:, None] * first_week / middle
    return head
