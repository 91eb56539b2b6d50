"""The weighted interval score (Bracher, Ray, Gneiting and Reich, 2021) and interval coverage."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Floats
from models.forecasting.outlook import QUANTILES

MEDIAN = len(QUANTILES) // 2


@dataclass(frozen=True)
class Scores:
    """Arrays are (forecast,). A NaN forecast or outcome has NaN scores and is not covered."""

    wis: Floats  # the sum of the next three; lower is better
    dispersion: Floats
    overprediction: Floats
    underprediction: Floats
    covered_50: Bools
    covered_90: Bools


def score(quantiles: Floats, observed: Floats) -> Scores:
    """Score (forecast, quantile) values against (forecast,) outcomes. Pass log1p of both for the log scale.

    With the median m and K central intervals [l, u] that each leave out a share α:

        WIS = (|y - m| / 2 + Σ [α/2 · (u - l) + (l - y)⁺ + (y - u)⁺]) / (K + 1/2)
    """
    lower, upper = quantiles[:, :MEDIAN], quantiles[:, :MEDIAN:-1]
    excess = quantiles - observed[:, None]
    too_high, too_low = np.maximum(excess, 0), np.maximum(-excess, 0)
    weight = np.where(np.isnan(excess).any(axis=1), np.nan, 1 / (MEDIAN + 0.5))
    dispersion = weight * (QUANTILES[:MEDIAN] * (upper - lower)).sum(axis=1)
    over = weight * (too_high[:, :MEDIAN].sum(axis=1) + too_high[:, MEDIAN] / 2)
    under = weight * (too_low[:, MEDIAN + 1 :].sum(axis=1) + too_low[:, MEDIAN] / 2)
    return Scores(
        wis=dispersion + over + under,
        dispersion=dispersion,
        overprediction=over,
        underprediction=under,
        covered_50=_covered(excess, 0.25),
        covered_90=_covered(excess, 0.05),
    )


def _covered(excess: Floats, tail: float) -> Bools:
    """Whether the outcome lies in the central interval with `tail` on either side, ends included."""
    low = int(np.abs(QUANTILES - tail).argmin())
    return (excess[:, low] <= 0) & (excess[:, -1 - low] >= 0)
