"""The regular daily series that the models use, and how it differs from what was reported."""

from dataclasses import dataclass
from datetime import date

from models.arrays import Floats, Ints


@dataclass(frozen=True)
class Adjustments:
    """One entry per value that cleaning changed, filled in or left out."""

    region: Ints  # row in the batch
    day: Ints  # column in the batch
    target: tuple[str, ...]  # cases, deaths or hospital_beds
    reported: Floats  # NaN: nothing was reported
    used: Floats  # NaN: left out
    why: tuple[str, ...]  # a short fixed phrase, one of a few


@dataclass(frozen=True)
class Cleaned:
    """Series are (region, day), on the same days as the `Reported` batch they came from.

    A series is non-negative and has no gap from its first known day to its last, and is NaN outside
    them, so a region that reports late ends in NaN. An ordinary weekday cycle is left in.
    """

    regions: tuple[str, ...]
    origin: date
    cases: Floats
    deaths: Floats
    beds: Floats
    population: Floats  # (region,), NaN where unknown
    total_cases: Floats  # (region,): the running total as reported, which forecast totals continue
    total_deaths: Floats
    cadence: Ints  # (region,): days between reports lately; 1 daily, 7 weekly
    status: tuple[str, ...]  # ok, low_counts, stale or insufficient_data
    reason: tuple[str, ...]  # why the status is not ok, else empty
    adjustments: Adjustments
