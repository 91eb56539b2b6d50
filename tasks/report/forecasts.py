"""What is forecast: the daily fans, the weekly totals, the members and the scenarios."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from models.forecasting.outlook import QUANTILES, WEEKS
from tasks.report.regions import Regions
from tasks.report.rows import COUNTS, TARGETS, Array, Rows, blank, index_of, level_positions, place, scan
from warehouse.published.parquet import table_path

FAN = (0.05, 0.25, 0.5, 0.75, 0.95)
RANGE = (0.5, 0.05, 0.95)
BEDS = TARGETS["hospital_beds"]


@dataclass(frozen=True)
class Daily:
    fans: Array  # (charted region, target, one of FAN, day)
    beds: Array  # (region, one of FAN), on `beds_day`
    beds_day: int  # days from the origin
    watched: Array  # the regions that have a bed capacity
    watched_beds: Array  # (watched region, day, one of QUANTILES)


def read_daily(folder: Path, regions: Regions, days: int, charted: int) -> Daily:
    watched = np.flatnonzero(~np.isnan(regions.figures["bed_capacity"]))
    watched_index = index_of(regions.codes[row] for row in watched)
    daily = Daily(
        fans=blank(charted, len(TARGETS), len(FAN), days),
        beds=blank(len(regions.codes), len(FAN)),
        beds_day=min(days, 7) - 1,
        watched=watched,
        watched_beds=blank(len(watched), days, len(QUANTILES)),
    )
    for rows in scan(folder, "forecasts", "region target horizon quantile value"):
        if watched_index:
            _add_watched(daily.watched_beds, rows, watched_index)
        level = level_positions(rows["quantile"], FAN)
        rows, level = rows.where(level >= 0), level[level >= 0]
        region, target = rows.positions("region", regions.index), rows.positions("target", TARGETS)
        day, value = rows["horizon"] - 1, rows["value"]
        place(daily.fans, value, region, target, level, day)
        asked = (target == BEDS) & (day == daily.beds_day)
        place(daily.beds, value[asked], region[asked], level[asked])
    return daily


def read_weekly(folder: Path, regions: Regions, charted: int) -> Array:
    """(region, cases or deaths, week, one of RANGE)."""
    weekly = blank(charted, len(COUNTS), WEEKS, len(RANGE))
    for rows in scan(folder, "weekly", "region target horizon quantile value"):
        region, target = rows.positions("region", regions.index), rows.positions("target", COUNTS)
        level = level_positions(rows["quantile"], RANGE)
        place(weekly, rows["value"], region, target, rows["horizon"] - 1, level)
    return weekly


def read_members(folder: Path, codes: list[str], origin: int, members: int, days: int) -> Array:
    """(region, target, member, day)."""
    paths, index = blank(len(codes), len(TARGETS), members, days), index_of(codes)
    for rows in scan(folder, "members", "region target member date value"):
        rows = rows.where(rows.positions("region", index) >= 0)
        region, target = rows.positions("region", index), rows.positions("target", TARGETS)
        place(paths, rows["value"], region, target, rows["member"], rows["date"] - origin)
    return paths


def read_scenarios(folder: Path, origin: int) -> dict[str, dict[str, Any]]:
    """By region: the scenarios' `names`, and their `medians` as (scenario, target, day)."""
    columns = ["region", "scenario", "target", "date", "quantile", "value"]
    every = Rows(pq.ParquetFile(table_path(folder, "scenarios")).read(columns))
    medians, found = every.where(every["quantile"] == 0.5), {}
    for code in medians.distinct("region"):
        rows = medians.where(medians.positions("region", {code: 0}) == 0)
        names, day = rows.distinct("scenario"), rows["date"] - origin
        values = blank(len(names), len(TARGETS), day.max() + 1)
        scenario, target = rows.positions("scenario", index_of(names)), rows.positions("target", TARGETS)
        place(values, rows["value"], scenario, target, day)
        found[code] = {"names": names, "medians": values}
    return found


def _add_watched(beds: Array, rows: Rows, index: dict[str, int]) -> None:
    rows = rows.where((rows.positions("region", index) >= 0) & (rows.positions("target", TARGETS) == BEDS))
    level = level_positions(rows["quantile"], QUANTILES)
    place(beds, rows["value"], rows.positions("region", index), rows["horizon"] - 1, level)
