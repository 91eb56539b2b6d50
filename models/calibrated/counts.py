"""The recent cases or deaths of a batch, with what cleaning knows about how they were reported."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.calibrated.along import earlier, window_sum
from models.series.cleaned import Cleaned
from models.series.windows import WEEK, days_unreported, last_days

# A day that reported less than this share of its cleaned count had no report of its own.
TOKEN_SHARE = 0.1


@dataclass(frozen=True)
class Counts:
    """Series are (region, day), and the last day is the one before the origin."""

    daily: Floats  # cleaned
    reported: Floats  # before cleaning

    @cached_property
    def silent(self) -> Bools:
        """Days whose count was filled in, or taken from a later report."""
        return (self.daily > 0) & ~(self.reported >= TOKEN_SHARE * self.daily)

    @cached_property
    def last_day(self) -> Ints:
        """(region,): the last known day, counted back from -1."""
        return -np.minimum(1 + days_unreported(self.daily), self.daily.shape[1])

    @cached_property
    def week(self) -> Floats:
        """The total of the seven days that end on each day."""
        return window_sum(self.daily, WEEK)

    @cached_property
    def level(self) -> Floats:
        """ln(1 + week): the scale on which the model works."""
        return np.log1p(self.week)

    @cached_property
    def growth(self) -> Floats:
        """The change in level over a week."""
        return self.level - earlier(self.level, WEEK)


def recent_counts(cleaned: Cleaned, days: int) -> dict[str, Counts]:
    """Cases and deaths on the last `days` days, NaN before a series begins."""
    changes = cleaned.adjustments
    targets = np.array(changes.target, dtype=object)

    def counts(target: str, daily: Floats) -> Counts:
        reported, changed = daily.copy(), targets == target
        reported[changes.region[changed], changes.day[changed]] = changes.reported[changed]
        return Counts(last_days(daily, days), last_days(reported, days))

    return {"cases": counts("cases", cleaned.cases), "deaths": counts("deaths", cleaned.deaths)}
