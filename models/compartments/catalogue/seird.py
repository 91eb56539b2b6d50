"""The two models of Sulima's thesis: SEIRD, and SEIIRD with isolation, quarantine and vaccination."""

from collections.abc import Sequence

import numpy as np

from models.arrays import Floats
from models.compartments.catalogue import units
from models.compartments.catalogue.entry import Curves, Entry, Figure, Parameter, Values, require_room
from models.compartments.catalogue.figures import ever_infected, final_size, peak, threshold
from models.compartments.integrator import integrate
from models.compartments.model import Model, Parameters
from models.errors import ParameterError

_COMMON = (
    Parameter("N", 100_000, units.POPULATION, "population"),
    Parameter("E0", 1, units.PEOPLE, "latent on day 0"),
    Parameter("I0", 8000, units.PEOPLE, "infectious on day 0"),
    Parameter("beta", 0.194, units.RATE, "rate of infection"),
    Parameter("sigma", 1 / 5.2, units.POSITIVE_RATE, "rate of leaving the latent stage"),
    Parameter("gamma", 1 / 18, units.POSITIVE_RATE, "rate of recovery"),
    Parameter("f", 0.034, units.SHARE, "fatality ratio of the ill, which sets mu = gamma·f / (1 - f)"),
    Parameter("mu", None, units.RATE, "rate of death among the ill, as the thesis sets it", instead_of="f"),
)
_MEASURES = (
    Parameter("p_asym", 0.3, units.SHARE, "of infections, never symptomatic; it also splits I0"),
    Parameter("latent", 0.25, units.SHARE, "how infectious the latent are, against the infectious"),
    Parameter("isolation", 0, units.SHARE, "cut in contact with I2"),
    Parameter("quarantine", 0, units.SHARE, "cut in contact with E and I1"),
    Parameter("exponent", 1, units.Unit("number", 0.5, 3, False, (0.5, 3)), "power of the infectious share"),
    Parameter("coverage", 0, units.SHARE, "of the susceptible, vaccinated before day 0"),
    Parameter("ve_susceptibility", 0.6, units.SHARE, "the vaccine's cut in the chance of infection"),
    Parameter("ve_infectiousness", 0.4, units.SHARE, "its cut in infectiousness"),
    Parameter("ve_severity", 0.7, units.SHARE, "its cut in the fatality ratio"),
)


def _derive(v: Values) -> Values:
    if "mu" in v:
        v["f"] = v["mu"] / (v["gamma"] + v["mu"])
    elif v["f"] == 1:
        raise ParameterError("f must be below 1")
    else:
        v["mu"] = v["gamma"] * v["f"] / (1 - v["f"])
    return require_room(v, ["E0", "I0"], v["N"], "N")


def _fastest_rate(p: Parameters) -> Floats:
    fastest: Floats = np.maximum(p["beta"], p["sigma"]) + p["gamma"] + p["mu"]
    return fastest


def _seird(y: Floats, p: Parameters) -> Sequence[Floats]:
    """S' = -β·S·I/N;  E' = β·S·I/N - σ·E;  I' = σ·E - (γ + μ)·I;  R' = γ·I;  D' = μ·I."""
    s, e, i, _, _ = y
    return p["beta"] * s * i / p["N"], p["sigma"] * e, p["gamma"] * i, p["mu"] * i


_SEIRD = Model(tuple("SEIRD"), (("S", "E"), ("E", "I"), ("I", "R"), ("I", "D")), _seird, _fastest_rate)


def _solve_seird(p: Parameters, days: int) -> Curves:
    nobody = np.zeros_like(p["N"])
    initial = np.column_stack([p["N"] - p["E0"] - p["I0"], p["E0"], p["I0"], nobody, nobody])
    y = integrate(_SEIRD, initial, p, days).values
    return Curves(y, y["I"] + y["R"] + y["D"], y["D"])


def _seird_figures(v: Values, curves: Curves) -> list[Figure]:
    r0, first = v["beta"] / (v["gamma"] + v["mu"]), (v["E0"] + v["I0"]) / v["N"]
    infected = v["N"] * ever_infected(r0, 1 - first, first)
    return [
        *threshold(r0),
        Figure("Fatality ratio", 100 * v["f"], "% of the ill die"),
        peak("I", curves.compartments["I"], "people"),
        final_size(infected),
        Figure("Final deaths", infected * v["f"], "people"),
    ]


_GROUP = ("S", "E", "I1", "I2")
_GROUP_FLOWS = (("S", "E"), ("E", "I1"), ("E", "I2"), ("I1", "R"), ("I2", "R"), ("I2", "D"))
_VACCINATED = {**{name: f"v{name}" for name in _GROUP}, "R": "R", "D": "D"}


def _seiird(y: Floats, p: Parameters) -> Sequence[Floats]:
    """With the force F = β·(C/N)^exponent, where C = (1 - quarantine)·(latent·E + I1) + (1 - isolation)·I2:

    S' = -F·S      E' = F·S - σ·E      I1' = p_asym·σ·E - γ·I1      I2' = (1 - p_asym)·σ·E - (γ + μ)·I2

    The vaccinated follow the same equations with F, their part of C, and the share of I2 who die each cut.
    """
    plain, vaccinated = y[:4], y[4:8]

    def contacts(group: Floats) -> Floats:
        _, e, i1, i2 = group
        met: Floats = (1 - p["quarantine"]) * (p["latent"] * e + i1) + (1 - p["isolation"]) * i2
        return met

    def moves(group: Floats, force: Floats, mu: Floats) -> Sequence[Floats]:
        s, e, i1, i2 = group
        silent, recovery = p["p_asym"] * p["sigma"] * e, p["gamma"] + p["mu"] - mu
        return force * s, silent, p["sigma"] * e - silent, p["gamma"] * i1, recovery * i2, mu * i2

    share = (contacts(plain) + (1 - p["ve_infectiousness"]) * contacts(vaccinated)) / p["N"]
    force = p["beta"] * np.maximum(share, 0) ** p["exponent"]
    return (
        *moves(plain, force, p["mu"]),
        *moves(vaccinated, force * (1 - p["ve_susceptibility"]), p["mu"] * (1 - p["ve_severity"])),
    )


_SEIIRD = Model(
    (*_GROUP, *_VACCINATED.values()),
    (*_GROUP_FLOWS, *((_VACCINATED[source], _VACCINATED[target]) for source, target in _GROUP_FLOWS)),
    _seiird,
    # Below 1, the exponent makes a small outbreak take off much faster than β alone would.
    lambda p: _fastest_rate(p) * np.where(p["exponent"] < 1, 16, p["exponent"]),
)


def _solve_seiird(p: Parameters, days: int) -> Curves:
    susceptible, silent = p["N"] - p["E0"] - p["I0"], p["p_asym"] * p["I0"]
    initial = np.zeros((len(susceptible), len(_SEIIRD.compartments)))
    initial[:, :5] = np.column_stack(
        [susceptible * (1 - p["coverage"]), p["E0"], silent, p["I0"] - silent, susceptible * p["coverage"]]
    )
    both = integrate(_SEIIRD, initial, p, days).values
    y = {name: both[name] + both[_VACCINATED[name]] for name in _GROUP} | {"R": both["R"], "D": both["D"]}
    return Curves(y, (1 - p["p_asym"][:, None]) * (y["I1"] + y["I2"] + y["R"] + y["D"]), y["D"])


def _seiird_figures(v: Values, curves: Curves) -> list[Figure]:
    y = curves.compartments
    unnoticed = v["latent"] / v["sigma"] + v["p_asym"] / v["gamma"]
    noticed = (1 - v["p_asym"]) / (v["gamma"] + v["mu"])
    measures = (1 - v["quarantine"]) * unnoticed + (1 - v["isolation"]) * noticed
    vaccine = 1 - v["coverage"] * (1 - (1 - v["ve_susceptibility"]) * (1 - v["ve_infectiousness"]))
    # A power law has no threshold: a small enough outbreak always grows, or never does.
    reproduction = [
        Figure("R0", v["beta"] * (unnoticed + noticed)),
        *threshold(v["beta"] * measures * vaccine, "R_eff with the measures"),
    ]
    return [
        *(reproduction if v["exponent"] == 1 else []),
        peak("I1 + I2", y["I1"] + y["I2"], "people"),
        Figure("Infected by the last day", v["N"] - float(y["S"][0, -1]), "people"),
        Figure("Deaths by the last day", float(y["D"][0, -1]), "people"),
    ]


SEIRD = Entry(
    "seird", "SEIR with deaths", _COMMON, _solve_seird, _seird_figures, ("beta", "E0", "I0", "f"), _derive
)
SEIIRD = Entry(
    "seiird",
    "SEIRD with asymptomatic cases, isolation, quarantine and vaccination",
    (*_COMMON, *_MEASURES),
    _solve_seiird,
    _seiird_figures,
    fitted=("beta", "E0", "I0", "f"),
    derive=_derive,
)
