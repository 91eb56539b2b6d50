"""From the quantiles of coming seven-day blocks to paths of whole daily counts."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from models.arrays import Floats, Ints
from models.calibrated.spread import LEVELS, PATHS
from models.calibrated.terms import BLOCKS, PERSISTENCE
from models.series.windows import WEEK, total

CYCLE_WEEKS = 6
# The relative variance of a day's count beyond Poisson noise, until a region shows its own.
DEFAULT_EXCESS = 0.05
# No path's level climbs by more than this times the root of the blocks ahead.
STEEPEST_CLIMB = 2.0


def block_levels(level: float, changes: Floats, blocks: int, most: float) -> Floats:
    """(path, block) levels from (quantile, block) changes, for the last known week and `blocks` more.

    Beyond the learned blocks the median's growth goes on fading, and errors grow as a random walk's.
    """
    ahead = np.arange(1, blocks + 1)
    learned, beyond = np.minimum(ahead, BLOCKS) - 1, np.maximum(ahead - BLOCKS, 0)
    median = changes[PATHS // 2]
    further = (median[-1] - median[-2]) * PERSISTENCE * (1 - PERSISTENCE**beyond) / (1 - PERSISTENCE)
    change = median[learned] + further + (changes - median)[:, learned] * np.sqrt(1 + beyond / BLOCKS)
    change = np.minimum(change, STEEPEST_CLIMB * np.sqrt(ahead))
    levels = level + np.take_along_axis(change, _ranks(blocks), axis=0)
    return np.column_stack([np.full(PATHS, level), levels]).clip(0, np.log1p(most))


def daily_counts(levels: Floats, past: Floats, rng: np.random.Generator) -> Floats:
    """(path, day): each block's total, dealt out to its days by trend, weekday and chance.

    `past` is the CYCLE_WEEKS weeks before the first block.
    """
    cycle, excess = _weekday_cycle(past.reshape(-1, WEEK))
    steps = np.diff(levels, axis=1)
    following = np.column_stack([steps[:, 1:], steps[:, -1]])
    from_middle = np.arange(WEEK) / WEEK - 3 / WEEK
    trend = np.where(from_middle < 0, steps[..., None], following[..., None]) * from_middle
    weights = cycle * np.exp(trend + np.sqrt(np.log1p(excess)) * rng.standard_normal(trend.shape))
    totals = np.rint(np.expm1(levels[:, 1:])).astype(np.int64)
    return rng.multinomial(totals, weights / total(weights)[..., None]).reshape(PATHS, -1).astype(float)


@lru_cache(maxsize=32)
def _ranks(blocks: int) -> Ints:
    """(path, block): the quantile that each path takes in each block, ranked as a random walk would be."""
    rng = np.random.default_rng(0)
    steps = np.column_stack([rng.permutation(ndtri(LEVELS)) for _ in range(blocks)])
    return steps.cumsum(axis=1).argsort(axis=0).argsort(axis=0)


def _weekday_cycle(weeks: Floats) -> tuple[Floats, float]:
    """Each weekday's share with the trend taken out, and the relative variance left beyond Poisson's."""
    weeks = weeks[~np.isnan(total(weeks))]
    sums = total(weeks)
    slope = np.gradient(np.log(sums + WEEK)) if len(weeks) > 1 else np.zeros(len(weeks))
    trend = np.exp(slope[:, None] * (np.arange(WEEK) - 3) / WEEK)
    flat = (sums / total(trend))[:, None] * trend
    # Weeks count alike unless they are small, and thin evidence leaves the cycle flat.
    weight = 1 / (sums[:, None] + 100)
    cycle = (total((weeks * weight).T) + 0.03) / (total((flat * weight).T) + 0.03)
    expected = flat * cycle
    excess = ((weeks - expected) ** 2 - expected) * weight**2
    evidence = total((expected**2 * weight**2).ravel()) * (len(weeks) - 1) / len(weeks)
    return cycle, float(np.clip((total(excess.ravel()) + 0.05 * DEFAULT_EXCESS) / (evidence + 0.05), 0, 1))
