"""What happens after stored data has changed, and telling the user so."""

from pathlib import Path

import click

from flows.orchestration.events import announce_change
from warehouse.home import Home


def nudge(home: Path) -> None:
    if announce_change(Home(home)):
        click.echo("The corrections flow has been told, and will bring the forecasts up to date.", err=True)
    else:
        click.echo("No server is running the flows. To apply this, run `prognoz run --no-fetch`.", err=True)
