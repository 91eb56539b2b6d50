"""The terms of the regression, with the weights that they have before anything is learned.

Each signal enters three times: as what the regions share, as a region's own departure from that, and as that
departure times the region's noise. So a noisy region follows the others, and a smooth one follows itself.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.calibrated.along import carried, or_zero
from models.calibrated.signals import LONGEST_CARRY, Signals

# The regression forecasts this many runs of seven days, from the day after a series' last report.
BLOCKS = 5
# Each week keeps this share of the growth of the week before.
PERSISTENCE = 0.8

# How a signal's effect on the level builds up over the blocks.
AT_ONCE = np.ones(BLOCKS)
STEADILY = np.arange(1.0, BLOCKS + 1)
FADING = np.cumsum(PERSISTENCE**STEADILY)
DELAYED = FADING / PERSISTENCE - 0.6  # the effect of cases on deaths

# These signals have no natural zero, so only their differences between regions count.
RELATIVE = ("incidence", "fatality")

Shared = Mapping[str, Floats]  # by series and signal: (day,)


@dataclass(frozen=True)
class Term:
    series: str  # cases or deaths
    signal: str
    timing: Floats
    shared: float = 0.0
    own: float = 0.0
    noisy: float = 0.0


TERMS = {
    "cases": (
        Term("cases", "growth", FADING, shared=1.2, own=0.9, noisy=-0.8),
        Term("cases", "turn", FADING, shared=0.8, own=0.8, noisy=-0.8),
        Term("cases", "steepness", FADING, shared=-0.5, own=-0.2),
        Term("cases", "last_growth", FADING),
        Term("cases", "incidence", STEADILY, own=-0.05),
        Term("cases", "saturation", STEADILY, shared=-0.1, own=-0.1),
        Term("cases", "saturated_growth", FADING, shared=-0.5, own=-0.5),
    ),
    "deaths": (
        Term("deaths", "shortfall", AT_ONCE, shared=0.3, own=0.6, noisy=0.3),
        Term("deaths", "long_shortfall", AT_ONCE),
        Term("deaths", "left_out", AT_ONCE, own=0.3),
        Term("deaths", "fatality", FADING, own=-0.1),
        Term("deaths", "ratio_drift", FADING, shared=0.3),
        Term("deaths", "growth", FADING, shared=0.3),
        Term("deaths", "last_growth", FADING),
        Term("deaths", "old_growth", FADING),
        Term("cases", "growth", DELAYED, shared=0.9, own=0.5, noisy=-0.4),
        Term("cases", "turn", DELAYED, shared=0.4, own=0.3, noisy=-0.3),
        Term("cases", "steepness", DELAYED, shared=-0.5),
        Term("cases", "last_growth", AT_ONCE, shared=0.3, own=0.3),
        Term("cases", "old_growth", AT_ONCE),
        Term("cases", "incidence", FADING),
        Term("cases", "saturation", DELAYED, shared=-0.1, own=-0.1),
        Term("cases", "saturated_growth", DELAYED, shared=-0.5, own=-0.5),
    ),
}


def prior_weights(target: str) -> Floats:
    """(column, block), for the columns of `design`."""
    return np.vstack([np.outer([term.shared, term.own, term.noisy], term.timing) for term in TERMS[target]])


def shared_signals(signals: Mapping[str, Signals]) -> Shared:
    """The weighted mean of each trend over the regions, shrunk as if by one more region at zero."""
    shared = {}
    for series, own in signals.items():
        say = carried(own.say, LONGEST_CARRY)
        for name, trend in own.trend.items():
            weighted = say * carried(trend, LONGEST_CARRY)
            voices = or_zero(say + 0 * weighted).sum(axis=0)
            shared[f"{series} {name}"] = or_zero(weighted).sum(axis=0) / (
                voices + (1e-9 if name in RELATIVE else 1)
            )
    return shared


def design(target: str, signals: Mapping[str, Signals], shared: Shared, region: Ints, day: Ints) -> Floats:
    """(row, column) on the given days, counted back from -1. An unknown signal follows the other regions."""
    columns = []
    for term in TERMS[target]:
        own = signals[term.series]
        common = shared[f"{term.series} {term.signal}"][day]
        departure = or_zero(carried(own.trend[term.signal], LONGEST_CARRY)[region, day] - common)
        if term.signal in RELATIVE:
            common, departure = np.zeros(len(day)), np.where(common == 0, 0, departure.clip(-1, 1))
        columns += [common, departure, departure * own.noise[region, day]]
    return np.stack(columns, axis=1)
