"""How much of a day's final count a source has published, by the age of that day."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from models.arrays import Floats, Ints
from models.series.reported import Reported, Vintages
from models.series.windows import days_unreported, last_days

AGES = 14
# For a source dated by event, until its own revisions say otherwise. Age 0 is a release's last day.
EVENT_DATED_SHARES = np.r_[0.8, 0.9, 0.95, np.ones(AGES - 3)]
# The default weighs as much as this many counts.
DEFAULT_WEIGHT = 30.0
NEARLY_COMPLETE = 0.98
# Scaling up a smaller share would be mostly noise, so such a day is left out.
SMALLEST_SHARE = 0.25
# A source dated by report is corrected only if most last days were raised, in at least this many releases.
FEWEST_RELEASES = 3


@dataclass(frozen=True)
class Completeness:
    """Shares are by age: 0 is `last_date`, 1 the day before it."""

    last_date: date
    cases: Floats
    deaths: Floats


def learn_completeness(sample: Reported, vintages: Vintages) -> Completeness:
    """Compare what earlier releases said of their last days with what is now said of those days."""
    unreported = int(days_unreported(sample.cases).min(initial=sample.cases.shape[1]))
    newest = vintages.newest or sample.origin - timedelta(days=unreported + 1)
    since = np.array([(newest - day).days for day in vintages.last_dates], dtype=np.int64)
    skip = since + (sample.origin - newest).days - 1
    earlier = np.flatnonzero((since > 0) & (skip >= 0))

    def shares(now: Floats, then: Floats) -> Floats:
        pairs = np.empty((2, len(earlier), len(now), AGES))
        for row, release in enumerate(earlier):
            pairs[:, row] = last_days(then[release], AGES), last_days(now, AGES, skip[release])
        return _shares(pairs[0, ..., ::-1], pairs[1, ..., ::-1], since[earlier], vintages.event_dated)

    return Completeness(newest, shares(sample.cases, vintages.cases), shares(sample.deaths, vintages.deaths))


def share_by_day(shares: Floats, last_date: date, reported: Reported) -> Floats:
    """The published share of each of the batch's days. NaN: too small to use."""
    age = (last_date - reported.first_day).days - np.arange(reported.cases.shape[1])
    share = np.where((age >= 0) & (age < len(shares)), shares.take(age, mode="clip"), 1.0)
    return np.where(share < SMALLEST_SHARE, np.nan, share)


def _shares(then: Floats, now: Floats, since: Ints, event_dated: bool) -> Floats:
    """From (release, region, age) counts, and the days since each release. Oldest age first:

    share(a) = Σ then(a) / Σ [now(a) / share(a + since)]
    """
    # Where a source dates by report, a zero that was later filled in is a late report, not a partial one.
    usable = (now >= 0) & (then >= 0 if event_dated else then > 0)
    if not event_dated:
        raised = (usable & (now > then))[..., 0]
        if raised.any(axis=1).sum() < FEWEST_RELEASES or 2 * raised.sum() <= usable[..., 0].sum():
            return np.ones(AGES)
    # Sorted, so that the sums are the same to the last bit in any order of regions.
    first, later = (np.sort(np.where(usable, counts, 0.0), axis=1).sum(axis=1) for counts in (then, now))
    default = EVENT_DATED_SHARES if event_dated else np.ones(AGES)
    shares = np.ones(AGES + 1)
    for age in reversed(range(AGES)):
        final = (later[:, age] / shares.take(age + since, mode="clip")).sum()
        learned = (first[:, age].sum() + DEFAULT_WEIGHT * default[age]) / (final + DEFAULT_WEIGHT)
        unrevised = later[:, age].sum() == first[:, age].sum() >= DEFAULT_WEIGHT
        shares[age] = shares[age + 1] if unrevised else min(learned, shares[age + 1])
    return np.where(shares < NEARLY_COMPLETE, shares, 1.0)[:AGES]
