"""Ukraine as a grid of equal tiles, so that a small region is as easy to see as a large one."""

from bisect import bisect_right
from typing import Any

from tasks.report.regions import Regions
from warehouse.regions import ukraine

# The numbers of ISO 3166-2:UA.
LAYOUT = """
.. 07 56 18 30 74 59 ..
46 61 68 05 32 53 63 09
21 26 77 .. 71 35 12 14
.. .. .. 51 48 65 23 ..
.. .. .. .. 40 43 .. ..
"""
SHADE_STEPS = (0.85, 0.95, 1.05, 1.15)  # of R_eff
FEWEST_REGIONS = 5


def tiles(regions: Regions) -> list[dict[str, Any]]:
    """Empty unless the run has enough of Ukraine's regions to make a map."""
    placed = [
        _tile(f"UA-{number}", regions) | {"line": line, "column": column}
        for line, numbers in enumerate(LAYOUT.strip().splitlines(), 1)
        for column, number in enumerate(numbers.split(), 1)
        if number.isdigit()
    ]
    return placed if sum(tile["region"] is not None for tile in placed) >= FEWEST_REGIONS else []


def _tile(code: str, regions: Regions) -> dict[str, Any]:
    region = regions.row(regions.index[code]) if code in regions.index else None
    r_eff = region["r_eff"] if region else None
    known = ukraine.regions()[code]
    return {
        "code": code,
        "name": {"en": known.english, "uk": known.ukrainian},
        "region": region,
        "shade": "none" if r_eff is None else bisect_right(SHADE_STEPS, round(r_eff, 2)),
    }
