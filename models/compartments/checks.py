"""Checks of single parameters, with errors that name them."""

import math

from models.errors import ParameterError


def require_positive(name: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise ParameterError(f"{name} must be a number above 0, not {value:g}")


def require_between(name: str, value: float, low: float, high: float = math.inf) -> None:
    """Both ends are allowed."""
    if not (math.isfinite(value) and low <= value <= high):
        allowed = f"of at least {low:g}" if math.isinf(high) else f"from {low:g} to {high:g}"
        raise ParameterError(f"{name} must be a number {allowed}, not {value:g}")
