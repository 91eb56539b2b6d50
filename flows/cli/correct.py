"""`prognoz correct`."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flows.cli import options

if TYPE_CHECKING:
    from warehouse.sources.corrections import CorrectionRow

MEASURES = ("cases", "deaths", "hospital_beds")
COUNT = click.IntRange(-(10**12), 10**12)
STANDING = "SELECT * EXCLUDE (withdrawn) FROM corrections WHERE withdrawn IS NULL ORDER BY correction_id"


@click.command(short_help="Set or exclude a stored value, with a reason.")
@click.argument("file", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@options.source_option("Needed where the home has several.")
@click.option("--region", help="By code, or by English or Ukrainian name.")
@click.option("--date", "day", type=options.Day(), help="The day of the value.")
@click.option("--cases", type=COUNT, metavar="N", help="New cases on that day.")
@click.option("--deaths", type=COUNT, metavar="N", help="New deaths on that day.")
@click.option("--hospital-beds", type=click.IntRange(0, 10**12), metavar="N", help="Beds in use on that day.")
@click.option(
    "--exclude",
    multiple=True,
    type=click.Choice(MEASURES),
    is_flag=False,
    flag_value="cases",
    help="Treat this measure (default: cases) as missing on that day.",
)
@click.option("--reason", help="Why. It is published in the manifest.")
@options.released_option
@click.option("--list", "list_them", is_flag=True, help="Print the corrections in force, as CSV.")
@click.option("--withdraw", multiple=True, type=int, metavar="ID", help="Withdraw a listed correction.")
@options.read_options
@options.exact_home_option
def correct(
    file: Path | None,
    list_them: bool,
    withdraw: tuple[int, ...],
    released: date | None,
    home: Path,
    **row: Any,
) -> None:
    """Correct a value. The correction outlives later downloads, until it is withdrawn.

    FILE is a table of region, date, reason and any of cases, deaths and hospital_beds, with an optional
    source. A blank cell changes nothing, and the word "exclude" excludes the value.

    \b
    prognoz correct --source moh --region Lviv --date 2020-04-10 --cases 12 --reason "Duplicates"
    prognoz correct --list
    prognoz correct --withdraw 1
    """
    has_flags = bool(row["exclude"]) or any(row[key] is not None for key in ("region", "day", *MEASURES))
    if sum(map(bool, (file, list_them, withdraw, has_flags))) != 1:
        raise click.UsageError("give one of: a value with --region and --date, a FILE, --list or --withdraw")
    if list_them:
        from flows.cli.query import print_query

        print_query(home, STANDING, for_spreadsheet=True)
        return

    from flows.cli.nudge import nudge
    from tasks.data.correct import enter_corrections, withdraw_corrections
    from warehouse.home import Home

    if withdraw:
        withdraw_corrections(Home(home), withdraw, released)
        click.echo(f"Withdrawn: {', '.join(map(str, withdraw))}")
    else:
        rows = _rows_from_file(file, row) if file else [_row_from_flags(row)]
        ids = enter_corrections(Home(home), rows, file.name if file else None, released)
        if not ids:
            click.echo("Already in force; nothing stored.")
            return
        click.echo(
            f"Stored correction {ids[0]}" if len(ids) == 1 else f"Stored corrections {ids[0]} to {ids[-1]}"
        )
    nudge(home)


def _row_from_flags(flags: dict[str, Any]) -> "CorrectionRow":
    from warehouse.sources.corrections import CorrectionRow

    values = {measure: flags[measure] for measure in MEASURES if flags[measure] is not None}
    if both := set(values) & set(flags["exclude"]):
        raise click.UsageError(f"{min(both)} cannot be both set and excluded")
    values |= dict.fromkeys(flags["exclude"])
    if not (flags["region"] and flags["day"] and values):
        raise click.UsageError(
            "give --region, --date, and one of --cases, --deaths, --hospital-beds, --exclude"
        )
    return CorrectionRow(
        line=0,
        source=flags["source"],
        region=flags["region"],
        date=flags["day"],
        values=values,
        reason=flags["reason"],
    )


def _rows_from_file(file: Path, flags: dict[str, Any]) -> "list[CorrectionRow]":
    from dataclasses import replace

    from warehouse.sources.corrections import read_corrections
    from warehouse.sources.reading import ReadOptions

    rows = read_corrections(file, file.name, ReadOptions(**flags["reading"]))
    return [replace(r, source=r.source or flags["source"], reason=r.reason or flags["reason"]) for r in rows]
