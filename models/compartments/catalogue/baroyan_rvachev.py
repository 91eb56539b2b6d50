"""The Baroyan-Rvachev model, which follows each cohort by its time since infection τ.

X' = -U(0,t)          U(0,t) = (λ/P)·X·∫Y dτ          Y(0,t) = 0          Z' = ∫δ(τ)·Y dτ
∂U/∂t + ∂U/∂τ = -γ(τ)·U          ∂Y/∂t + ∂Y/∂τ = γ(τ)·U - δ(τ)·Y

The hazards are Weibull's: γ(τ) = k·γ·(γ·τ)^(k-1), and likewise δ(τ). With both shapes k at 1 it is SEIR.
Every cohort runs the same course, so the totals are convolutions of past infections with that course.
"""

import math

import numpy as np
from scipy.special import exprel

from models.arrays import Floats
from models.compartments.catalogue import units
from models.compartments.catalogue.entry import (
    Curves,
    Entry,
    Figure,
    Parameter,
    Values,
    each_member,
    require_room,
)
from models.compartments.catalogue.figures import ever_infected, final_size, peak, threshold
from models.errors import ParameterError

# Rate times step. The error falls with its square.
LONGEST_STEP = 0.02
MOST_STEPS = 400_000
_SHAPE = units.Unit("number", 1, 10, False, (1, 10))
_HAZARD = units.POSITIVE_RATE._replace(low=1e-5)
_NEGLIGIBLE = 36.0  # a cumulative hazard that leaves e^-36 of a cohort


def solve_cohorts(v: Values, days: int, steps_per_day: int) -> Curves:
    """Cohorts one step apart, with the trapezoidal rule in t and in τ. The first cases start at τ = 0."""
    steps = days * steps_per_day
    ages = np.arange(min(math.ceil(_lifetime(v) * steps_per_day), steps) + 1) / steps_per_day
    incubating, infectious, first_infectious = _course(v, ages)
    seeds = np.zeros((2, steps + 1))
    seeds[:, : len(incubating)] = v["U0"] * incubating, v["U0"] * infectious + v["Y0"] * first_infectious
    # A cohort is infected all through its step, so it is half a step old at the end of it.
    courses = np.array([(course[:-1] + course[1:])[::-1] / 2 for course in (incubating, infectious)])
    cohorts = _cohorts(v, courses[1], seeds[1], v["lambda"] / v["P"] / steps_per_day)

    ends = np.arange(0, steps + 1, steps_per_day)
    u, y = seeds[:, ends] + np.array([_convolved(courses, cohorts, end) for end in ends.tolist()]).T
    infected = v["U0"] + v["Y0"] + np.r_[0, np.cumsum(cohorts)][ends]
    x = v["alpha"] * v["P"] - infected
    compartments = {"X": x, "U": u, "Y": y, "Z": v["P"] - x - u - y}
    return Curves({name: values[None] for name, values in compartments.items()}, (infected - u)[None])


def _convolved(reversed_courses: Floats, cohorts: Floats, end: int) -> Floats:
    """What is left, after `end` steps, of the cohorts so far."""
    ages = reversed_courses.shape[-1]
    recent = cohorts[max(end - ages, 0) : end]
    return reversed_courses[..., ages - len(recent) :] @ recent


def _cohorts(v: Values, reversed_course: Floats, seeded: Floats, contact: float) -> Floats:
    """The people infected in each step: X·(1 - exp(-contact · the step's mean Y))."""
    cohorts = np.zeros(len(seeded) - 1)
    susceptible, before, newest = v["alpha"] * v["P"] - v["U0"] - v["Y0"], seeded[0], 0.0
    for step in range(len(cohorts)):
        # Few of the newest cohort are infectious yet, so the one before stands in for it.
        cohorts[step] = newest
        after = seeded[step + 1] + float(_convolved(reversed_course, cohorts, step + 1))
        cohorts[step] = newest = -susceptible * math.expm1(-contact * (before + after) / 2)
        susceptible, before = susceptible - newest, after
    return cohorts


def _course(v: Values, ages: Floats) -> tuple[Floats, Floats, Floats]:
    """At each age: a cohort's incubating and infectious shares, and what is left of Y0."""
    incubating = np.exp(-((v["gamma"] * ages) ** v["gamma_shape"]))
    recovery = (v["delta"] * ages) ** v["delta_shape"]
    # Of onsets spread evenly over an interval, the share exprel(-hazard) has not recovered by its end.
    arriving, staying = -np.diff(incubating) * exprel(-np.diff(recovery)), np.exp(-np.diff(recovery))
    infectious = [0.0]
    for arrived, stayed in zip(arriving.tolist(), staying.tolist(), strict=True):
        infectious.append(infectious[-1] * stayed + arrived)
    return incubating, np.array(infectious), np.exp(-recovery)


def _lifetime(v: Values) -> float:
    return float(sum(_NEGLIGIBLE ** (1 / v[f"{rate}_shape"]) / v[rate] for rate in ("gamma", "delta")))


def _solve(v: Values, days: int) -> Curves:
    fastest = max(v["lambda"], v["gamma"] * v["gamma_shape"], v["delta"] * v["delta_shape"])
    if days * fastest / LONGEST_STEP > MOST_STEPS:
        raise ParameterError(
            f"a rate of {fastest:g} a day is too fast to follow cohorts for {days} days; lower it or the days"
        )
    return solve_cohorts(v, days, math.ceil(fastest / LONGEST_STEP))


def _figures(v: Values, curves: Curves) -> list[Figure]:
    """R0 = λ·∫y dτ, where y is a cohort's infectious share."""
    ages = _lifetime(v) * np.r_[0, np.geomspace(1e-12, 1, 50_000)]
    _, infectious, first_infectious = _course(v, ages)
    r0, first_r0 = (v["lambda"] * float(np.trapezoid(y, ages)) for y in (infectious, first_infectious))
    first, pressure = (v["U0"] + v["Y0"]) / v["P"], (r0 * v["U0"] + first_r0 * v["Y0"]) / v["P"]
    infected = v["P"] * ever_infected(r0, v["alpha"] - first, first, pressure)
    return [*threshold(r0), peak("Y", curves.compartments["Y"], "people"), final_size(infected)]


BAROYAN_RVACHEV = Entry(
    "baroyan-rvachev",
    "Cohorts followed by their time since infection",
    (
        Parameter("lambda", 0.6, units.RATE, "rate of transmission"),
        Parameter("gamma", 0.5, _HAZARD, "rate of becoming infectious"),
        Parameter("delta", 0.25, _HAZARD, "rate of recovery"),
        Parameter("gamma_shape", 1, _SHAPE, "Weibull shape: above 1, gamma rises with time since infection"),
        Parameter("delta_shape", 1, _SHAPE, "the same for delta"),
        Parameter("P", 1_000_000, units.POPULATION, "population"),
        Parameter("alpha", 1, units.SHARE, "not immune on day 0, the first cases included"),
        Parameter("U0", 0, units.PEOPLE, "incubating on day 0"),
        Parameter("Y0", 100, units.PEOPLE, "infectious on day 0"),
    ),
    each_member(_solve),
    _figures,
    fitted=("lambda", "Y0"),
    derive=lambda v: require_room(v, ["U0", "Y0"], v["alpha"] * v["P"], "alpha·P"),
    population="P",
)
