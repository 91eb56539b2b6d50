"""What a forecast of a batch of regions holds."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Floats
from models.estimation.estimates import Estimates
from models.series.cleaned import Cleaned

QUANTILES: Floats = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
WEEKS = 4


@dataclass(frozen=True)
class Paths:
    """Possible futures, (region, path, day). Day 0 is the origin. NaN for a region with no forecast."""

    cases: Floats
    deaths: Floats
    beds: Floats


@dataclass(frozen=True)
class Outlook:
    """Mappings go by published target name. A region's target is all NaN where it is not forecast."""

    cleaned: Cleaned
    estimates: Estimates
    status: tuple[str, ...]  # as in `cleaned`, or failed
    reason: tuple[str, ...]  # why the status is not ok, and caveats such as an unknown population
    calibration: tuple[str, ...]  # learned, default, or none (the bare ensemble, or no forecast)
    r_eff_history: Floats  # (region, day): R_eff as estimated on each day of `cleaned`; NaN if unknown
    member_r_eff: Floats  # (region, member)
    members: Mapping[str, Floats]  # (region, member, day)
    daily: Mapping[str, Floats]  # (region, day, quantile)
    weekly: Mapping[str, Floats]  # (region, week, quantile); cases and deaths
    next_week: Mapping[str, Floats]  # (region, quantile): cases and deaths in the 7 days from the origin
    deaths_observed: Bools  # (region,): deaths were reported lately; else they are modelled only
    beds_observed: Bools  # (region,): beds were reported lately; else they are modelled only
