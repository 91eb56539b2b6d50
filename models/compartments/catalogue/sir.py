"""SI and the SIRs of the 2009 Ternopil paper: in shares (s, i, r), or given N in people (S, I, R)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from models.arrays import Floats
from models.compartments.catalogue import units
from models.compartments.catalogue.entry import Curves, Entry, Figure, Parameter, Values, require_room
from models.compartments.catalogue.figures import ever_infected, final_size, peak, phases, threshold
from models.compartments.integrator import integrate
from models.compartments.model import OUTSIDE, Model, Parameters
from models.errors import ParameterError

_BETA = Parameter("beta", 0.5, units.RATE, "rate of infection")
_GAMMA = Parameter("gamma", 0.005, units.POSITIVE_RATE, "rate of recovery")
_START = (
    Parameter("i0", 0.002834, units.SHARE, "infected on day 0"),
    Parameter("N", None, units.POPULATION, "population; the columns are then people, in capitals"),
    Parameter("I0", None, units.PEOPLE, "infected on day 0; needs N", instead_of="i0"),
)
_S0 = Parameter("s0", None, units.SHARE, "susceptible on day 0, if not all but the infected")


def _amounts(y: Floats, p: Parameters) -> Sequence[Floats]:
    """With v the rate of immunisation (γ or 0), and α the rate at which newcomers replace everyone:

    s' = -β·i·s - (v + α)·s + α        i' = β·i·s - (γ + α)·i        r' = γ·i + v·s - α·r
    """
    s, i, r = y
    infected = p["beta"] * i * s
    return infected, infected, p["gamma"] * i, p["immunising"] * s, p["alpha"] * i, p["alpha"] * r


_MODEL = Model(
    ("s", "i", "r", "cases"),
    (("s", "i"), (OUTSIDE, "cases"), ("i", "r"), ("s", "r"), ("i", "s"), ("r", "s")),
    _amounts,
    lambda p: np.maximum(p["beta"], p["gamma"]) + p["alpha"],
    watched=("s", "i", "r"),
)


def _solve(p: Parameters, days: int, columns: str = "sir") -> Curves:
    # Subtracted in this order, the default s0 = 1 - i0 leaves exactly nobody recovered.
    initial = np.column_stack([p["s0"], p["i0"], np.maximum(1 - p["i0"] - p["s0"], 0), p["i0"]])
    values = integrate(_MODEL, initial, p, days).values
    if "N" not in p:
        return Curves({name: values[name] for name in columns}, values["cases"])
    people = p["N"][:, None]
    return Curves({name.upper(): values[name] * people for name in columns}, values["cases"] * people)


def _derive(given: Values, immunised: bool = False) -> Values:
    v = {"gamma": 0.0, "alpha": 0.0, **given}
    if "T_inf" in v:
        v["gamma"] = 1 / v["T_inf"]
    if "R0" in v:
        v["beta"] = v["R0"] * v["gamma"]
    if "I0" in v:
        if "N" not in v:
            raise ParameterError("I0 is a number of people and needs N; or give the share i0")
        v["i0"] = require_room(v, ["I0"], v["N"], "N")["I0"] / v["N"]
    v.setdefault("s0", 1 - v["i0"])
    v["immunising"] = v["gamma"] if immunised else 0.0
    return require_room(v, ["s0", "i0"], 1, "everyone")


def _scale(v: Values) -> tuple[float, str]:
    return (v["N"], "people") if "N" in v else (1.0, "of the population")


def _si_figures(v: Values, _: Curves) -> list[Figure]:
    everyone, unit = _scale(v)
    return [
        *phases(v["beta"], v["i0"]),
        final_size(everyone * (1 if v["beta"] and v["i0"] else v["i0"]), unit),
    ]


def _sir_figures(v: Values, curves: Curves) -> list[Figure]:
    everyone, unit = _scale(v)
    r0 = v["beta"] / (v["gamma"] + v["alpha"])
    infected = "I" if "N" in v else "i"
    figures = [*threshold(r0), peak(infected, curves.compartments[infected], unit)]
    if v["immunising"]:
        return [*figures, Figure("Infections by the last day", float(curves.cases[0, -1]), unit)]
    return [*figures, final_size(everyone * ever_infected(r0, v["s0"], v["i0"]), unit)]


SI = Entry(
    "si",
    "Infection with no recovery, in three phases",
    (_BETA, *_START),
    partial(_solve, columns="si"),
    _si_figures,
    fitted=("beta", "i0"),
    derive=_derive,
)
SIR = Entry(
    "sir",
    "Susceptible, infected, recovered",
    (
        _BETA,
        _GAMMA,
        Parameter("R0", None, units.NUMBER, "basic reproduction number, beta / gamma", instead_of="beta"),
        Parameter("T_inf", None, units.DAYS, "infectious period, 1 / gamma", instead_of="gamma"),
        *_START,
        _S0,
    ),
    _solve,
    _sir_figures,
    fitted=("beta", "gamma", "i0"),
    derive=_derive,
)
SIR_IMMUNISATION = Entry(
    "sir-immunisation",
    "SIR in which the susceptible are immunised at the rate of recovery",
    (_BETA, _GAMMA, *_START, _S0),
    _solve,
    _sir_figures,
    fitted=("beta", "gamma", "i0"),
    derive=partial(_derive, immunised=True),
)
SIR_INFLOW = Entry(
    "sir-inflow",
    "SIR with immunisation and an inflow of susceptible people",
    (
        _BETA,
        _GAMMA,
        Parameter("alpha", 1e-5, units.RATE, "rate at which newcomers replace everyone"),
        *_START,
        _S0,
    ),
    _solve,
    _sir_figures,
    fitted=("beta", "gamma", "i0"),
    derive=partial(_derive, immunised=True),
)
