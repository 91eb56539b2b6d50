"""A file of the user's own populations."""

from pathlib import Path

from warehouse.errors import InputError
from warehouse.reading.cells import shown
from warehouse.reading.numbers import parse_counts
from warehouse.regions.column import resolve_column
from warehouse.regions.lookup import trimmed
from warehouse.sources.columns import POPULATIONS
from warehouse.sources.lists import read_list, values_at
from warehouse.sources.reading import ReadOptions


def read_populations(path: Path, name: str, options: ReadOptions) -> dict[str, int]:
    """Populations by region code, or by the user's text for an unknown place. A blank one is passed over."""
    cells, rows = read_list(path, name, options, POPULATIONS)
    names = [trimmed(cells.columns["region"].text(row)) for row in rows]
    codes = resolve_column(sorted(set(names)))
    values = values_at(cells, parse_counts(cells, "population", rounded=True), rows)
    populations: dict[str, int] = {}
    for row, region, value in zip(rows, names, values, strict=True):
        if value is None:
            continue
        if value < 1:
            raise InputError(f"{cells.place(row)}: population cannot be {value}.")
        if populations.setdefault(codes.get(region, region), value) != value:
            raise InputError(f"{cells.place(row)}: a second, different population for {shown(region)}.")
    return populations
