"""`prognoz backtest`."""

from datetime import date
from pathlib import Path
from typing import Any

import click

from flows.cli import options

SKILL_HEADERS = ("WIS", "spread", "over", "under", "log WIS", "vs flat", "log vs flat", "in 50%", "in 90%")
MOST_REGIONS_SHOWN = 60
DAYS_WORTH_PROCESSES = 60


@click.command(short_help="Forecast each past Monday of a file, and score the result.")
@click.argument("file")
@options.origin_range_options
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="Parquet file for the forecasts.",
)
@options.model_option
@options.regions_option
@options.dask_option
@options.read_options
@options.exact_home_option
def backtest(
    file: str, first: date, last: date, out: Path, dask: str | None, home: Path, **given: Any
) -> None:
    """Forecast each Monday from only what had been released by then, and score against the final counts.

    Beside --out go its scores (NAME-scores.parquet) and a page (NAME.html). Only the settings are read from
    the home folder, and nothing is stored there.

    \b
    prognoz backtest cases.csv --from 2020-07-06 --to 2021-05-31 --out backtest.parquet
    """
    from flows.orders import backtest_request
    from flows.runners import direct_runner
    from flows.settings import load_settings
    from tasks.evaluation.backtest import run_backtest

    settings = load_settings(home)
    request = backtest_request(settings, file, first, last, out, **given)
    with direct_runner(
        dask or settings.file.dask, processes=(last - first).days > DAYS_WORTH_PROCESSES
    ) as runner:
        result = run_backtest(request, runner)
    _print_skill(result.scores)
    click.echo(f"\nForecasts: {out} ({result.origins} origins)\nScores: {result.scores}")
    if result.page:
        click.echo(f"Report: {result.page}")


def _print_skill(scores_file: Path) -> None:
    import pandas as pd

    from flows.cli.terminal import decimal, print_table
    from tasks.evaluation.scores import PARTS
    from tasks.evaluation.skill import skill

    scores = pd.read_parquet(scores_file)
    if scores.empty:
        click.echo("No forecast week has ended within the file, so there is nothing to score.")
        return
    views = [["target"], ["target", "horizon"], ["target", "region"]]
    for by in views if scores["region"].nunique() <= MOST_REGIONS_SHOWN else views[:2]:
        click.echo()
        rows = [
            [
                *(str(row[key]) for key in by),
                *(f"{row[part]:,.1f}" for part in PARTS),
                *(decimal(row[ratio]) for ratio in ("log_wis", "vs_flat", "log_vs_flat")),
                *(f"{row[share]:.0%}" for share in ("covered_50", "covered_90")),
            ]
            for row in skill(scores, by).to_dict("records")
        ]
        print_table([*by, *SKILL_HEADERS], rows, left=len(by))
    click.echo("\nWIS is the weighted interval score: spread + over + under. Under 1 against flat is better.")
