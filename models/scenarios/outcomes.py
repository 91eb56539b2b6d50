"""What a scenario comes to: the figures by which scenarios are compared."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats
from models.scenarios.projection import Projection

# An epidemic has settled once new cases stay below this many a day for each person, and are not rising.
SETTLED = 1 / 100_000


@dataclass(frozen=True)
class Outcomes:
    """Arrays are (member,), and cover the projected days alone."""

    cases: Floats
    deaths: Floats
    peak_beds: Floats
    peak_day: Floats
    days_over_capacity: Floats  # NaN where the capacity is unknown
    days_to_settle: Floats  # infinite where it has not settled by the last day


def outcomes(projection: Projection, population: float, bed_capacity: float | None) -> Outcomes:
    cases, beds = projection.cases, projection.beds
    over = np.full(len(beds), np.nan) if bed_capacity is None else (beds > bed_capacity).sum(axis=1)
    high = cases >= SETTLED * population
    after_last_high = np.where(high, np.arange(1, cases.shape[1] + 1), 0).max(axis=1)
    # The margin keeps rounding in a spent epidemic from looking like a rise.
    rising = cases[:, -1] > cases[:, -2] + 1e-14 * population
    return Outcomes(
        cases=cases.sum(axis=1),
        deaths=projection.deaths.sum(axis=1),
        peak_beds=beds.max(axis=1),
        peak_day=beds.argmax(axis=1).astype(float),
        days_over_capacity=over.astype(float),
        days_to_settle=np.where(high[:, -1] | rising, np.inf, after_last_high),
    )


def member_quantiles(series: Floats, levels: Floats) -> Floats:
    """(level, day) from (member, day), for members that stand at the mid-quantiles (k + ½) / members."""
    quantiles: Floats = np.quantile(series, levels, axis=0, method="hazen")
    return quantiles
