"""`prognoz demo`."""

import shlex
import tempfile
from datetime import date, timedelta
from pathlib import Path

import click

from flows.cli import options

EARLIER_WEEKS = 3


@click.command(short_help="The whole daily flow, offline, on made-up data.")
@options.direct_option
@options.home_option_with(options.DEMO_HOME)
def demo(direct: bool, home: Path) -> None:
    """Make up an epidemic in the Ministry of Health's layout, then ingest, forecast and publish it.

    Three earlier weeks are forecast first, so that the report has a track record to show. If the home
    folder holds real data, the demo goes into a folder inside it.
    """
    from flows.cli.printing import finish
    from flows.orders import DailyOrder
    from flows.start import start_daily
    from tasks.data.made_up import write_made_up_release
    from tasks.data.sources import stored_sources
    from warehouse.home import Home
    from warehouse.store.catalog import MADE_UP_SOURCE

    if set(stored_sources(Home(home))) - {MADE_UP_SOURCE}:
        home /= "demo"  # other teams read this home's tables
    click.echo(
        f"The demo uses made-up data. Afterwards, try: prognoz show Lviv --home {shlex.quote(str(home))}",
        err=True,
    )
    today = date.today()
    with tempfile.TemporaryDirectory(prefix="prognoz-") as folder:
        for weeks_ago in range(EARLIER_WEEKS, -1, -1):
            released = today - timedelta(weeks=weeks_ago)
            file = write_made_up_release(Path(folder), released, today)
            # Forced, since a demo from another day has the same epidemic on other dates.
            order = DailyOrder(
                [str(file)], MADE_UP_SOURCE, released, as_of=released if weeks_ago else None, force=True
            )
            outcome = start_daily(home, order, direct=direct or weeks_ago > 0)
    finish(home, outcome)
