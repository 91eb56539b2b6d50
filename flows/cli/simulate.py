"""`prognoz simulate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.cli import options, whatif

if TYPE_CHECKING:
    from models.compartments.catalogue.entry import Entry


@click.command(short_help="Run one of the published models, as CSV.")
@click.argument("model", required=False)
@click.argument("more", nargs=-1, metavar="")
@click.option("--days", type=click.IntRange(1, whatif.MOST_DAYS), default=120, show_default=True)
@whatif.set_option
@click.option("--list", "listing", is_flag=True, help="List the parameters, units and defaults instead.")
@whatif.plot_option
@options.exact_home_option
def simulate(
    model: str | None,
    more: tuple[str, ...],
    days: int,
    assignments: tuple[str, ...],
    listing: bool,
    plot: Path | None,
    home: Path,
) -> None:
    """Print MODEL's course as CSV: `day`, from 0, and a column for each compartment.

    Derived figures, such as R0, the peak and the final size, go to standard error. With no MODEL, list every
    model with its parameters.

    \b
    Models: logistic, logistic-contact, si, sir, sir-immunisation, sir-inflow,
    baroyan-rvachev, seir, seir-isolation, seir-u, seird, seiird.

    \b
    prognoz simulate sir --days 90 --set R0=2.25 T_inf=4.5 --plot sir.png
    prognoz simulate seird --list
    """
    from models.compartments.catalogue import CATALOGUE, find_model
    from tasks.whatif.tables import curve_rows, write_csv

    if model is None or listing:
        for entry in [find_model(model)] if model else CATALOGUE.values():
            _list_parameters(entry)
        return
    entry = find_model(model)
    values = entry.complete(whatif.parse_assignments((*assignments, *more)))
    curves = entry.run([values], days)
    write_csv(sys.stdout, ["day", *curves.compartments], curve_rows(curves))
    used = ", ".join(f"{p.name}={values[p.name]:.10g}" for p in entry.parameters if p.name in values)
    whatif.note(f"{entry.name}: {used}")
    for label, value, unit in entry.figures(values, curves):
        whatif.note(f"{label}: {whatif.number(value)} {unit}".rstrip())
    if plot:
        from tasks.whatif.charts.curves import draw_curves

        draw_curves(plot, f"{entry.name}: {entry.summary}", curves)


def _list_parameters(entry: "Entry") -> None:
    click.secho(f"{entry.name}: {entry.summary}", bold=True)
    width = max(len(parameter.name) for parameter in entry.parameters)
    for name, default, unit, meaning, instead_of in entry.parameters:
        shown = "-" if default is None else whatif.number(default).replace(",", "")
        alternative = f" (instead of {instead_of})" if instead_of else ""
        click.echo(f"  {name:<{width}} {shown:>9} {unit.name:<8} {meaning}{alternative}")
    click.echo()
