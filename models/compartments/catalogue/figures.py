"""Derived figures that several models share."""

import math

import numpy as np
from scipy.special import lambertw

from models.arrays import Floats
from models.compartments.catalogue.entry import Figure

# The shares of the final size that split a logistic epidemic into phases, with the turn between them.
PHASES = {"Outbreak phase starts (5%)": 0.05, "Fastest growth (50%)": 0.5, "Saturation starts (95%)": 0.95}


def threshold(r0: float, label: str = "R0") -> list[Figure]:
    """An outbreak grows only while the susceptible share is above 1/R0."""
    if r0 == 0:
        return [Figure(label, 0)]
    return [
        Figure(label, r0),
        Figure("Outbreak threshold", 1 / r0, "susceptible share; it grows only above this"),
    ]


def peak(label: str, series: Floats, unit: str) -> Figure:
    """The highest daily value of the first member."""
    day = int(np.argmax(series[0]))
    rising = ", the last day: run longer to see the peak" if day == series.shape[1] - 1 else ""
    return Figure(f"Peak of {label}", float(series[0, day]), f"{unit}, on day {day}{rising}")


def ever_infected(r0: float, susceptible: float, infected: float, pressure: float | None = None) -> float:
    """The final size, first cases included, as a share of the population. It is i0 + s0 - s∞, where

    ln(s0 / s∞) = R0·(s0 - s∞) + pressure

    and `pressure` is what the first cases exert: R0·i0 unless they differ from later ones.
    """
    if infected == 0 or r0 == 0:
        return infected
    pressure = r0 * infected if pressure is None else pressure
    argument = -r0 * susceptible * math.exp(-r0 * susceptible - pressure)
    left = -float(lambertw(max(argument, math.nextafter(-1 / math.e, 0))).real) / r0
    return infected + susceptible - left


def final_size(people: float, unit: str = "people") -> Figure:
    return Figure("Final size", people, f"{unit}, ever infected by the end of the epidemic")


def phase_days(rate: Floats, first_share: Floats) -> dict[str, Floats]:
    """When a logistic curve reaches each share x of its limit: t = ln[x·(1 - x0) / (x0·(1 - x))] / r."""
    odds = (1 - first_share) / first_share
    return {label: np.log(odds * share / (1 - share)) / rate for label, share in PHASES.items()}


def phases(rate: float, first_share: float) -> list[Figure]:
    if rate == 0 or not 0 < first_share < 1:
        return []
    days = {label: float(day) for label, day in phase_days(np.array(rate), np.array(first_share)).items()}
    start, _, end = days.values()
    return [
        Figure("Early doubling time", math.log(2) / rate, "days"),
        *(Figure(label, day, "days from day 0") for label, day in days.items()),
        Figure("Outbreak phase lasts", end - start, "days"),
    ]
