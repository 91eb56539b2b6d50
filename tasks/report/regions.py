"""A run's regions in order of importance, with the figures that the table shows for each."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from tasks.report.rows import Array, Rows, index_of
from warehouse.published.parquet import table_path
from warehouse.regions import ukraine
from warehouse.regions.lookup import ukrainian_name

WORLD = "OWID_WRL"
COUNTRY_CODE = re.compile(r"[A-Z]{3}|OWID_\w+")
LEVEL_AFTER_DAYS = 100  # a slower doubling or halving is not worth a number
FASTEST = 5
COPIED = ("r_eff", "r_eff_low", "r_eff_high", "growth_rate", "population", "bed_capacity", "data_through")


@dataclass(frozen=True)
class Regions:
    """Where a page has room for only some regions' detail, it takes the first ones."""

    codes: list[str]
    index: dict[str, int]
    names: dict[str, list[str]]  # by language
    whole: int | None  # the row that covers all the others
    labels: dict[str, list[str]]
    figures: dict[str, Array]

    def row(self, row: int) -> dict[str, Any]:
        """One region for a template, with None for what is unknown."""
        figures = {name: float(values[row]) for name, values in self.figures.items()}
        return {
            "code": self.codes[row],
            "name": {language: names[row] for language, names in self.names.items()},
            **{name: labels[row] for name, labels in self.labels.items()},
            **{name: None if np.isnan(value) else value for name, value in figures.items()},
        }


def read_regions(folder: Path, with_scenarios: Collection[str]) -> Regions:
    table = pq.ParquetFile(table_path(folder, "estimates")).read()
    codes = table["region"].to_pylist()
    whole = _whole(codes)
    table = table.take(_by_importance(Rows(table), codes, whole, with_scenarios))
    rows, codes = Rows(table), table["region"].to_pylist()
    figures = {
        name: rows[name].astype(float)
        for name in (*COPIED, "deaths_observed", "beds_observed", "report_days")
    }
    figures |= {
        n.removeprefix("next_week_"): rows[n] for n in table.column_names if n.startswith("next_week_")
    }
    figures["pace_days"] = np.maximum(np.floor(np.abs(rows["doubling_days"]) + 0.5), 1)
    labels = {name: table[name].fill_null("").to_pylist() for name in ("status", "reason", "calibration")}
    trends = _trends(figures)
    labels |= {"trend": trends.tolist(), "pace": _paces(figures, trends == "unclear").tolist()}
    index = index_of(codes)
    names = names_by_language(codes, table["region_name"].to_pylist())
    return Regions(codes, index, names, None if whole is None else index[whole], labels, figures)


def names_by_language(codes: Sequence[str], english: Sequence[str]) -> dict[str, list[str]]:
    coded = [code.startswith("UA-") or COUNTRY_CODE.fullmatch(code) for code in codes]
    ukrainian = [ukrainian_name(code) if known else None for code, known in zip(codes, coded, strict=True)]
    return {"en": list(english), "uk": [own or name for own, name in zip(ukrainian, english, strict=True)]}


def fastest_growing(r_eff: Array, r_eff_low: Array, eligible: Array) -> Array:
    """The rows with the highest R_eff among those that are clearly growing."""
    growing = np.flatnonzero(eligible & (r_eff_low > 1))
    return growing[np.argsort(-r_eff[growing], kind="stable")[:FASTEST]]


def _by_importance(rows: Rows, codes: list[str], whole: str | None, with_scenarios: Collection[str]) -> Array:
    """The nation, then regions that the settings or the first screen name, then the rest by their cases."""
    national = np.array([code in (whole, ukraine.COUNTRY) for code in codes], bool)
    named = ~np.isnan(rows["bed_capacity"]) | [code in with_scenarios for code in codes]
    named[fastest_growing(rows["r_eff"], rows["r_eff_low"], rows.positions("status", {"ok": 0}) == 0)] = True
    return np.lexsort((-np.nan_to_num(rows["next_week_cases"], nan=-1), ~named, ~national))


def _whole(codes: list[str]) -> str | None:
    if len(codes) == 1:
        return codes[0]
    if ukraine.COUNTRY in codes and ukraine.regions().keys() >= set(codes):
        return ukraine.COUNTRY
    return WORLD if WORLD in codes else None


def _trends(figures: dict[str, Array]) -> Array:
    """A trend is clear only where the whole interval of R_eff lies on one side of 1."""
    cases = [figures["r_eff_low"] > 1, figures["r_eff_high"] < 1, ~np.isnan(figures["r_eff"])]
    return np.select(cases, ["growing", "falling", "unclear"], "unknown")


def _paces(figures: dict[str, Array], unclear: Array) -> Array:
    growth, slow = figures["growth_rate"], ~(figures["pace_days"] <= LEVEL_AFTER_DAYS)
    first_that_holds = {
        "unknown": np.isnan(growth),
        "level": unclear & slow,
        "slow": slow,
        "may_double": unclear & (growth > 0),
        "may_halve": unclear,
        "doubling": growth > 0,
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), "halving")
