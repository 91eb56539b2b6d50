"""`prognoz export`."""

from pathlib import Path

import click

from flows.cli import options


@click.group(short_help="Write the forecasts in another project's format.")
def export() -> None:
    """Write the forecasts in another project's format."""


@export.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@options.source_option("Needed where the home has several.")
@options.home_option
def hub(folder: Path, source: str | None, home: Path) -> None:
    """Write the weekly forecasts, as first issued, and the observed weeks as a hubverse hub."""
    from tasks.evaluation.export import export_hub
    from warehouse.home import Home

    click.echo(f"Wrote {export_hub(Home(home), source, folder)} forecast files to {folder}")
