"""Profile likelihood: how far each parameter can move, with the others refitted, before the fit is too poor.

Unlike a standard error, this shows when the data limit a parameter on one side only.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats
from models.fitting.problem import Point, Problem

_MOST_STEPS = 14
_LONGEST_FIRST_STEP = 0.5
_CLOSE_ENOUGH = 0.03
_DIRECTIONS = 90


@dataclass(frozen=True)
class Edge:
    """One end of a parameter's interval."""

    logs: Floats  # the whole point there
    reached: bool  # False: the fit is still good at the end of the range that is searched


def covariance(best: Point) -> Floats:
    """Of the logarithms, in the quadratic approximation. The ridge keeps a flat direction finite."""
    return np.linalg.inv(best.jacobian.T @ best.jacobian + 1e-4 * np.eye(len(best.logs))).astype(float)


def profile_edge(problem: Problem, best: Point, index: int, side: int, allowance: float) -> Edge:
    """Go down (`side` -1) or up (+1) until the deviance has risen by `allowance`."""
    spread = covariance(best)
    room = abs(problem.bounds[max(side, 0), index] - best.logs[index])
    drift = side * spread[index] / spread[index, index]  # how the others follow it
    distance = min(np.sqrt(allowance * spread[index, index]), _LONGEST_FIRST_STEP, room)
    # Distances, with the square root of the share of the allowance used there, which is nearly linear.
    inside, outside, logs = (0.0, 0.0), (np.inf, np.inf), best.logs
    for _ in range(_MOST_STEPS):
        point = _refit(problem, logs, drift * (distance - inside[0]), index)
        used = np.sqrt(max(point.deviance - best.deviance, 0) / allowance)
        if abs(used - 1) < _CLOSE_ENOUGH:
            return Edge(point.logs, reached=True)
        if used > 1:
            outside = (distance, used)
        elif distance >= room:
            return Edge(point.logs, reached=False)
        else:
            drift = (point.logs - logs) / (distance - inside[0])
            inside, logs = (distance, used), point.logs
        distance = min(_next_distance(inside, outside), room)
    return Edge(logs, reached=bool(np.isfinite(outside[0])))


def _refit(problem: Problem, logs: Floats, move: Floats, index: int) -> Point:
    """Start with the others moved along, or left behind if that is better."""
    starts = np.clip([logs + move, logs + move * (np.arange(len(logs)) == index)], *problem.bounds)
    start = starts[np.argmin(np.square(problem.residuals(starts)).sum(axis=1))]
    return problem.minimise(start, held=index, tolerance=1e-4)


def _next_distance(inside: tuple[float, float], outside: tuple[float, float]) -> float:
    (near, used_near), (far, used_far) = inside, outside
    if np.isinf(far):
        return near / max(used_near, 0.3)
    return near + (far - near) * float(np.clip((1 - used_near) / (used_far - used_near), 0.15, 0.85))


def plausible_points(problem: Problem, best: Point, edges: list[Edge], allowance: float) -> Floats:
    """(point, parameter) logarithms that fit well enough, the best first.

    The range of any derived figure over them approximates that figure's own profile interval.
    """
    directions = np.random.default_rng(0).standard_normal((_DIRECTIONS, len(best.logs)))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(covariance(best) * allowance)
    around = np.clip(best.logs + (directions * np.sqrt(np.clip(variances, 0, 4))) @ axes.T, *problem.bounds)
    good = np.square(problem.residuals(around)).sum(axis=1) <= best.deviance + 1.15 * allowance
    return np.vstack([best.logs, *(edge.logs for edge in edges), around[good]])
