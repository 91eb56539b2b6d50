"""What the catalogue holds for each model: its parameters, its curves and its derived figures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.compartments.catalogue.units import Unit
from models.compartments.checks import require_between, require_positive
from models.compartments.model import Parameters
from models.errors import ParameterError

Values = dict[str, float]


class Parameter(NamedTuple):
    name: str
    default: float | None  # None: optional, and `meaning` says what giving it does
    unit: Unit
    meaning: str
    instead_of: str = ""  # another parameter that says the same, and must not be given too


@dataclass(frozen=True)
class Curves:
    """Series are (member, days + 1), from day 0."""

    compartments: dict[str, Floats]
    cases: Floats  # a running total, whose daily rise a fit compares with new cases
    deaths: Floats | None = None


class Figure(NamedTuple):
    label: str
    value: float
    unit: str = ""


@dataclass(frozen=True)
class Entry:
    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    solve: Callable[[Parameters, int], Curves]  # from (member,) values and a number of days
    figures: Callable[[Values, Curves], list[Figure]]  # of the first member
    fitted: tuple[str, ...]  # what a fit varies unless told otherwise
    # Works out parameters given in another form, and checks those that limit each other.
    derive: Callable[[Values], Values] = dict
    population: str = "N"  # the parameter that a region's population fills, if any

    def parameter(self, name: str) -> Parameter:
        known = {parameter.name: parameter for parameter in self.parameters}
        if name not in known:
            close = [other for other in known if other.lower() == name.lower()] or get_close_matches(
                name, known
            )
            hint = f" (did you mean {close[0]}?)" if close else ""
            raise ParameterError(f"{self.name} has no parameter {name!r}{hint}; it has {', '.join(known)}")
        return known[name]

    def check_names(self, names: Iterable[str]) -> None:
        given = {name: self.parameter(name) for name in names}
        for name, parameter in given.items():
            if parameter.instead_of in given:
                raise ParameterError(f"give {name} or {parameter.instead_of}, not both")

    def complete(self, given: Mapping[str, float]) -> Values:
        """The given values, checked, with defaults for the rest."""
        self.check_names(given)
        for name, value in given.items():
            unit = self.parameter(name).unit
            if not unit.zero:
                require_positive(name, value)
            require_between(name, value, unit.low, unit.high)
        defaults = {p.name: float(p.default) for p in self.parameters if p.default is not None}
        return self.derive({**defaults, **given})

    def run(self, members: Sequence[Values], days: int) -> Curves:
        """The curves of several sets of complete values."""
        return self.solve({name: np.array([values[name] for values in members]) for name in members[0]}, days)


def each_member(solve: Callable[[Values, int], Curves]) -> Callable[[Parameters, int], Curves]:
    """Adapt a model that is solved for one set of values at a time."""

    def solve_all(parameters: Parameters, days: int) -> Curves:
        rows = zip(*parameters.values(), strict=True)
        parts = [solve(dict(zip(parameters, map(float, row), strict=True)), days) for row in rows]
        deaths = [part.deaths for part in parts if part.deaths is not None]
        return Curves(
            {name: np.vstack([part.compartments[name] for part in parts]) for name in parts[0].compartments},
            np.vstack([part.cases for part in parts]),
            np.vstack(deaths) if deaths else None,
        )

    return solve_all


def require_room(values: Values, infected: Sequence[str], room: float, room_name: str) -> Values:
    total = sum(values[name] for name in infected)
    if total > room * (1 + 1e-12):
        raise ParameterError(
            f"{' + '.join(infected)} is {total:g}, which is more than {room_name} ({room:g})"
        )
    return values
