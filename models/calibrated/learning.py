"""Learning one target's regression and errors from the forecasts that could have been made on past days."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.calibrated.along import earlier
from models.calibrated.centre import fit_centre
from models.calibrated.counts import Counts
from models.calibrated.signals import Signals
from models.calibrated.spread import SMALLEST_SCALE, default_scale, fit_scale, fit_shape
from models.calibrated.terms import BLOCKS, Shared, design, prior_weights
from models.series.windows import WEEK, total

# Past days teach if they fall on the weekday of the last day or of the one before, or end a longer report.
WEEKDAYS = 2
FEWEST_CASES = 10.0  # in the week, for a day to teach
MOST_ROWS = 12_000
# (Days of memory, the weight that old days keep.) Error sizes change faster than the epidemic's habits.
CENTRE_MEMORY, SPREAD_MEMORY = (180.0, 0.5), (45.0, 0.1)


@dataclass(frozen=True)
class Rule:
    """How one target's level changes from its last known week to each coming block."""

    centre: Floats  # (column of the design, block)
    scale: Floats  # (risk, block)
    shape: Floats  # (quantile, block): of error / scale
    outcomes: float  # about how many region-weeks taught the fourth block

    def median_change(self, columns: Floats) -> Floats:
        """(region, block). Summed in order, since BLAS would round differently from batch to batch."""
        return total(columns[:, None] * self.centre.T)

    def errors(self, risk: Floats) -> Floats:
        """(region, quantile, block)."""
        return self.shape * (total(risk[:, None] * self.scale.T) + SMALLEST_SCALE)[:, None]


def risks(signals: Signals, region: Ints, day: Ints) -> Floats:
    """(row, risk) on the given days."""
    return np.stack([risk[region, day] for risk in signals.risk.values()], axis=1)


def learn(target: str, counts: Mapping[str, Counts], signals: Mapping[str, Signals], shared: Shared) -> Rule:
    """With no past to learn from, the rule is the prior with the default errors."""
    level = counts[target].level
    region, day = _teaching_days(counts[target], counts["cases"])
    columns, risk = design(target, signals, shared, region, day), risks(signals[target], region, day)
    say = signals["cases"].say[region, day] / WEEKDAYS
    centres, scales, shapes, outcomes = [], [], [], []
    for ahead, prior in enumerate(prior_weights(target).T, start=1):
        change = (earlier(level, -WEEK * ahead) - level)[region, day]
        known = ~np.isnan(change)
        x, y, z, age = columns[known], change[known], risk[known], -1 - day[known]
        default, week = default_scale(signals[target].risk, ahead), age // WEEK
        centre = fit_centre(x, y, prior, say[known] * _recency(age, *CENTRE_MEMORY), z @ default, week, ahead)
        errors, weight = y - x @ centre, say[known] * _recency(age, *SPREAD_MEMORY)
        scale = fit_scale(z, errors, weight, default, ahead)
        # Errors on the days that were fitted understate those to come, the more so the shorter the past.
        allowance = 1 + ahead / (len(np.unique(week)) + BLOCKS)
        centres.append(centre)
        scales.append(scale)
        shapes.append(allowance * fit_shape(errors / (z @ scale + SMALLEST_SCALE), weight))
        outcomes.append(len(y) / WEEKDAYS)
    return Rule(np.transpose(centres), np.transpose(scales), np.transpose(shapes), outcomes[3])


def _teaching_days(counts: Counts, cases: Counts) -> tuple[Ints, Ints]:
    """The newest MOST_ROWS regions and days, counted back from -1, in order of time."""
    days = counts.daily.shape[1]
    like_today = np.arange(days)[::-1] % WEEK < WEEKDAYS
    ends_report = earlier(counts.silent.astype(float), 1) == 1
    usable = ~np.isnan(counts.growth) & ~counts.silent & (cases.week >= FEWEST_CASES)
    day, region = np.nonzero((usable & (like_today | ends_report)).T)
    return region[-MOST_ROWS:], day[-MOST_ROWS:] - days


def _recency(age: Ints, memory: float, floor: float) -> Floats:
    return floor + (1 - floor) * np.exp(-age / memory)
