"""`prognoz status`."""

import sys
from pathlib import Path

import click

from flows.cli import options


@click.command(short_help="Freshness, last runs and held releases.")
@options.home_option
def status(home: Path) -> None:
    """Check each source, and exit 1 if anything needs attention.

    A source is unhealthy when its data is stale, its newest release is held back, stored data has not been
    forecast, a region has failed, or a published file no longer matches its hash.
    """
    from flows.cli.terminal import NOTHING, print_table, printable
    from flows.settings import load_settings
    from tasks.data.sources import no_such_source
    from tasks.run.status import source_statuses
    from warehouse.home import Home

    settings = load_settings(home)
    configured = settings.locations() if settings.file.sources else {}
    statuses = source_statuses(Home(home), configured, settings.stale_after_days)
    if not statuses:
        click.echo(f"Unhealthy: {no_such_source(Home(home), None, [])}")
        sys.exit(1)
    print_table(
        ["Source", "Health", "Last release", "Data through", "Latest run", "Made (UTC)", "Held"],
        [
            [
                s.source,
                "unhealthy" if s.problems else "ok",
                str(s.released or NOTHING),
                str(s.data_through or NOTHING),
                s.run.run_id if s.run else NOTHING,
                s.run.created_at[:16].replace("T", " ") if s.run else NOTHING,
                str(len(s.held)),
            ]
            for s in statuses
        ],
        left=6,
    )
    problems = [f"{s.source}: {problem}" for s in statuses for problem in s.problems]
    for problem in problems:
        click.echo(printable(problem))
    sys.exit(1 if problems else 0)
