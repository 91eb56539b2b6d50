"""A published run at the terminal: the overview of its regions, and one region in detail."""

import sys
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NoReturn

import click

from flows.cli.terminal import NOTHING, between, count, decimal, print_table, printable
from flows.outcome import Outcome
from warehouse.home import Home
from warehouse.published.manifest import REPORT, Manifest
from warehouse.published.parquet import read_records

SHORT_TABLE_ROWS = 30
FLAT_DAYS = 100  # a longer doubling or halving time says no more than "about flat"
MADE_UP = "MADE-UP DATA: these numbers describe no real epidemic."


def finish(root: Path, outcome: Outcome) -> NoReturn:
    """Print what a run published, and end with its exit code."""
    home = Home(root)
    for published in outcome.published:
        run = published.run
        print_overview(published.folder, run, published.warnings, SHORT_TABLE_ROWS)
        if not published.is_new:
            click.echo("Nothing has changed since this run, so nothing new was published.")
        elif run.carried_over:
            click.echo(f"{len(run.carried_over)} regions did not change, and were carried over.")
        click.echo(f"Tables: {home.runs / run.run_id}")
        if published.in_latest:
            click.echo(f"Latest: {home.latest}")
        else:
            click.echo(f"{home.latest} stays: it shows a newer run, or more regions.")
        if REPORT in run.files:
            click.echo(f"Report: {home.runs / run.run_id / REPORT}")
    sys.exit(outcome.exit_code)


def print_overview(folder: Path, run: Manifest, warnings: list[str], most_rows: int | None = None) -> None:
    estimates = sorted(read_records(folder, "estimates"), key=_most_cases_first)
    _print_heading(run, warnings)
    print_table(
        ["Region", "Name", "R_eff", "Doubling time", "Cases, next 7 days", "90% range", "Status"],
        [
            [
                row["region"],
                row["region_name"],
                decimal(row["r_eff"]),
                doubling(row),
                count(row["next_week_cases"]),
                between(count(row["next_week_cases_low"]), count(row["next_week_cases_high"])),
                row["status"],
            ]
            for row in estimates[:most_rows]
        ],
        left=2,
    )
    if left_out := estimates[most_rows:] if most_rows else []:
        statuses = ", ".join(f"{n} {status}" for status, n in Counter(r["status"] for r in left_out).items())
        click.echo(f"... and {len(left_out)} more ({statuses}): `prognoz show` lists all.")
    _print_caveats(run, estimates)
    if any(row["status"] != "ok" for row in estimates):
        click.echo("`prognoz show REGION` gives the reason for a status.")


def print_region(folder: Path, run: Manifest, region: str, warnings: list[str]) -> None:
    (row,) = read_records(folder, "estimates", region)
    _print_heading(run, warnings)
    click.echo(printable(f"{row['region_name']} ({region}): {row['status']}"))
    if row["reason"]:
        click.echo(printable(f"Note: {row['reason']}"))
    if row["r_eff"] is not None:
        interval = between(decimal(row["r_eff_low"]), decimal(row["r_eff_high"]))
        click.echo(f"R_eff {decimal(row['r_eff'])} (90% interval {interval}); doubling time: {doubling(row)}")
    values = {
        (r["target"], r["week_end"], r["quantile"]): r["value"]
        for r in read_records(folder, "weekly", region)
    }
    beds = [r for r in read_records(folder, "forecasts", region) if r["target"] == "hospital_beds"]
    weeks = sorted({week for _, week, _ in values})
    values |= {(r["target"], r["date"], r["quantile"]): r["value"] for r in beds}

    def cells(target: str, day: date) -> list[str]:
        median, low, high = (count(values.get((target, day, level))) for level in (0.5, 0.05, 0.95))
        return [median, between(low, high)]

    if weeks:
        beds_title = "Beds at its end" if row["beds_observed"] else "Beds (modelled only)"
        print_table(
            ["Week", "Cases", "90% range", "Deaths", "90% range", beds_title, "90% range"],
            [
                [
                    f"{week - timedelta(days=6):%d %b} - {week:%d %b}",
                    *(
                        cell
                        for target in ("cases", "deaths", "hospital_beds")
                        for cell in cells(target, week)
                    ),
                ]
                for week in weeks
            ],
        )
        _print_caveats(run, [row])


def _print_caveats(run: Manifest, estimates: list[dict[str, Any]]) -> None:
    if run.model == "seir-u":
        click.echo("The ranges are the bare ensemble's, and much too narrow to plan on.")
    if defaults := sum(row["calibration"] == "default" for row in estimates):
        which = "" if defaults == len(estimates) else f" of {defaults} regions"
        click.echo(f"The ranges{which} rest on a default calibration: the history is too short to learn one.")


def doubling(row: dict[str, Any]) -> str:
    days = row["doubling_days"]
    if row["growth_rate"] is None:
        return NOTHING
    if days is None or abs(days) > FLAT_DAYS:
        return "about flat"
    return f"{'halves in ' if days < 0 else ''}{abs(days):.{0 if abs(days) >= 10 else 1}f} d"


def _most_cases_first(row: dict[str, Any]) -> tuple[float, str]:
    return (1 if row["next_week_cases"] is None else -row["next_week_cases"], row["region"])


def _print_heading(run: Manifest, warnings: list[str]) -> None:
    title = f"Source {run.source}: {run.model} forecast from {run.origin}, revision {run.revision}"
    click.secho(f"\n{title}{f', as of {run.as_of}' if run.as_of else ''}", bold=True)
    for warning in [MADE_UP, *warnings] if run.made_up else warnings:
        click.secho(printable(warning), fg="yellow")
