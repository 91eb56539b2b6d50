"""The kinds of parameter."""

from math import inf
from typing import NamedTuple


class Unit(NamedTuple):
    """A kind of parameter: the values it may take, and the range in which a fit looks for it."""

    name: str
    low: float
    high: float
    zero: bool  # whether 0 itself is allowed
    search: tuple[float, float]


RATE = Unit("per day", 0, inf, True, (1e-4, 4))
POSITIVE_RATE = RATE._replace(zero=False)
DAYS = Unit("days", 0.01, 3650, False, (0.5, 200))
PEOPLE = Unit("people", 0, 1e12, True, (1e-4, 1e10))
POPULATION = Unit("people", 1e-6, 1e12, False, (1, 1e10))
SHARE = Unit("share", 0, 1, True, (1e-12, 1))
NUMBER = Unit("number", 0, inf, True, (0.05, 30))
