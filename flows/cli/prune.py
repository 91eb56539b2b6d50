"""`prognoz prune`."""

from datetime import date
from pathlib import Path

import click

from flows.cli import options


@click.command(short_help="Remove old runs to free disk space.")
@click.option("--before", type=options.Day(), required=True, help="Remove runs whose origin is earlier.")
@click.option("--first-issued", is_flag=True, help="Also remove each origin's forecast as first issued.")
@click.option("--dry-run", is_flag=True, help="Only list what would go.")
@options.exact_home_option
def prune(before: date, first_issued: bool, dry_run: bool, home: Path) -> None:
    """Remove the later revisions of old origins, and print their ids.

    Observations, original files and the runs that `latest` shows are never removed.
    """
    from warehouse.home import Home
    from warehouse.published.prune import prune as prune_runs

    removed = prune_runs(Home(home), before, first_issued, dry_run)
    for run_id in removed:
        click.echo(run_id)
    kept = "" if first_issued else " Forecasts as first issued are kept; --first-issued removes them too."
    click.echo(f"{'Would remove' if dry_run else 'Removed'} {len(removed)} runs.{kept}", err=True)
