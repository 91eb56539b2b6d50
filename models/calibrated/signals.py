"""What a region's own past says, on each day, about where its counts are heading and how surely."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Floats
from models.calibrated.along import carried, earlier, fading_mean, or_zero, window_sum
from models.calibrated.counts import Counts
from models.estimation.weekly_fit import WINDOWS, fit_weeks
from models.series.windows import WEEK, total

# No signal passes this change in level, so no single report can make a forecast run away.
STRONGEST = 1.0
# A signal stands for this many days after a series' last report.
LONGEST_CARRY = 3 * WEEK
# With this much day-to-day jitter, or week-to-week wobble, half of a region's own trend is taken for noise.
HALF_JITTER, HALF_WOBBLE = 0.06, 0.35
# So it is after a bend this sharp in a series that is not reported every day.
HALF_BEND = 0.4
# A region has half its say among the others at this many counts a week.
HALF_SAY = 50.0
# The weekly share of the population at which an epidemic is taken to be half saturated.
HALF_SATURATION = 0.01
# Deaths follow the cases of this many days earlier.
DEATH_LAGS = (7, 14, 21, 28)
# Deaths this far below what the cases imply, in level and beyond chance, may be held up and not averted.
STALL = 0.5


@dataclass(frozen=True)
class Signals:
    """Series are (region, day). Each day's values use nothing reported after the report that covers it."""

    trend: Mapping[str, Floats]  # changes in level, or shares; NaN where unknown
    risk: Mapping[str, Floats]  # non-negative; errors grow with each
    noise: Floats  # from 0 for a smooth series to 1 for one whose trend is all noise
    say: Floats  # from 0 to 1: the region's weight among the others


def case_signals(cases: Counts, population: Floats, ensemble_growth: Floats) -> Signals:
    """`ensemble_growth` is the SEIR_U ensemble's growth per week, had it been started on each day."""
    growth = _bounded(ensemble_growth)
    saturation = cases.week / (cases.week + HALF_SATURATION * population[:, None])
    return _signals(
        cases,
        growth=growth,
        steepness=growth * np.abs(growth),
        turn=(_turn(cases, 2) + _turn(cases, 3) + _turn(cases, 4)) / 2,
        saturation=saturation,
        saturated_growth=saturation * growth,
        incidence=(cases.level - np.log(population[:, None])) / 3,
    )


def death_signals(deaths: Counts, cases: Counts) -> Signals:
    """The ratio of deaths to earlier cases drifts, so it is followed with a short and a long memory."""
    weeks = carried(cases.week, LONGEST_CARRY)
    lagged = np.stack([earlier(weeks, lag) for lag in DEATH_LAGS], axis=-1)
    exposed = 1 + total(np.where(np.isnan(lagged), weeks[..., None] / 2, lagged)) / len(DEATH_LAGS)
    quick, slow = (_fatality(deaths.week, exposed, memory) for memory in (2 * WEEK, 6 * WEEK))
    signals = _signals(
        deaths,
        growth=_bounded(deaths.growth),
        shortfall=_bounded(np.log1p(quick * exposed) - deaths.level, 2),
        long_shortfall=_bounded(np.log1p(slow * exposed) - deaths.level, 2),
        ratio_drift=_bounded(np.log(quick / earlier(quick, 2 * WEEK))),
        fatality=np.log(quick) / 2,
    )
    due = _fatality(deaths.week, exposed, 20 * WEEK) * exposed
    stall = np.log1p(due) - deaths.level - 2 / np.sqrt(due + 1) - STALL
    return replace(signals, risk={**signals.risk, "stall": or_zero(stall.clip(0, 3))})


def starting_growth(cases: Counts) -> Floats:
    """The growth per week with which the ensemble would have been started on each day."""
    weeks = np.stack([earlier(cases.week, WEEK * back) for back in range(WINDOWS[-1])], axis=-1)
    return WEEK * fit_weeks(weeks).growth


def _signals(counts: Counts, **trend: Floats) -> Signals:
    """The given trends, with the signals that cases and deaths have in common."""
    level, growth = counts.level, counts.growth
    bend = growth - earlier(growth, WEEK)
    kink = np.where(counts.silent, np.nan, level - 2 * earlier(level, 1) + earlier(level, 2))
    jitter = _usual_size(kink, 2 * WEEK, default=0.05, most=0.5)
    wobble = _usual_size(bend - earlier(bend, WEEK), 4 * WEEK, default=0.3, most=1.5)
    silence = or_zero(window_sum(counts.silent.astype(float), 2 * WEEK)) / (2 * WEEK - 2)
    odds = (
        np.maximum(1 - silence, 0) * (jitter / HALF_JITTER) ** 2
        + (wobble / HALF_WOBBLE) ** 2
        + np.minimum(2 * silence, 1) * (or_zero(bend) / HALF_BEND) ** 2
    )
    reported = np.log1p(np.maximum(window_sum(or_zero(counts.reported), WEEK), 0))
    left_out = _bounded(np.where(counts.silent, np.nan, reported - level))
    trend |= {
        "left_out": left_out,
        "last_growth": _bounded(earlier(growth, WEEK)),
        "old_growth": _bounded((earlier(level, 2 * WEEK) - earlier(level, 5 * WEEK)) / 3),
    }
    risk = {
        "base": np.ones(level.shape),
        "roughness": _usual_size(bend, 3 * WEEK, default=0.2, most=1.0),
        "count_noise": or_zero(1 / np.sqrt(counts.week + 2)),
        "jitter": 3 * jitter,
        "speed": or_zero(np.abs(_bounded(growth))),
        "bend": or_zero(np.abs(_bounded(bend))),
        "silence": silence / 3,
        "lumps": _usual_size(left_out, 4 * WEEK, default=0, most=1.0),
    }
    return Signals(trend, risk, odds / (1 + odds), counts.week / (counts.week + HALF_SAY))


def _bounded(change: Floats, times: float = 1.0) -> Floats:
    return np.clip(change, -times * STRONGEST, times * STRONGEST)


def _usual_size(changes: Floats, memory: float, default: float, most: float) -> Floats:
    return fading_mean(np.minimum(np.abs(changes), most), memory, default, default_days=3)


def _turn(counts: Counts, days: int) -> Floats:
    """How much faster the last `days` days grew than the whole week, each against the same weekdays.

    It counts for less if those days hold little of the week, and is unknown if a report straddles them.
    """
    now = window_sum(counts.daily, days)
    then = earlier(now, WEEK)
    even = WEEK / days
    share = np.minimum(even * (now + then + 1) / (counts.week + earlier(counts.week, WEEK) + even), 1)
    cut = earlier(np.where(counts.silent, np.nan, 0.0), days)
    return share * _bounded(np.log((now + 3) / (then + 3)) - counts.growth, 0.5) + cut + earlier(cut, WEEK)


def _fatality(deaths: Floats, exposed: Floats, memory: float) -> Floats:
    """Recent deaths for each earlier case. Half a death keeps it above zero."""
    unpaired = 0 * (deaths + exposed)
    died, could_die = fading_mean(deaths + unpaired, memory), fading_mean(exposed + unpaired, memory, 1.0)
    return (died + 0.5 * WEEK / memory) / could_die + unpaired
