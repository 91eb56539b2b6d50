"""The matrices of one step of exponential collocation.

A model is x' = A·x + B·u(x), where A holds its stages and u its flows. Within a step of length h, u is taken
as the parabola through its values at the three Gauss nodes, and the rest is solved exactly:

    x(c·h) = φ0(c·h·A)·x(0) + h · Σk k!·c^(k+1) · φ(k+1)(c·h·A)·B·a_k        φk(Z) = Σn Z^n / (n + k)!

where a_k are the parabola's coefficients in the fraction of the step.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import factorial

import numpy as np

from models.arrays import Floats
from models.compartments.model import OUTSIDE, Model

NODES = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
_TERMS = 25  # full precision while no stage's rate times the step is above 1


@dataclass(frozen=True)
class Step:
    """Node values are ordered by compartment (or flow), then by node.

    The first two matrices stop at the last compartment, or flow, that acts on the watched ones.
    """

    nodes_from_state: Floats  # the watched compartments at the nodes, were there no flows
    nodes_from_flows: Floats  # what the flows at the nodes add to that
    end: Floats  # the state after the step, from the state before it stacked on the flows at the nodes


@lru_cache(maxsize=64)
def step_matrices(model: Model, steps_per_day: int) -> Step:
    stages, flows = (matrix / steps_per_day for matrix in _model_matrices(model))
    watched = model.rows(model.watched or model.compartments)
    at_nodes = np.stack([_advance(stages, flows, node)[watched] for node in NODES], axis=1)
    from_state, from_flows = np.hsplit(at_nodes.reshape(len(watched) * len(NODES), -1), [len(stages)])
    return Step(_trimmed(from_state, 1), _trimmed(from_flows, len(NODES)), _advance(stages, flows, 1.0))


def _trimmed(matrix: Floats, group: int) -> Floats:
    """Without the last groups of columns, where they are all zero."""
    used = np.flatnonzero(matrix.any(axis=0)).max(initial=0) // group + 1
    return matrix[:, : used * group].copy()


def _model_matrices(model: Model) -> tuple[Floats, Floats]:
    """A and B."""
    size = len(model.compartments)
    unit = dict(zip((*model.compartments, OUTSIDE), np.eye(size + 1, size), strict=True))
    stages = np.zeros((size, size))
    for source, target, rate, tally in model.stages:
        stages += rate * np.outer(unit[target] + unit[tally] - unit[source], unit[source])
    return stages, np.column_stack([unit[target] - unit[source] for source, target in model.flows])


def _advance(stages: Floats, flows: Floats, fraction: float) -> Floats:
    """The matrix that takes the state and the flows at the nodes to the state at `fraction` of the step."""
    powers = [np.eye(len(stages))]
    for _ in range(_TERMS):
        powers.append(powers[-1] @ stages * fraction)
    # Summing the series, unlike solving for it, keeps zeros exact: nobody leaks into an empty compartment.
    phi = [
        np.sum([power / float(factorial(n + k)) for n, power in enumerate(powers)], axis=0) for k in range(4)
    ]
    by_degree = np.stack([factorial(k) * fraction ** (k + 1) * phi[k + 1] @ flows for k in range(3)], axis=-1)
    by_node = by_degree @ np.linalg.inv(np.vander(NODES, increasing=True))
    return np.hstack([phi[0], by_node.reshape(len(stages), -1)])
