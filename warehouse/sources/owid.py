"""Our World in Data's files: a row for each country and day, with new counts and running totals."""

import numpy as np

from warehouse.errors import InputError
from warehouse.reading.cells import Cells, Integers
from warehouse.regions import countries
from warehouse.regions.column import resolve_column
from warehouse.sources.checking import Checked, check_rows
from warehouse.sources.columns import OWID
from warehouse.sources.places import Places, assign_places, names_in
from warehouse.sources.reading import Reading, ReadOptions
from warehouse.sources.series import Series, one_row_a_day


def read_owid(cells: Cells, options: ReadOptions) -> Reading:
    checked = check_rows(cells, options, rounded=("population", "hospital_beds"))
    set_aside = checked.set_aside()
    places = _places(checked)
    series, population = one_row_a_day(checked, places)
    for key in ("cases", "deaths"):
        # OWID blanks a negative count, and keeps the total that shows it.
        blank = np.isnan(series.counts[key])
        series.counts[key][blank] = series.steps(f"total_{key}")[blank]
    # Other indicators run on after the last count.
    counted = ~np.isnan(series.counts["cases"]) | ~np.isnan(series.counts["deaths"])
    if not counted.any():
        raise InputError(f"{cells.name}: the columns of cases and deaths are empty.")
    series = series.take(series.dates <= series.dates[counted].max())
    return Reading(
        OWID.name,
        OWID.source,
        series.table(places.regions, _days_covered(series)),
        places.table(population, list(map(countries.is_aggregate, places.regions))),
        whole_history=True,
        set_aside=set_aside,
        notes=checked.notes + places.notes,
    )


def _places(checked: Checked) -> Places:
    """Our code for each name, so that files with and without codes agree; failing that, the file's."""
    column = checked.region(checked.good)
    names = names_in(column, checked.cells.name)
    codes = resolve_column(sorted(set(names.values())), said_countries=True)
    if stated := checked.cells.columns.get("code"):
        rows = np.zeros(len(column.texts), np.int64)
        rows[column.codes] = np.flatnonzero(checked.good)
        for index, name in names.items():
            text = stated.text(rows[index])
            code = countries.find(text) or (text if text.startswith("OWID_") else None)
            if code and name not in codes and not countries.is_aggregate(name):
                codes[name] = code
    return assign_places(column, names, codes)


def _days_covered(series: Series) -> Integers:
    """A count covers the gap before it where the running total grew by just that count."""
    covers = series.steps("total_cases") == series.counts["cases"]
    return np.where(covers, series.gaps(), 1)
