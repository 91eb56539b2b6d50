"""The course of the disease in SEIR_U. Each field is a key of `[disease]` in the settings file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Disease:
    """Durations are in days. Shares are of all infections; the severe share is what is left."""

    p_asym: float = 0.3
    p_mild: float = 0.5
    p_fatal: float = 0.02  # forecasts fit it per region where deaths are reported
    t_inc: float = 1.0
    t_iso: float = 1.0
    t_inf: float = 3.5
    t_mild: float = 14.0
    t_admit: float = 4.0
    t_stay: float = 12.0
    t_death: float = 8.0
    reporting_delay: float = 10.0  # from infection to report
    reported_share: float = 0.25  # of symptomatic infections
