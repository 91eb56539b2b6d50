"""What the integrator needs to know of a model. A further model is a few lines:

    def _sir(y: Floats, p: Parameters) -> Sequence[Floats]:
        s, i, _ = y
        return p["beta"] * s * i, p["gamma"] * i

    SIR = Model(("s", "i", "r"), (("s", "i"), ("i", "r")), _sir, lambda p: p["beta"] + p["gamma"])

People only ever move from one compartment to another, so the population is conserved by construction.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from models.arrays import Floats

Parameters = Mapping[str, Floats]

# The source of births, or the target of people who are no longer counted.
OUTSIDE = ""


class Stage(NamedTuple):
    """A move at a constant rate per person and day that all members share. It is integrated exactly."""

    source: str
    target: str
    rate: float
    tally: str = OUTSIDE  # a compartment that also counts everyone who makes this move


class Jump(NamedTuple):
    """At the start of each day, the share of `source` that the parameter `share` gives moves at once."""

    source: str
    target: str
    share: str


@dataclass(frozen=True)
class Model:
    """`amounts` gives the people a day in each of the (source, target) `flows`.

    It takes one row for each compartment in `watched` (by default all of them) and works element by element,
    as does `fastest_rate`: the largest rate per day at which the flows make anything grow or drain.
    `stages` and `watched` are only for speed: any stage could be written as a flow. If `amounts` is a
    generator, flows that come last and act on nothing watched are worked out only once a step.
    """

    compartments: tuple[str, ...]
    flows: tuple[tuple[str, str], ...]
    amounts: Callable[[Floats, Parameters], Iterable[Floats]]
    fastest_rate: Callable[[Parameters], Floats]
    stages: tuple[Stage, ...] = ()
    watched: tuple[str, ...] = ()
    jumps: tuple[Jump, ...] = ()
    # Each pass of a step gains one order of accuracy, or two where the flows act back only through a stage.
    passes: int = 6

    def rows(self, names: Sequence[str]) -> list[int]:
        return [self.compartments.index(name) for name in names]
