"""The calibrated model's two steps: learn from all regions once, then forecast each region alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.estimation.estimates import Estimates
from models.forecasting.outlook import Paths
from models.forecasting.settings import ForecastSettings
from models.series.cleaned import Cleaned

PATHS = 400


@dataclass(frozen=True)
class Calibration:
    daily_spread: float


def fit_calibration(sample: Cleaned, settings: ForecastSettings) -> Calibration:
    """The default calibration."""
    return Calibration(daily_spread=0.025)


def calibrated_paths(
    cleaned: Cleaned, estimates: Estimates, members: Paths, calibration: Calibration, seeds: Sequence[int]
) -> tuple[Paths, tuple[str, ...]]:
    """The middle member, spread by a default error that grows with the horizon."""
    days = np.arange(members.cases.shape[2]) + 4
    draws = np.array([np.random.default_rng(seed).normal(size=PATHS) for seed in seeds]).reshape(-1, PATHS, 1)
    factor = np.exp(calibration.daily_spread * draws * days)
    cases, deaths, beds = (
        np.median(paths, axis=1, keepdims=True) * factor
        for paths in (members.cases, members.deaths, members.beds)
    )
    return Paths(cases, deaths, beds), ("default",) * len(seeds)
