"""The chance that more beds are needed than a region has, read off the daily quantiles."""

import numpy as np

from models.forecasting.outlook import QUANTILES
from tasks.report.rows import Array


def chance_above(quantiles: Array, capacity: Array) -> Array:
    """(region, day): P(beds > c) = 1 - F(c), with F linear between the (region, day, level) quantiles.

    Beyond the outermost quantiles the chance is given as 0 or 1.
    """
    limit = capacity[:, None]
    reached = (quantiles <= limit[..., None]).sum(axis=2)
    upper = reached.clip(1, len(QUANTILES) - 1)
    low, high = (np.take_along_axis(quantiles, at[..., None], axis=2)[..., 0] for at in (upper - 1, upper))
    share = (limit - low) / np.where(high > low, high - low, 1)
    below = QUANTILES[upper - 1] + share * (QUANTILES[upper] - QUANTILES[upper - 1])
    return np.select([np.isnan(low), reached == 0, reached == len(QUANTILES)], [np.nan, 1, 0], 1 - below)


def capacity_figures(quantiles: Array, capacity: Array, origin: int) -> dict[str, Array]:
    """For each region, the riskiest day's chance, and the first days on which passing is possible and likely.

    Daily quantiles do not say how days hang together, so the chance of passing at some time is at least this.
    """
    chance = chance_above(quantiles, capacity)

    def first_day(passed: Array) -> Array:
        return np.where(passed.any(axis=1), origin + passed.argmax(axis=1), np.nan)

    def first_day_above(level: float) -> Array:
        return first_day(quantiles[..., np.abs(QUANTILES - level).argmin()] > capacity[:, None])

    highest = chance.max(axis=1)
    return {
        "capacity_percent": np.floor(20 * highest + 0.5) * 5,
        "capacity_riskiest": first_day(chance == highest[:, None]),
        "capacity_possible": first_day_above(0.95),
        "capacity_likely": first_day_above(0.5),
    }
