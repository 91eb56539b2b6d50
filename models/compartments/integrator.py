"""Integration of many members of one model at once, with daily output.

Each member's step comes from its own rates, and all arithmetic is element by element or in matrix products of
one fixed shape. So a member's result is the same to the last bit whatever else is in the batch.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Floats, Ints
from models.compartments.collocation import NODES, Step, step_matrices
from models.compartments.model import Model, Parameters
from models.errors import ParameterError

# Rate times step. These keep the error under 0.1%, far inside the limit of stability.
LONGEST_FLOW_STEP = 0.5
LONGEST_STAGE_STEP = 1.0
FASTEST_RATE = 250.0
# Members in one matrix product. Every common BLAS kernel's width divides it, so none falls on a ragged edge.
TILE = 96
# Members that are integrated together: few enough to stay in the processor's cache.
BLOCK = 20 * TILE


@dataclass(frozen=True)
class Solution:
    values: dict[str, Floats]  # (member, days + 1) for each kept compartment, from day 0
    final: Floats  # (member, compartment)


def integrate(
    model: Model,
    initial: Floats,
    parameters: Mapping[str, Floats | float],
    days: int,
    keep: Sequence[str] = (),
) -> Solution:
    """Advance the (member, compartment) state of day 0, and keep some compartments' values (by default all).

    A parameter is a number, or (member,), or (member, days) to vary in time: column d then holds from day d
    to day d + 1. An axis of length 1 is shared. A member with NaN in its input gives NaN and harms no other.
    """
    keep, members = keep or model.compartments, len(initial)
    tables = {name: _by_member_and_day(value) for name, value in parameters.items()}
    values, final = np.empty((len(keep), members, days + 1)), np.empty(initial.shape)
    for rows, steps in _blocks(np.broadcast_to(_steps_per_day(model, tables), members)):
        padded = np.resize(rows, -(-len(rows) // TILE) * TILE)
        block = {
            name: (table[padded] if len(table) > 1 else table).T.copy() for name, table in tables.items()
        }
        kept, last = _integrate_block(model, initial[padded].T, block, days, steps, model.rows(keep))
        values[:, rows] = kept[:, :, : len(rows)].transpose(1, 2, 0)
        final[rows] = last[:, : len(rows)].T
    return Solution(dict(zip(keep, values, strict=True)), final)


def _by_member_and_day(value: Floats | float) -> Floats:
    table = np.asarray(value, dtype=float)
    return table if table.ndim == 2 else table.reshape(-1, 1)


def _steps_per_day(model: Model, tables: Parameters) -> Ints:
    flow_rate = np.fmax.reduce(model.fastest_rate(tables), axis=1, initial=0.0)
    leaving = [
        sum(stage.rate for stage in model.stages if stage.source == name) for name in model.compartments
    ]
    fastest = max(flow_rate.max(initial=0.0), *leaving)
    if fastest > FASTEST_RATE:
        raise ParameterError(
            f"these parameters give a rate of {fastest:.4g} a day, and at most {FASTEST_RATE:g} can be "
            "integrated; rates are per day and durations are in days"
        )
    # Shares of one rate may add up to a hair above it, which must not cost a step.
    needed = np.maximum(flow_rate / LONGEST_FLOW_STEP, max(leaving) / LONGEST_STAGE_STEP) - 1e-9
    # Powers of two keep the groups of members few.
    steps: Ints = 2 ** np.ceil(np.log2(np.maximum(needed, 1))).astype(np.int64)
    return steps


def _blocks(steps: Ints) -> Iterator[tuple[Ints, int]]:
    """Groups of at most BLOCK members that take the same number of steps a day, with that number."""
    for count in np.unique(steps):
        rows = np.flatnonzero(steps == count)
        for first in range(0, len(rows), BLOCK):
            yield rows[first : first + BLOCK], int(count)


def _integrate_block(
    model: Model, initial: Floats, tables: Parameters, days: int, steps: int, keep: list[int]
) -> tuple[Floats, Floats]:
    """The kept (day, compartment, member) values and the last (compartment, member) state."""
    stepper = _Stepper(model, step_matrices(model, steps), initial)
    state = stepper.state
    jumps = [(model.rows([source, target]), share) for source, target, share in model.jumps]
    kept = np.empty((days + 1, len(keep), state.shape[1]))
    kept[0] = state[keep]
    for day in range(days):
        today = {name: table[day if len(table) > 1 else 0] for name, table in tables.items()}
        for (source, target), share in jumps:
            moved = state[source] * today[share]
            state[source] -= moved
            state[target] += moved
        for _ in range(steps):
            stepper.advance(today)
        kept[day + 1] = state[keep]
    return kept, state


class _Rows:
    """Working space of (row, member) values, with the two views of it that a step needs."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.tiles = values.reshape(len(values), -1, TILE).swapaxes(0, 1)

    @cached_property
    def by_node(self) -> Floats:
        return self.values.reshape(-1, len(NODES), self.values.shape[1])


class _Stepper:
    """A block's state, which `advance` moves on by one step in place."""

    def __init__(self, model: Model, step: Step, initial: Floats) -> None:
        size, width = initial.shape
        self._model, self._step = model, step
        self._watched = np.array(model.rows(model.watched or model.compartments))
        known = np.empty((step.end.shape[1], width))
        self.state, self._known, self._flows = known[:size], _Rows(known), _Rows(known[size:])
        self._acting_state = _Rows(self.state[: step.nodes_from_state.shape[1]])
        self._acting_flows = _Rows(self._flows.values[: step.nodes_from_flows.shape[1]])
        self._unforced, self._nodes = map(_Rows, np.empty((2, len(step.nodes_from_state), width)))
        self._after = _Rows(np.empty((size, width)))
        self.state[:] = initial

    def advance(self, parameters: Parameters) -> None:
        """Start with the flows as they are now, and refine their values at the nodes by iteration."""
        np.matmul(self._step.nodes_from_state, self._acting_state.tiles, out=self._unforced.tiles)
        self._set_flows(self._acting_flows, self.state[self._watched], parameters)
        for passes_left in reversed(range(self._model.passes)):
            np.matmul(self._step.nodes_from_flows, self._acting_flows.tiles, out=self._nodes.tiles)
            self._nodes.values += self._unforced.values
            self._set_flows(
                self._acting_flows if passes_left else self._flows, self._nodes.by_node, parameters
            )
        np.matmul(self._step.end, self._known.tiles, out=self._after.tiles)
        self.state[:] = self._after.values

    def _set_flows(self, flows: _Rows, watched: Floats, parameters: Parameters) -> None:
        for row, amount in zip(flows.by_node, self._model.amounts(watched, parameters), strict=False):
            row[:] = amount
