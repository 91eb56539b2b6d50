"""The logistic models of the 2009 Ternopil paper. I counts everyone who has fallen ill."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from models.arrays import Floats
from models.compartments.catalogue import units
from models.compartments.catalogue.entry import Curves, Entry, Figure, Parameter, Values, require_room
from models.compartments.catalogue.figures import final_size, peak, phases
from models.compartments.integrator import integrate
from models.compartments.model import OUTSIDE, Model, Parameters
from models.errors import ParameterError

_SIZE = (
    Parameter("K", 44_000, units.POPULATION, "the most people who can fall ill"),
    Parameter("I0", 3000, units.PEOPLE, "ill on day 0"),
)


def _solve_logistic(p: Parameters, days: int) -> Curves:
    """I' = r·I·(1 - I/K), so I = K·I0 / (I0 + (K - I0)·exp(-r·t))."""
    r, limit, first = (p[name][:, None] for name in ("r", "K", "I0"))
    below = first + (limit - first) * np.exp(-r * np.arange(days + 1))
    ill = np.divide(limit * first, below, out=np.zeros_like(below), where=below > 0)
    return Curves({"I": ill}, ill)


def _logistic_figures(v: Values, _: Curves) -> list[Figure]:
    return [*phases(v["r"], v["I0"] / v["K"]), final_size(v["K"] if v["r"] and v["I0"] else v["I0"])]


def _net_rate(ill: Floats, p: Parameters) -> Floats:
    """I'/I = β·(1 - P^(c·I)) - γ - (β - γ)·I/K."""
    escaping = p["P"] ** (p["c"] * np.maximum(ill, 0))
    rate: Floats = p["beta"] * (1 - escaping) - p["gamma"] - (p["beta"] - p["gamma"]) * ill / p["K"]
    return rate


def _contact(y: Floats, p: Parameters) -> Sequence[Floats]:
    return (y[0] * _net_rate(y[0], p),)


_CONTACT = Model(("I",), ((OUTSIDE, "I"),), _contact, lambda p: 2 * p["beta"])


def _solve_contact(p: Parameters, days: int) -> Curves:
    values = integrate(_CONTACT, p["I0"][:, None], p, days).values
    return Curves(values, values["I"])


def _contact_figures(v: Values, curves: Curves) -> list[Figure]:
    """The net rate is concave in I, so it is positive between two roots or nowhere."""
    p = {name: np.array(value) for name, value in v.items()}
    sizes = v["K"] * np.r_[0, np.geomspace(1e-12, 1, 2000), 2]
    growing = np.flatnonzero(_net_rate(sizes, p) > 0)
    figures = [peak("I", curves.compartments["I"], "people")]
    if not len(growing):
        return [*figures, Figure("Final size", 0, "people: at no size does it grow")]
    low, high = (
        brentq(lambda ill: float(_net_rate(np.array(ill), p)), sizes[edge], sizes[edge + 1])
        for edge in (growing[0] - 1, growing[-1])
    )
    return [
        Figure("Outbreak threshold", low, "people; it grows only above this"),
        *figures,
        Figure("Final size", high if v["I0"] > low else 0, "people, the level at which it settles"),
    ]


def _derive_contact(v: Values) -> Values:
    if v["beta"] <= v["gamma"]:
        raise ParameterError("beta must be above gamma: otherwise K sets no limit")
    return require_room(v, ["I0"], v["K"], "K")


LOGISTIC = Entry(
    "logistic",
    "Logistic growth of the number who have fallen ill",
    (Parameter("r", 0.5, units.RATE, "rate of spread"), *_SIZE),
    _solve_logistic,
    _logistic_figures,
    fitted=("r", "K", "I0"),
    derive=lambda v: require_room(v, ["I0"], v["K"], "K"),
    population="",
)
LOGISTIC_CONTACT = Entry(
    "logistic-contact",
    "Logistic growth that needs enough contacts to take off",
    (
        Parameter("beta", 0.5, units.RATE, "rate of infection"),
        Parameter("gamma", 0.005, units.RATE, "rate of recovery"),
        Parameter("c", 0.01, units.SHARE, "contacts for each ill person"),
        Parameter("P", 0.9, units.SHARE, "chance that a contact passes nothing on"),
        *_SIZE,
    ),
    _solve_contact,
    _contact_figures,
    fitted=("beta", "K", "I0"),
    derive=_derive_contact,
    population="",
)
