"""The Prefect flows. Their names and parameters are public: prefect.yaml and `prognoz serve` deploy them."""

import logging
import os
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow
from pydantic import SecretStr

from flows.orchestration.artifact import attach_summary
from flows.orchestration.events import emit_change
from flows.orchestration.runner import prefect_runner
from flows.orders import DailyOrder, backtest_request
from flows.outcome import Outcome, RunFailedError
from flows.pipeline import origins_between, run_backfill, run_corrections, run_daily
from flows.settings import load_settings
from tasks.evaluation.backtest import run_backtest
from warehouse.errors import InputError
from warehouse.home import Home

log = logging.getLogger("prognoz")


@flow(name="prognoz-daily", persist_result=False)
def daily(
    home: str = "",
    files: list[str | SecretStr] | None = None,
    source: str | None = None,
    released: date | None = None,
    origin: date | None = None,
    as_of: date | None = None,
    regions: list[str] | None = None,
    model: str | None = None,
    fetch: bool = True,
    force: bool = False,
    reading: dict[str, Any] | None = None,
    dask: str | None = None,
) -> Outcome:
    """Ingest the files, or else the configured sources, then estimate, forecast and publish."""
    where = _home(home)
    settings = load_settings(where.root)
    locations = [file.get_secret_value() if isinstance(file, SecretStr) else file for file in files or []]
    order = DailyOrder(
        locations, source, released, origin, as_of, tuple(regions or ()), model, fetch, force, reading
    )
    with prefect_runner(dask or settings.file.dask) as runner:
        outcome = run_daily(where, settings, order, runner)
    # Only now, so that the corrections flow does not race this one to the same data.
    if outcome.stored_anything:
        emit_change(where)
    return _conclude(outcome)


@flow(name="prognoz-corrections", persist_result=False)
def corrections(home: str = "") -> Outcome:
    """Publish again every source whose stored values have changed since its latest run."""
    where = _home(home)
    settings = load_settings(where.root)
    with prefect_runner(settings.file.dask) as runner:
        return _conclude(run_corrections(where, settings, runner))


@flow(name="prognoz-backfill", persist_result=False)
def backfill(
    first_origin: date,
    last_origin: date,
    every_days: int = 1,
    source: str | None = None,
    model: str | None = None,
    home: str = "",
    dask: str | None = None,
) -> Outcome:
    """Publish a run for each origin in a range, from what had been released by then."""
    where = _home(home)
    settings = load_settings(where.root)
    origins = origins_between(first_origin, last_origin, every_days)
    with prefect_runner(dask or settings.file.dask) as runner:
        return _conclude(run_backfill(where, settings, source, origins, model, runner))


@flow(name="prognoz-backtest", persist_result=False)
def backtest(
    file: str,
    first_origin: date,
    last_origin: date,
    out: str,
    model: str | None = None,
    home: str = "",
    dask: str | None = None,
) -> str:
    """Forecast each Monday of a file and score the result. Returns the path of the scores."""
    settings = load_settings(_home(home).root)
    request = backtest_request(settings, file, first_origin, last_origin, Path(out), model)
    with prefect_runner(dask or settings.file.dask) as runner:
        return str(run_backtest(request, runner).scores)


def _home(given: str) -> Home:
    """Never a default: a worker runs in a temporary folder, where the data would be lost."""
    root = given or os.environ.get("PROGNOZ_HOME")
    if not root:
        raise InputError("set the flow's `home` parameter, or PROGNOZ_HOME on the worker")
    return Home(Path(root).expanduser().resolve())


def _conclude(outcome: Outcome) -> Outcome:
    for published in outcome.published:
        try:
            attach_summary(published)
        except Exception as error:
            log.warning("The summary could not be sent to Prefect (%s)", type(error).__name__)
    if outcome.failures:
        raise RunFailedError(outcome)
    return outcome
