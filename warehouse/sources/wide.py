"""Tables of cases with a column for each date or for each region, turned into a row for each."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from warehouse.reading import limits
from warehouse.reading.cells import Cells, Column, Sheet
from warehouse.reading.dates import looks_like_date
from warehouse.reading.table import read_cells
from warehouse.regions.column import resolve_column
from warehouse.sources.checking import TOTAL

ACROSS = "*"  # as in `--column region=*`: the headers themselves are the regions


def spread(sheet: Sheet, positions: Mapping[str, int], told: str | None) -> tuple[str, list[int]] | None:
    """What runs across the header, `date` or `region`, and in which columns. None for any other table."""
    if "cases" in positions:
        return None
    free = {
        position: header
        for position, header in enumerate(sheet.header)
        if header and position not in positions.values() and not re.search(TOTAL, header, re.IGNORECASE)
    }
    dated = [position for position, header in free.items() if looks_like_date(header)]
    if told != "region" and "date" not in positions and dated:
        # A mistyped date between two good ones is reported, not passed over.
        return "date", [position for position in free if dated[0] <= position <= dated[-1]]
    if told == "date":
        return "date", [position for position in free if position or "region" in positions]
    if "date" not in positions:
        free.pop(0, None)
    dates_down = "date" in positions or not sheet.header[0]
    if free and dates_down and "region" not in positions and (told or _are_regions(list(free.values()))):
        return "region", list(free)
    return None


def _are_regions(headers: list[str]) -> bool:
    """Known places, or a numbered set such as R01 and R02. `date, tests, admissions` is neither."""
    numbered = len(headers) > 2 and len({re.sub(r"\d+", "0", header) for header in headers}) == 1
    names = [header for header in headers if len(header) > 3 or header.isupper()]
    known = resolve_column(names)
    return numbered or len(known) >= len(headers) / 2


def read_wide(sheet: Sheet, positions: Mapping[str, int], across: str, columns: list[int]) -> Cells:
    down = "region" if across == "date" else "date"
    kept = {key: positions[key] for key in ("region", "date", "released") if key in positions}
    if across == "date" and "population" in positions:
        kept["population"] = positions["population"]
    if down not in kept and 0 not in columns:
        kept[down] = 0
    cells = read_cells(sheet, kept | {str(position): position for position in columns})
    width = len(columns)
    limits.require_within(cells.size * width, limits.MAX_ROWS, "rows, once each cell is a row", sheet.name)
    counts = [cells.columns[str(position)] for position in columns]
    stacked = Column.of(
        [pa.DictionaryArray.from_arrays(each.codes.astype(np.int32), each.texts) for each in counts]
    )
    # Empty rows and footnotes stay one row each, under no header.
    has_counts = np.logical_or.reduce([each.matches(".") for each in counts])
    rows, offsets = np.nonzero(has_counts[:, None] | (np.arange(width) == 0))
    headers = pa.array([*(sheet.header[position] for position in columns), ""])
    melted = {key: Column(cells.columns[key].codes[rows], cells.columns[key].texts) for key in kept}
    melted[across] = Column(np.where(has_counts[rows], offsets, width), headers)
    melted["cases"] = Column(stacked.codes[offsets * cells.size + rows], stacked.texts)
    broken = np.flatnonzero(np.isin(rows, list(cells.broken))).tolist()
    return replace(
        cells,
        columns=melted,
        line=lambda row: cells.line(int(rows[row])),
        broken={row: cells.broken[int(rows[row])] for row in broken},
        notes=(*cells.notes, f"Read as cases, with a column for each {across}."),
    )
