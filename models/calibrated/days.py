"""From the quantiles of coming seven-day blocks to paths of daily counts."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.arrays import Floats, Ints
from models.calibrated.counts import Counts
from models.calibrated.spread import NORMAL_QUANTILES, PATHS
from models.calibrated.terms import BLOCKS, PERSISTENCE
from models.series.windows import WEEK, total

CYCLE_WEEKS = 6
# The relative variance of a day's count beyond Poisson noise, until a region shows its own.
DEFAULT_EXCESS = 0.05
# No path's level climbs by more than this times the root of the blocks ahead.
STEEPEST_CLIMB = 1.5
# A week this small may be chance, so the climb is measured from here at the least.
SMALL_LEVEL = math.log(20)


@dataclass(frozen=True)
class Future:
    """The days that one region's paths are to cover."""

    days: int
    most: float  # in any block
    rng: np.random.Generator


def count_paths(counts: Counts, row: int, quantiles: Floats, future: Future) -> Floats:
    """(path, day) from the origin on, given the (quantile, block) levels after the last known day."""
    unreported = -1 - int(counts.last_day[row])
    known = slice(-CYCLE_WEEKS * WEEK - unreported, -unreported or None)
    blocks = math.ceil((unreported + future.days) / WEEK)
    levels = _block_levels(counts.level[row, -1 - unreported], quantiles, blocks)
    coming = _daily_counts(levels.clip(0, np.log1p(future.most)), counts.daily[row, known], future.rng)
    return coming[:, unreported : unreported + future.days]


def _block_levels(level: float, quantiles: Floats, blocks: int) -> Floats:
    """(path, block): the last known week's level, and those of `blocks` more.

    Beyond the learned blocks the median's growth goes on fading, and errors grow as a random walk's.
    """
    ahead = np.arange(1, blocks + 1)
    learned, beyond = np.minimum(ahead, BLOCKS) - 1, np.maximum(ahead - BLOCKS, 0)
    median = quantiles[PATHS // 2]
    further = (median[-1] - median[-2]) * PERSISTENCE * (1 - PERSISTENCE**beyond) / (1 - PERSISTENCE)
    levels = median[learned] + further + (quantiles - median)[:, learned] * np.sqrt(1 + beyond / BLOCKS)
    levels = np.minimum(levels, max(level, SMALL_LEVEL) + STEEPEST_CLIMB * np.sqrt(ahead))
    return np.column_stack([np.full(PATHS, level), np.take_along_axis(levels, _ranks(blocks), axis=0)])


def _daily_counts(levels: Floats, past: Floats, rng: np.random.Generator) -> Floats:
    """(path, day): each block's total, dealt out to its days by trend, weekday and chance.

    `past` is the CYCLE_WEEKS weeks before the first block.
    """
    cycle, excess = _weekday_cycle(past.reshape(-1, WEEK))
    steps = np.diff(levels, axis=1).clip(-STEEPEST_CLIMB, STEEPEST_CLIMB)
    following = np.column_stack([steps[:, 1:], steps[:, -1]])
    from_middle = np.arange(WEEK) / WEEK - 3 / WEEK
    trend = np.where(from_middle < 0, steps[..., None], following[..., None]) * from_middle
    weights = cycle * np.exp(trend + np.sqrt(np.log1p(excess)) * rng.standard_normal(trend.shape))
    totals = np.expm1(levels[:, 1:])
    whole = np.rint(totals).astype(np.int64)
    dealt = rng.multinomial(whole, weights / total(weights)[..., None])
    # Totals stay unrounded: intervals with whole ends would hold small counts more often than they claim.
    counts: Floats = dealt * (totals / np.maximum(whole, 1))[..., None]
    return counts.reshape(PATHS, -1)


@lru_cache(maxsize=32)
def _ranks(blocks: int) -> Ints:
    """(path, block): the quantile that each path takes in each block, ranked as a random walk would be."""
    rng = np.random.default_rng(0)
    steps = np.column_stack([rng.permutation(NORMAL_QUANTILES) for _ in range(blocks)])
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
    prior = 0.005 + 4 * weight[-1]
    cycle = (total((weeks * weight).T) + prior) / (total((flat * weight).T) + prior)
    expected = flat * cycle
    excess = ((weeks - expected) ** 2 - expected) * weight**2
    evidence = total((expected**2 * weight**2).ravel()) * (len(weeks) - 1) / len(weeks)
    return cycle, float(np.clip((total(excess.ravel()) + 0.05 * DEFAULT_EXCESS) / (evidence + 0.05), 0, 1))
