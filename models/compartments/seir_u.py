"""SEIR_U (Brovchenko 2020): an asymptomatic branch, and a symptomatic one that isolates, recovers or dies.

All counts here are true people, in the model's own time. Reporting (share and delay) is the caller's matter.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats
from models.compartments.disease import DURATIONS, Disease
from models.compartments.integrator import Model, Parameters, integrate

COMPARTMENTS = (
    *("S", "E1", "E2", "I1", "I2"),
    *("Mild", "Severe", "Fatal", "HospSevere", "HospFatal"),
    *("R1", "R2", "R3", "D"),
)
# A state is (..., compartment): `state[..., INDEX["HospFatal"]]`.
INDEX = {name: column for column, name in enumerate(COMPARTMENTS)}


@dataclass(frozen=True)
class Course:
    """Series are (member, day). Day d runs from time d to d + 1, where time 0 is the starting state."""

    cases: Floats  # the symptomatic who went into isolation during the day
    deaths: Floats  # during the day
    beds: Floats  # HospSevere + HospFatal at the end of the day
    final: Floats  # (member, compartment): the state at the end of the last day


def run(
    disease: Disease,
    state: Floats,
    r0: Floats,
    population: Floats,
    days: int,
    p_fatal: Floats | None = None,
) -> Course:
    """Advance every member's (member, compartment) `state` by `days`.

    `r0` is (member,), or (member, days) to vary by day. `population` is (member,); where it is NaN nobody is
    depleted: S/N stays 1, and S, which may hold any finite number, has no effect. `p_fatal` is (member,) and
    replaces the disease's, as in `branch_shares`.
    """
    parameters = seir_u_parameters(disease, r0, population, p_fatal)
    values = integrate(_COUNTING, np.column_stack([state, np.zeros(len(state))]), parameters, days)
    return Course(
        cases=np.diff(values["Isolated"], axis=1),
        deaths=np.diff(values["D"], axis=1),
        beds=(values["HospSevere"] + values["HospFatal"])[:, 1:],
        final=np.column_stack([values[name][:, -1] for name in COMPARTMENTS]),
    )


def branch_shares(disease: Disease, p_fatal: Floats | float | None = None) -> tuple[Floats, Floats, Floats]:
    """w_mild, w_severe and w_fatal, where w_x = p_x / (1 - p_asym).

    A `p_fatal` other than the disease's takes from the severe share, and then from the mild one.
    """
    symptomatic = 1 - disease.p_asym
    fatal = np.clip(np.asarray(disease.p_fatal if p_fatal is None else p_fatal) / symptomatic, 0, 1)
    mild = np.minimum(disease.p_mild / symptomatic, 1 - fatal)
    return mild, 1 - fatal - mild, fatal


def seir_u_parameters(
    disease: Disease, r0: Floats | float, population: Floats | float, p_fatal: Floats | None = None
) -> dict[str, Floats | float]:
    """What `integrate` needs for the `SEIR_U` model."""
    unknown = np.isnan(population)
    return {
        **{name: getattr(disease, name) for name in ("p_asym", *DURATIONS)},
        **dict(zip(("w_mild", "w_severe", "w_fatal"), branch_shares(disease, p_fatal), strict=True)),
        "beta": r0 / disease.t_inf,
        "per_person": np.where(unknown, 0.0, 1 / np.asarray(population)),
        "undepleted": np.where(unknown, 1.0, 0.0),
    }


def _derivative(y: Floats, p: Parameters) -> Sequence[Floats]:
    """With L = (R0 / T_inf) · S · (I1 + I2) / N and Q = I2 / T_iso:

    S'  = -L
    E1' = p_asym·L - E1/T_inc              I1' = E1/T_inc - I1/T_inf
    E2' = (1 - p_asym)·L - E2/T_inc        I2' = E2/T_inc - Q
    Mild'   = w_mild·Q - Mild/T_mild
    Severe' = w_severe·Q - Severe/T_admit  HospSevere' = Severe/T_admit - HospSevere/T_stay
    Fatal'  = w_fatal·Q - Fatal/T_admit    HospFatal'  = Fatal/T_admit - HospFatal/T_death
    R1' = I1/T_inf    R2' = Mild/T_mild    R3' = HospSevere/T_stay    D' = HospFatal/T_death
    """
    s, e1, e2, i1, i2, mild, severe, fatal, hosp_severe, hosp_fatal = y[:10]
    infected = p["beta"] * (s * p["per_person"] + p["undepleted"]) * (i1 + i2)
    silent = p["p_asym"] * infected
    onset1, onset2 = e1 / p["t_inc"], e2 / p["t_inc"]
    cleared, isolated, healed = i1 / p["t_inf"], i2 / p["t_iso"], mild / p["t_mild"]
    admitted_severe, admitted_fatal = severe / p["t_admit"], fatal / p["t_admit"]
    discharged, died = hosp_severe / p["t_stay"], hosp_fatal / p["t_death"]
    return (
        *(-infected, silent - onset1, infected - silent - onset2, onset1 - cleared, onset2 - isolated),
        p["w_mild"] * isolated - healed,
        p["w_severe"] * isolated - admitted_severe,
        p["w_fatal"] * isolated - admitted_fatal,
        *(admitted_severe - discharged, admitted_fatal - died),
        *(cleared, healed, discharged, died),
    )


def _fastest_rate(p: Parameters) -> Floats:
    fastest: Floats = np.maximum(p["beta"], 1 / np.min([p[name] for name in DURATIONS], axis=0))
    return fastest


SEIR_U = Model(COMPARTMENTS, _derivative, _fastest_rate)
_COUNTING = Model(
    (*COMPARTMENTS, "Isolated"), lambda y, p: (*_derivative(y, p), y[INDEX["I2"]] / p["t_iso"]), _fastest_rate
)
