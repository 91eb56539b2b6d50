"""What the first screen says."""

import re
from dataclasses import dataclass

import numpy as np

from tasks.report.regions import COUNTRY_CODE, Regions, fastest_growing
from warehouse.regions import ukraine
from warehouse.regions.countries import is_aggregate

SUBDIVISION_CODE = re.compile(r"[A-Z]{2}-[A-Z0-9]{1,3}")
WORTH_A_WARNING = 25  # percent chance of passing bed capacity


@dataclass(frozen=True)
class Headline:
    unit: str  # regions or countries
    parts: int  # regions, without those that sum others
    forecast: int  # of these, how many have a forecast
    growing: int
    falling: int
    lead: int | None  # the row that speaks for all, if it has a forecast
    featured: int | None  # the row whose chart is on the first page
    last_week: float | None  # sums over the regions with a forecast; None where regions may overlap
    next_week: float | None
    fastest: list[int]
    short_of_beds: list[int]


def headline_of(regions: Regions) -> Headline:
    figures, trend = regions.figures, np.array(regions.labels["trend"], str)
    has_forecast = ~np.isnan(figures["cases"])
    is_part = np.array([not is_aggregate(code) for code in regions.codes], bool)
    if regions.whole is not None:
        is_part[regions.whole] = len(regions.codes) == 1
    if not is_part.any():
        is_part[:] = True
    codes = [code for code, part in zip(regions.codes, is_part, strict=True) if part]
    countries = sum(bool(COUNTRY_CODE.fullmatch(code)) for code in codes)
    nested = countries and any(map(SUBDIVISION_CODE.fullmatch, codes))
    can_add = not nested and not any(map(is_aggregate, codes))
    counted = is_part & has_forecast

    lead = regions.whole if regions.whole is not None and has_forecast[regions.whole] else None
    home = regions.index.get(ukraine.COUNTRY)
    enough_cases = counted & (np.array(regions.labels["status"]) == "ok")
    at_risk = np.flatnonzero(figures["capacity_percent"] >= WORTH_A_WARNING)
    soonest = np.lexsort((-figures["capacity_percent"][at_risk], figures["capacity_likely"][at_risk]))
    return Headline(
        unit="countries" if countries > 0.9 * len(codes) else "regions",
        parts=len(codes),
        forecast=int(counted.sum()),
        growing=int((trend[counted] == "growing").sum()),
        falling=int((trend[counted] == "falling").sum()),
        lead=lead,
        featured=home if lead is None and home is not None and has_forecast[home] else lead,
        last_week=float(figures["last_week"][counted].sum()) if can_add else None,
        next_week=float(figures["cases"][counted].sum()) if can_add else None,
        fastest=fastest_growing(figures["r_eff"], figures["r_eff_low"], enough_cases).tolist(),
        short_of_beds=at_risk[soonest].tolist(),
    )
