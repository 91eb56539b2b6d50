"""`prognoz fit`."""

import math
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flows.cli import options, whatif

if TYPE_CHECKING:
    from models.fitting.fit import Fit
    from tasks.data.inputs import RegionInput

WITH_PHASES = ("logistic", "si")
COLUMNS = ("parameter", "estimate", "low", "high", "pinned")


@click.command(short_help="Fit a model to a stored region or a file.")
@click.argument("model")
@click.argument("file", type=whatif.FILE, required=False)
@whatif.region_option
@options.source_option("The stored source, if several have the region.")
@click.option("--from", "first", type=options.Day(), help="The first day to fit. Default: the first case.")
@click.option("--to", "last", type=options.Day(), help="The last day to fit.")
@whatif.set_option
@click.option("--free", multiple=True, metavar="NAME", help="Fit this parameter too. Repeat for more.")
@whatif.csv_option
@whatif.plot_option
@options.read_options
@options.home_option
def fit(
    model: str,
    first: date | None,
    last: date | None,
    assignments: tuple[str, ...],
    free: tuple[str, ...],
    as_csv: bool,
    plot: Path | None,
    **where: Any,
) -> None:
    """Fit MODEL to the new cases of FILE, or of a stored region, with 95% intervals.

    Each model fits a few parameters and holds the rest at the defaults that `prognoz simulate` lists. The
    models describe a single wave: choose it with --from and --to.

    \b
    prognoz fit logistic cases.csv --plot fit.png
    prognoz fit seir --region Lviv --from 2020-09-01 --to 2021-01-15 --free N
    """
    from flows.cli.terminal import printable
    from models.compartments.catalogue import find_model
    from models.fitting.fit import fit_model
    from tasks.progress import progress
    from tasks.whatif.fitting import phase_dates, stretch

    entry, fixed = find_model(model), whatif.parse_assignments(assignments)
    entry.check_names([*fixed, *free])
    region = _region(**where)
    data = stretch(region.cleaned, first, last)
    with progress("Fitting") as update:
        found = fit_model(
            entry,
            data.cases,
            data.deaths,
            fixed=fixed,
            free=free,
            population=float(region.cleaned.population[0]),
            ahead=min(len(data.cases) // 2, 28),
            on_step=update,
        )
    title = printable(f"{entry.name} fitted to {region.name}, {data.first_day} to {data.last_day}")
    whatif.note(title + (f"; held at {_held(found)}" if found.held else ""))
    _print_fit(found, phase_dates(found, data.first_day) if entry.name in WITH_PHASES else {}, as_csv)
    _warn(found, entry.population)
    if plot:
        from tasks.whatif.charts.curves import draw_fit

        draw_fit(plot, title, found, data.first_day)


def _region(
    file: Path | None, region: str | None, source: str | None, reading: dict[str, Any], home: Path
) -> "RegionInput":
    from flows.settings import load_settings
    from tasks.data.inputs import file_region, stored_region
    from warehouse.sources.reading import ReadOptions

    populations = load_settings(home).region_populations()
    if file:
        return file_region(file, region, ReadOptions(**reading), populations)
    if region is None:
        raise click.UsageError("Give a FILE, or a stored --region.")
    return stored_region(home, source, region, populations)


def _held(found: "Fit") -> str:
    return ", ".join(f"{name}={value:.10g}" for name, value in found.held.items())


def _print_fit(found: "Fit", phases: dict[str, tuple[date | None, ...]], as_csv: bool) -> None:
    from flows.cli.terminal import print_table
    from tasks.whatif.tables import write_csv

    rows: list[tuple[Any, ...]] = [(e.name, e.value, e.low, e.high, e.pinned) for e in found.estimates]
    rows += [(label, *days, None not in days) for label, days in phases.items()]
    if as_csv:
        write_csv(sys.stdout, COLUMNS, (dict(zip(COLUMNS, row, strict=True)) for row in rows))
        return

    def shown(value: float | date | None) -> str:
        if isinstance(value, date):
            return str(value)
        return "unknown" if value is None else "no limit" if math.isinf(value) else whatif.number(value)

    print_table(
        ["Parameter", "Estimate", "95% from", "to", ""],
        [[name, *map(shown, values), "" if pinned else "not pinned"] for name, *values, pinned in rows],
    )


def _warn(found: "Fit", population: str) -> None:
    loose = [estimate.name for estimate in found.estimates if not estimate.pinned]
    if loose:
        whatif.note(f"The data cannot pin {', '.join(loose)}: very different values fit about as well.")
    if {"K", population} & set(loose):
        whatif.note("The size of an epidemic cannot be told until its growth has begun to turn.")
    if found.poor:
        advice = (
            f", or fit the population that it reaches with --free {population}"
            if population in found.held
            else ""
        )
        whatif.note(
            "The model misses the shape of the data, so trust neither estimates nor intervals. "
            f"Choose one wave with --from and --to{advice}."
        )
