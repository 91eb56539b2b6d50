"""The `prognoz` command. Command modules import only click at the top, which keeps `--help` quick."""

import sys

import click

from models.errors import ParameterError
from warehouse.errors import InputError, OperationError


@click.group()
def prognoz() -> None:
    """Daily regional epidemic forecasts from published case counts."""


def main() -> None:
    try:
        prognoz()
    except (InputError, ParameterError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except OperationError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(1)
