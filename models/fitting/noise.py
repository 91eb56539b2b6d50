"""How counts scatter around a model's curve: negative binomial, with variance μ + dispersion·μ²."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import xlogy

from models.arrays import Floats

SMALLEST_MEAN = 1e-6
POISSON = 1e-6  # a dispersion too small to matter
_LARGEST_DISPERSION = 2.0


def deviance_residuals(counts: Floats, means: Floats, dispersion: Floats | float) -> Floats:
    """Their squares add up to twice the log-likelihood lost against a perfect fit. With k = 1/dispersion:

    sign(y - μ) · sqrt(2·[y·ln(y/μ) - (y + k)·ln((y + k)/(μ + k))])
    """
    k = 1 / dispersion
    halves = xlogy(counts, counts / means) - (counts + k) * np.log1p((counts - means) / (means + k))
    residuals: Floats = np.sign(counts - means) * np.sqrt(2 * np.maximum(halves, 0))
    return residuals


def estimate_dispersion(counts: Floats, means: Floats, parameters: int) -> float:
    """The dispersion at which Pearson's χ² equals its degrees of freedom."""
    # Days on which less than one count is expected say little, and a stray count there would decide it.
    counts, means = counts[means >= 1], means[means >= 1]

    def excess(dispersion: float) -> float:
        pearson = float(np.sum((counts - means) ** 2 / (means + dispersion * means**2)))
        return pearson - max(len(counts) - parameters, 1)

    if excess(POISSON) <= 0:
        return POISSON
    if excess(_LARGEST_DISPERSION) >= 0:
        return _LARGEST_DISPERSION
    return float(brentq(excess, POISSON, _LARGEST_DISPERSION))


def persistence(residuals: Floats) -> float:
    """The correlation of each residual with the next: high where a curve misses the data's shape."""
    total = float(residuals @ residuals)
    return (
        float(np.clip(residuals[1:] @ residuals[:-1] / total, 0, 0.98))
        if total > 1e-3 * len(residuals)
        else 0.0
    )
