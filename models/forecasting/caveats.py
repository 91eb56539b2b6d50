"""What a reader should know about one region's forecast."""

import numpy as np

from models.estimation.estimates import Estimates
from models.forecasting.start import Start
from models.series.cleaned import Cleaned
from models.series.status import FORECAST_STATUSES
from models.series.windows import days_unreported


def caveats(cleaned: Cleaned, estimates: Estimates, start: Start, row: int) -> str:
    """The reason for the region's status, then every caveat that applies."""
    if cleaned.status[row] not in FORECAST_STATUSES:
        return cleaned.reason[row]
    growth, population = estimates.growth_rate[row], cleaned.population[row]
    deaths, beds = (
        "never" if np.isnan(series[row]).all() else "not lately" for series in (cleaned.deaths, cleaned.beds)
    )
    wait = int(days_unreported(cleaned.cases[row : row + 1])[0])
    notes = (
        (cleaned.reason[row], cleaned.reason[row]),
        (wait > max(cleaned.cadence[row], 3), f"a report is overdue, so the last {wait} days are modelled"),
        (np.isnan(growth), "too few cases for a growth rate, so the forecast is level"),
        (abs(growth - start.growth[row]) > 0, "the trend is steeper than the model can follow"),
        (np.isnan(population), "unknown population, so no depletion of the susceptible"),
        (
            cleaned.total_cases[row] > population,
            "more cases than people, so values are capped: check the population",
        ),
        (
            not start.deaths_observed[row],
            f"deaths modelled only, from the default fatal share ({deaths} observed)",
        ),
        (not start.beds_observed[row], f"beds modelled only ({beds} observed)"),
    )
    return "; ".join(note for applies, note in notes if applies)
