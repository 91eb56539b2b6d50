"""From a file to a `Reading`: its header tells the layout."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from warehouse.errors import EmptyFileError, IncompleteFileError, InputError
from warehouse.reading.cells import Cells, Column, Sheet
from warehouse.reading.dates import looks_like_date
from warehouse.reading.table import only_one, open_sheets, read_cells
from warehouse.sources import columns, wide
from warehouse.sources.columns import MOH_DYNAMICS, MOH_TOTALS, OWID, PLAIN, Layout
from warehouse.sources.moh import read_dynamics, read_totals
from warehouse.sources.owid import read_owid
from warehouse.sources.plain import read_plain
from warehouse.sources.reading import Reading, ReadOptions

_PUBLISHED = ((MOH_DYNAMICS, read_dynamics), (MOH_TOTALS, read_totals), (OWID, read_owid))


@dataclass(frozen=True)
class _Plan:
    sheet: Sheet
    layout: Layout
    read: Callable[[], Reading]


def read_source(path: Path, name: str, options: ReadOptions) -> Reading:
    """Read and check a file of observations. `name` is what messages call it."""
    known = columns.known_keys((MOH_DYNAMICS, MOH_TOTALS, OWID, PLAIN), options.columns)

    def score(cells: list[str]) -> int:
        first = cells[:100]
        return len(known.intersection(map(columns.key, first))) + (sum(map(looks_like_date, first)) > 2)

    with open_sheets(path, name, options.encoding, score) as sheets:
        plan = _choose(sheets, name, options)
        try:
            return plan.read()
        except IncompleteFileError as error:
            error.source = plan.layout.source
            raise


def _choose(sheets: list[Sheet], name: str, options: ReadOptions) -> _Plan:
    if not sheets:
        raise EmptyFileError(f"{name}: the file is empty. It lacks the columns region, date, cases.")
    plans, refusals = [], []
    for sheet in sheets:
        try:
            plans.append(_plan(sheet, options))
        except InputError as error:  # a workbook may have a sheet of notes
            refusals.append(error)
    if not plans:
        raise refusals[0]
    only_one([plan.sheet for plan in plans], name)
    return plans[0]


def _plan(sheet: Sheet, options: ReadOptions) -> _Plan:
    chosen = {column: header for column, header in options.columns.items() if header != wide.ACROSS}
    columns.check_choices(sheet, chosen, PLAIN)
    # Other counts than the publisher's own are another series, and must not replace that source's history.
    keys_only = chosen.keys() <= {"region", "date"}
    for layout, read in _PUBLISHED if keys_only else ():
        positions = layout.locate(sheet, chosen)
        if not layout.lacks(positions):
            if "hospital" not in positions:
                positions.pop("active", None)
            columns.check_unique(sheet, positions)
            return _Plan(sheet, layout, partial(_read_published, read, sheet, positions, options))
    positions = _plain_positions(sheet, chosen)
    told = next((column for column in options.columns if column not in chosen), None)
    if across := wide.spread(sheet, positions, told):
        cells = partial(wide.read_wide, sheet, positions, *across)
    elif lacks := [
        key
        for key in ("region", "date", "cases")
        if key not in positions and not (key == "region" and options.region)
    ]:
        raise _unknown_layout(sheet, lacks)
    else:
        cells = partial(read_cells, sheet, positions)
    columns.check_unique(sheet, positions)
    headers = dict.fromkeys(PLAIN.headers, "") | {key: sheet.header[at] for key, at in positions.items()}
    return _Plan(sheet, PLAIN, lambda: read_plain(_with_region(cells(), options.region), headers, options))


def _read_published(
    read: Callable[[Cells, ReadOptions], Reading],
    sheet: Sheet,
    positions: dict[str, int],
    options: ReadOptions,
) -> Reading:
    return read(read_cells(sheet, positions), options)


def _plain_positions(sheet: Sheet, chosen: dict[str, str]) -> dict[str, int]:
    """One column for each measure: the user's choice, else new counts, else running totals."""
    positions = PLAIN.locate(sheet, chosen)
    for key in ("cases", "deaths"):
        total = positions.pop(f"total_{key}", None)
        if total is not None and (key not in positions or f"total_{key}" in chosen):
            positions[key] = total
    return positions


def _with_region(cells: Cells, region: str | None) -> Cells:
    if "region" in cells.columns:
        return cells
    if not region:
        raise InputError(f"{cells.name}: it lacks the column region. Name its one region with --file-region.")
    # Only rows with a date get the region, so that a last row of sums is still told by having neither.
    column = Column(cells.columns["date"].matches(".").astype(np.uint8), pa.array(["", region]))
    return replace(cells, columns={**cells.columns, "region": column})


def _unknown_layout(sheet: Sheet, lacks: list[str]) -> InputError:
    """Name what the nearest layout lacks."""
    for layout in (MOH_DYNAMICS, MOH_TOTALS):
        if {"cases", "deaths"} & (positions := layout.locate(sheet, {})).keys():
            return columns.lacking(sheet, layout.lacks(positions) or lacks)
    advice = ""
    if lacks == ["region"]:
        advice = " If the table is for one region, name it with --file-region."
    elif lacks == ["region", "cases"]:
        advice = f" If each column is a region, pass --column 'region={wide.ACROSS}'."
    return columns.lacking(sheet, lacks, advice)
