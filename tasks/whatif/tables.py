"""Results as rows of plain values, and those rows as CSV."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from models.compartments.catalogue.entry import Curves

if TYPE_CHECKING:
    from models.scenarios.strategy import Search
    from tasks.whatif.comparison import Result
    from tasks.whatif.setting import Setting

Row = dict[str, Any]
PLAN_COLUMNS = (
    *("start", "restriction_days", "cut", "coverage", "doses"),
    *("deaths", "deaths_low", "deaths_high", "peak_beds", "cost", "best"),
)
_FORMULA = re.compile(r"^(?=\s*[=+@-])")


def write_csv(file: TextIO, columns: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """An unknown or unbounded value is an empty cell."""
    writer = csv.DictWriter(file, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA.sub("'", value)  # a spreadsheet must not take a name for a formula
    if isinstance(value, float):
        return f"{value:.12g}" if math.isfinite(value) else None
    return value


def curve_rows(curves: Curves) -> Iterator[Row]:
    # Rounding can leave an emptied compartment a hair below zero.
    columns = np.maximum([values[0] for values in curves.compartments.values()], 0) + 0.0
    for day, values in enumerate(columns.T.tolist()):
        yield {"day": day, **dict(zip(curves.compartments, values, strict=True))}


def scenario_summary(results: "list[Result]", setting: "Setting") -> list[Row]:
    """The members' median and range. What is averted is compared member by member."""
    nothing = results[0].outcomes
    rows = []
    for result in results:
        totals = result.outcomes
        row: Row = {"scenario": result.name}
        for name in ("cases", "deaths", "peak_beds"):
            low, middle, high = np.quantile(getattr(totals, name), [0, 0.5, 1]).tolist()
            row |= {name: middle, f"{name}_low": low, f"{name}_high": high}
        # The peak's date must be that of the member whose peak is shown.
        peak_day = int(
            totals.peak_day[np.argsort(totals.peak_beds, kind="stable")[len(totals.peak_day) // 2]]
        )
        row |= {
            "peak_date": _time(setting.origin, peak_day),
            "cases_averted": float(np.median(nothing.cases - totals.cases)),
            "deaths_averted": float(np.median(nothing.deaths - totals.deaths)),
            "days_over_capacity": float(np.median(totals.days_over_capacity)),
            "days_to_settle": float(np.median(totals.days_to_settle)),
        }
        rows.append(row)
    return rows


def plan_rows(found: "Search", setting: "Setting", plans: Iterable[int]) -> list[Row]:
    rows = []
    for index in plans:
        plan = found.plans[index]
        values = (
            _time(setting.origin, plan.quarantine.start) if plan.restriction_days else None,
            *(plan.restriction_days, plan.quarantine.cut, plan.vaccination.coverage),
            round(found.doses[index]),
            *(float(getattr(found, name)[index]) for name in PLAN_COLUMNS[5:-1]),
            index == found.best,
        )
        rows.append(dict(zip(PLAN_COLUMNS, values, strict=True)))
    return rows


def _time(origin: date | None, day: int) -> date | int:
    return day if origin is None else origin + timedelta(days=day)
