"""Whether a region's cases are enough, and recent enough, to forecast from."""

from datetime import date, timedelta

import numpy as np

from models.series.changes import Mended, Why
from models.series.windows import WEEK

FORECAST_STATUSES = ("ok", "low_counts")
SHORTEST_HISTORY = 2 * WEEK
FEWEST_CASES = 20  # in the last two weeks


def longest_wait(cadence: int, prints_zeros: bool = False) -> int:
    """The days without a report after which a feed has stopped: 9 for a daily one, 20 for a weekly one.

    One that still prints zeros may skip a calendar week, as many do at holidays. None gets over 14 weeks.
    """
    return min(max(2 * WEEK - 1 if prints_zeros else 9, 3 * cadence - 1), 14 * WEEK)


def judge(cases: Mended, origin: date, prints_zeros: bool) -> tuple[str, str]:
    """The status and its reason."""
    known = np.flatnonzero(~np.isnan(cases.used))
    if not len(known):
        return "insufficient_data", "no cases are reported"
    wait = len(cases.used) - 1 - int(known[-1])
    if wait > longest_wait(cases.cadence, prints_zeros):
        return "stale", f"no cases reported since {origin - timedelta(days=wait + 1)}"
    if len(known) < SHORTEST_HISTORY:
        return "insufficient_data", f"only {len(known)} of the {SHORTEST_HISTORY} days of history needed"
    month = cases.why[known[-4 * WEEK :]]
    reported = int(((month != Why.MISSING_DAY) & (month != Why.IMPLAUSIBLE_VALUE)).sum())
    if reported < WEEK:
        return "insufficient_data", f"reports cover only {reported} of the last {len(month)} days"
    recent = round(cases.used[known[-2 * WEEK :]].sum())
    if recent < FEWEST_CASES:
        return "low_counts", f"{recent} {'case' if recent == 1 else 'cases'} in the last 14 reported days"
    return "ok", ""
