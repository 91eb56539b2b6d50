"""Options that several commands share."""

import functools
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import click

MODELS = ("calibrated", "seir-u")  # repeated here, since importing the numerics would slow `--help`
USUAL_HOME, DEMO_HOME = "prognoz-home", "prognoz-demo"

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


class Day(click.ParamType[date]):
    name = "YYYY-MM-DD"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            day = date.fromisoformat(str(value))
        except ValueError:
            self.fail(f"{value!r} is not a date such as 2020-04-17", param, ctx)
        if not 1900 <= day.year < 2200:
            self.fail(f"{value} is not a plausible date", param, ctx)
        return day


def _not_blank(context: click.Context, option: click.Parameter, value: str | None) -> str | None:
    if value is not None and not (value.strip() and value.isprintable()):
        raise click.BadParameter("it needs a printable name")
    return value and value.strip()


def _or_the_demos(context: click.Context, option: click.Parameter, home: Path) -> Path:
    unchosen = context.get_parameter_source("home") == click.core.ParameterSource.DEFAULT
    if unchosen and not home.exists() and Path(DEMO_HOME).exists():
        click.echo(f"There is no {home} yet, so the home is {DEMO_HOME}, whose data is made up.", err=True)
        return Path(DEMO_HOME)
    return home


def home_option_with(default: str, **options: Any) -> Decorator:
    return click.option(
        "--home",
        type=click.Path(file_okay=False, path_type=Path),
        envvar="PROGNOZ_HOME",
        show_envvar=True,
        default=default,
        show_default=True,
        help="Folder for the warehouse, the settings file and the published tables.",
        **options,
    )


# Commands that only look fall back on the demo's home. Those that store or publish never do.
home_option = home_option_with(USUAL_HOME, callback=_or_the_demos)
exact_home_option = home_option_with(USUAL_HOME)
released_option = click.option("--released", type=Day(), help="The day it was published. Default: today.")
force_option = click.option("--force", is_flag=True, help="Accept a release that would be held back.")
model_option = click.option(
    "--model", type=click.Choice(MODELS), help="Default: calibrated, or the settings'."
)
regions_option = click.option(
    "--region", "regions", multiple=True, help="Only this region, by code or name. Repeat for more."
)
direct_option = click.option("--direct", is_flag=True, help="Take the same steps with no Prefect server.")
dask_option = click.option("--dask", metavar="ADDRESS", help="Forecast on this Dask scheduler's workers.")


def source_option(help: str) -> Decorator:
    return click.option("--source", metavar="NAME", callback=_not_blank, help=help)


def origin_range_options(command: Callable[..., None]) -> Callable[..., None]:
    command = click.option("--to", "last", type=Day(), required=True, help="The last origin.")(command)
    return click.option("--from", "first", type=Day(), required=True, help="The first origin.")(command)


def read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the flags that say how to read a file.

    The command gets them as one argument, `reading`: a dict of the `ReadOptions` fields that were given.
    """

    @click.option(
        "--column",
        multiple=True,
        metavar="NAME=HEADER",
        help="Read NAME, such as cases, from this column. region=* or date=*: there is a column for each.",
    )
    @click.option("--date-format", metavar="PATTERN", help="How dates are written, such as %d/%m/%Y.")
    @click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1251.")
    @click.option(
        "--running-totals/--new-counts", default=None, help="What the counts are, if the file does not say."
    )
    @click.option("--file-region", metavar="REGION", help="The region of a table with no region column.")
    @functools.wraps(command)
    def with_reading(column: tuple[str, ...], file_region: str | None, **others: Any) -> None:
        given = {key: others.pop(key) for key in ("date_format", "encoding", "running_totals")}
        given |= {"columns": dict(map(_column_mapping, column)) or None, "region": file_region}
        command(reading={key: value for key, value in given.items() if value is not None}, **others)

    return with_reading


def _column_mapping(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    if not (name and header):
        raise click.BadParameter(
            f"{text!r} is not NAME=HEADER, such as cases=Confirmed", param_hint="--column"
        )
    return name.strip(), header
