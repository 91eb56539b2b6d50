"""The calibrated model's two steps: learn from all regions once, then forecast each region alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from models.arrays import Floats
from models.calibrated.along import or_zero
from models.calibrated.counts import Counts, recent_counts
from models.calibrated.days import CYCLE_WEEKS, block_levels, daily_counts
from models.calibrated.hospital import follow_cases
from models.calibrated.learning import Rule, learn, risks
from models.calibrated.signals import LONGEST_CARRY, Signals, case_signals, death_signals, starting_growth
from models.calibrated.spread import PATHS
from models.calibrated.terms import TERMS, Shared, design, shared_signals
from models.compartments.disease import Disease
from models.estimation.estimates import Estimates
from models.estimation.growth import carried_growth
from models.forecasting.aftermath import smooth_cases
from models.forecasting.outlook import Paths
from models.forecasting.settings import ForecastSettings
from models.forecasting.summary import ceiling
from models.series.cleaned import Cleaned
from models.series.windows import WEEK, days_unreported, last_days

LEARNING_DAYS = 130 * WEEK
SIGNAL_DAYS = 30 * WEEK  # older days have faded from every signal
# With fewer region-weeks of past errors, the default outweighs them.
ENOUGH_OUTCOMES = 50
SATURDAY = 5


@dataclass(frozen=True)
class Calibration:
    """All that the model learns from the regions together."""

    rules: Mapping[str, Rule]  # for cases and deaths
    shared: Shared
    disease: Disease


def fit_calibration(sample: Cleaned, settings: ForecastSettings) -> Calibration:
    """Learn from the history of `sample`, which must have the origin of the regions to be forecast."""
    days = int(np.clip(sample.cases.shape[1], SIGNAL_DAYS, LEARNING_DAYS))
    counts = recent_counts(sample, days)
    signals = _signals(counts, sample.population, starting_growth(counts["cases"]))
    shared = shared_signals(signals)
    return Calibration(
        rules={target: learn(target, counts, signals, shared) for target in TERMS},
        shared={name: values[-SIGNAL_DAYS:] for name, values in shared.items()},
        disease=settings.disease,
    )


def calibrated_paths(
    cleaned: Cleaned, estimates: Estimates, members: Paths, calibration: Calibration, seeds: Sequence[int]
) -> tuple[Paths, tuple[str, ...]]:
    """Sample paths over the days of `members`, and whether each region's spread is learned or a default."""
    disease, (regions, _, days) = calibration.disease, members.cases.shape
    middle = Paths(*(np.median(paths, axis=1) for paths in (members.cases, members.deaths, members.beds)))
    counts = recent_counts(cleaned, SIGNAL_DAYS)
    signals = _signals(counts, cleaned.population, _ensemble_growth(counts["cases"], middle.cases))
    changes = {target: _changes(target, counts[target], signals, calibration) for target in TERMS}
    past_cases = or_zero(
        smooth_cases(cleaned.cases, estimates.level, carried_growth(disease, estimates.growth_rate))
    )
    past_deaths, past_beds = (last_days(past, past_cases.shape[1]) for past in (cleaned.deaths, cleaned.beds))
    most = ceiling(cleaned).ravel()
    cases, deaths, beds = np.full((3, regions, PATHS, days), np.nan)
    forecast = ~np.isnan(middle.cases[:, 0])
    for row in np.flatnonzero(forecast).tolist():
        rng = np.random.default_rng(seeds[row])
        cases[row] = _count_paths(
            counts["cases"], row, changes["cases"][row], cleaned.origin, days, most[row], rng
        )
        led = (middle.cases[row], cases[row], past_cases[row])
        beds[row] = follow_cases(
            middle.beds[row], *led, past_beds[row], (disease.t_admit, disease.t_stay), rng
        )
        if np.isnan(counts["deaths"].level[row, -LONGEST_CARRY:]).all():
            stays = (disease.t_admit, disease.t_death)
            deaths[row] = rng.poisson(
                np.minimum(follow_cases(middle.deaths[row], *led, past_deaths[row], stays, rng), most[row])
            )
        else:
            deaths[row] = _count_paths(
                counts["deaths"], row, changes["deaths"][row], cleaned.origin, days, most[row], rng
            )
    label = "learned" if calibration.rules["cases"].outcomes >= ENOUGH_OUTCOMES else "default"
    return Paths(cases, deaths, beds), tuple(label if made else "none" for made in forecast)


def _signals(counts: Mapping[str, Counts], population: Floats, growth: Floats) -> dict[str, Signals]:
    return {
        "cases": case_signals(counts["cases"], population, growth),
        "deaths": death_signals(counts["deaths"], counts["cases"]),
    }


def _ensemble_growth(cases: Counts, middle: Floats) -> Floats:
    """(region, day): on each region's last known day, the growth of its middle member over the first week."""
    growth = starting_growth(cases)
    last = -1 - np.minimum(days_unreported(cases.daily), SIGNAL_DAYS - 1)
    growth[np.arange(len(growth)), last] = np.log((middle[:, WEEK] + 1e-9) / (middle[:, 0] + 1e-9))
    return growth


def _changes(
    target: str, counts: Counts, signals: Mapping[str, Signals], calibration: Calibration
) -> list[Floats]:
    """For each region, the (quantile, block) changes from its last known week."""
    region = np.arange(len(counts.daily))
    day = -1 - np.minimum(days_unreported(counts.daily), SIGNAL_DAYS - 1)
    rows = design(target, signals, calibration.shared, region, day), risks(signals[target], region, day)
    return [calibration.rules[target].changes(*row) for row in zip(*rows, strict=True)]


def _count_paths(
    counts: Counts, row: int, changes: Floats, origin: date, days: int, most: float, rng: np.random.Generator
) -> Floats:
    """(path, day) from the origin on.

    Where a week's last report comes before Saturday, the paths are delayed by as many days, so that a
    calendar week holds what will be reported in it.
    """
    unreported = int(days_unreported(counts.daily[row : row + 1])[0])
    known = SIGNAL_DAYS - unreported
    past = counts.daily[row, known - CYCLE_WEEKS * WEEK : known]
    levels = block_levels(counts.level[row, known - 1], changes, -(-(unreported + days) // WEEK), most)
    paths = np.hstack([np.tile(past[-WEEK:], (PATHS, 1)), daily_counts(levels, past, rng)])
    saturday = known - 1 - (origin.weekday() - 1 - unreported - SATURDAY) % WEEK
    delay = int(counts.silent[row, saturday - WEEK + 1 : saturday + 1][::-1].argmin())
    first = (
        WEEK + unreported - (delay if delay > 1 or counts.silent[row, known - WEEK : known].sum() > 3 else 0)
    )
    return paths[:, first : first + days]
