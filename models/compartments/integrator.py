"""Runge-Kutta integration of many members of one model at once, with daily output.

A model is its compartments, its derivative and its fastest rate:

    def _sir(y: Floats, p: Parameters) -> Sequence[Floats]:
        s, i, _ = y
        infected, recovered = p["beta"] * s * i, p["gamma"] * i
        return -infected, infected - recovered, recovered

    SIR = Model(("s", "i", "r"), _sir, lambda p: p["beta"] + p["gamma"])

Every operation is element by element, and each member's step comes from its own rates. So a member's result
is the same to the last bit whatever else is in the batch.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.errors import ParameterError

Parameters = Mapping[str, Floats]

# Rate times step. Classical Runge-Kutta is stable up to 2.78; this much keeps its error well under 0.1%.
LONGEST_STEP = 0.25
FASTEST_RATE = 250.0
# Values in one block's state: with the stages beside it, it stays in the processor's cache.
BLOCK_VALUES = 24_000


@dataclass(frozen=True)
class Model:
    """`derivative` maps a (compartment, member) state to one row per compartment.

    `fastest_rate` gives, element by element, the largest rate per day at which anything grows or drains.
    """

    compartments: tuple[str, ...]
    derivative: Callable[[Floats, Parameters], Sequence[Floats]]
    fastest_rate: Callable[[Parameters], Floats]


def integrate(
    model: Model, initial: Floats, parameters: Mapping[str, Floats | float], days: int
) -> dict[str, Floats]:
    """Each compartment's (member, days + 1) values, from the (member, compartment) state on day 0.

    A parameter is a number, or (member,), or (member, days) to vary in time: column d then holds from day d
    to day d + 1. An axis of length 1 is shared. A member with NaN in its input gives NaN and harms no other.
    """
    members = len(initial)
    tables = {name: by_member_and_day(value, members) for name, value in parameters.items()}
    values = np.empty((days + 1, len(model.compartments), members))
    steps = steps_per_day(model.fastest_rate(tables), LONGEST_STEP)
    for rows, count in blocks(steps, BLOCK_VALUES // len(model.compartments)):
        block = {name: np.ascontiguousarray(table[rows].T) for name, table in tables.items()}
        values[:, :, rows] = _integrate_block(model, initial[rows].T, block, days, count)
    return {name: values[:, row].T for row, name in enumerate(model.compartments)}


def by_member_and_day(value: Floats | float, members: int) -> Floats:
    """A parameter as (member, day), with a single column if it does not vary in time."""
    table = np.asarray(value, dtype=float)
    if table.ndim < 2:
        table = table.reshape(-1, 1)
    return np.broadcast_to(table, (members, table.shape[1]))


def steps_per_day(rates: Floats, longest_step: float) -> Ints:
    """For (member, day) rates, the steps that keep each member's rate times step under `longest_step`."""
    fastest = np.fmax.reduce(rates, axis=1, initial=0.0)
    if np.any(fastest > FASTEST_RATE):
        raise ParameterError(
            f"these parameters give a rate of {fastest.max():g} a day, and at most {FASTEST_RATE:g} can be "
            "integrated; rates are per day and durations are in days"
        )
    steps: Ints = np.maximum(np.ceil(fastest / longest_step), 1).astype(np.int64)
    return steps


def blocks(steps: Ints, size: int) -> Iterator[tuple[Ints, int]]:
    """Groups of at most `size` members that take the same number of steps a day, with that number."""
    for count in np.unique(steps):
        rows = np.flatnonzero(steps == count)
        for block in np.array_split(rows, -(-len(rows) // size)):
            yield block, int(count)


def _integrate_block(model: Model, initial: Floats, tables: Parameters, days: int, steps: int) -> Floats:
    values = np.empty((days + 1, *initial.shape))
    state = values[0] = np.array(initial, dtype=float, order="C")
    for day in range(days):
        today = {name: table[day if len(table) > 1 else 0] for name, table in tables.items()}
        for _ in range(steps):
            state = _runge_kutta(model, state, today, 1 / steps)
        values[day + 1] = state
    return values


def _runge_kutta(model: Model, state: Floats, parameters: Parameters, step: float) -> Floats:
    """y + h/6 · (k1 + 2·k2 + 2·k3 + k4)."""
    k1 = np.array(model.derivative(state, parameters))
    k2 = np.array(model.derivative(state + step / 2 * k1, parameters))
    k3 = np.array(model.derivative(state + step / 2 * k2, parameters))
    k4 = np.array(model.derivative(state + step * k3, parameters))
    after: Floats = state + step / 6 * (k1 + 2 * (k2 + k3) + k4)
    return after
