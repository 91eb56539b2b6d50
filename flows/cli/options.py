"""Options that several commands share."""

from pathlib import Path

import click

home_option = click.option(
    "--home",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="PROGNOZ_HOME",
    show_envvar=True,
    default="prognoz-home",
    show_default=True,
    help="Folder for the warehouse, the settings file and the published tables.",
)
