"""What was observed: the cleaned series, recent weeks, adjusted days, and the climb from 100 cases."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tasks.report.limits import Limits
from tasks.report.regions import Regions
from tasks.report.rows import TARGETS, Array, Rows, blank, index_of, place, scan, within

SERIES = (*TARGETS, "r_eff")
RECENT_WEEKS = 12
OUTBREAK_CASES = 100


@dataclass(frozen=True)
class History:
    series: Array  # (charted region, one of SERIES, day), ending on the day before the origin
    is_cut: bool  # there are earlier days than these
    weeks: Array  # (region, week): cases in the weeks up to the region's last report
    last_beds: Array  # (region,): beds in use when last reported
    climb: Array  # (charted region, days since the 100th case): total cases
    climb_start: Array  # (charted region,): the day of that case; NaN if it is not in the series


def read_history(folder: Path, regions: Regions, origin: int, limits: Limits) -> History:
    count, days = len(regions.codes), limits.history_days
    series, climb = blank(limits.charted, len(SERIES), days), blank(limits.charted, days)
    recent, last_beds = blank(count, 7 * RECENT_WEEKS), blank(count)
    climb_start, is_cut = np.full(count, np.inf), False
    last_report = np.nan_to_num(regions.figures["data_through"]).astype(np.int32)
    for rows in scan(folder, "history", f"region date total_cases {' '.join(SERIES)}"):
        region, day = rows.positions("region", regions.index), rows["date"]
        is_cut |= bool((day < origin - days).any())
        _add_climb(climb, climb_start, rows, region)
        place(recent, rows["cases"], region, day - last_report[region] + recent.shape[1] - 1)
        cell = (region, day - origin + days)
        shown = within(series[:, 0], *cell)
        for position, name in enumerate(SERIES):
            series[cell[0][shown], position, cell[1][shown]] = rows[name][shown]
        beds = rows["hospital_beds"]
        known = ~np.isnan(beds)
        last_beds[region[known]] = beds[known]  # dates ascend, so the last one stays
    climb_start = np.where(np.isfinite(climb_start), climb_start, np.nan)[: limits.charted]
    return History(
        series=series[..., days - _days_used(series[..., ::-1]) :],
        is_cut=is_cut,
        weeks=recent.reshape(count, RECENT_WEEKS, 7).sum(axis=2, dtype=float),
        last_beds=last_beds,
        climb=np.rint(climb[:, : _days_used(climb)]),
        climb_start=climb_start,
    )


def read_adjustments(folder: Path, regions: Regions, first_day: int, charted: int) -> dict[str, Any]:
    """`rows` has a column for each adjusted value: region, target, day, as reported, and which of `whys`."""
    whys: dict[str, int] = {}
    found = [np.empty((5, 0))]
    for rows in scan(folder, "adjustments", "region date target reported why"):
        rows = rows.where((rows.positions("region", regions.index) < charted) & (rows["date"] >= first_day))
        whys = index_of(dict.fromkeys([*whys, *rows.distinct("why")]))
        region, target = rows.positions("region", regions.index), rows.positions("target", TARGETS)
        found.append(np.stack([region, target, rows["date"], rows["reported"], rows.positions("why", whys)]))
    return {"rows": np.concatenate(found, axis=1), "whys": list(whys)}


def _add_climb(climb: Array, start: Array, rows: Rows, region: Array) -> None:
    """A series that opens beyond its 100th case has no day to be aligned on, and is left out."""
    total, day = rows["total_cases"], rows["date"]
    half = OUTBREAK_CASES - 0.5  # cleaned counts need not be whole
    crossing = (total >= half) & (total - rows["cases"] < half + 1e-6)
    np.minimum.at(start, region[crossing], day[crossing])
    place(climb, total, region, (day - np.minimum(start, 1e9).astype(np.int32)[region]))


def _days_used(values: Array) -> int:
    """The length of the last axis without its empty end, and at least 1."""
    used = ~np.isnan(values).all(axis=tuple(range(values.ndim - 1)))
    return int(np.flatnonzero(used).max(initial=0)) + 1
