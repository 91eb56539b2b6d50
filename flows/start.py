"""Starting the work that a command asks for: as a Prefect flow, or directly."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from flows.orchestration.launch import prefect_session
from flows.orchestration.server_address import connect_to_running_server
from flows.orders import DailyOrder
from flows.outcome import Outcome, RunFailedError
from flows.pipeline import origins_between, run_backfill, run_daily
from flows.runners import direct_runner
from flows.settings import load_settings
from tasks.data.ingest import IngestRequest, check_location, check_released, is_unreadable
from tasks.data.sources import only_source, stored_sources
from warehouse.errors import OperationError
from warehouse.home import Home
from warehouse.locations import is_url, public_name


def start_daily(root: Path, order: DailyOrder, direct: bool) -> Outcome:
    """Mistakes that need no work to find are found before a server is waited for."""
    home, settings = Home(root.resolve()), load_settings(root)
    files = order.ingest_requests(settings)
    settings.run_request("", order.model)
    check_released(order.released)
    for location in order.files:
        check_location(location)
    if not order.fetch and (order.source or not stored_sources(home)):
        only_source(home, order.source)
    # With a server, a bad download or file is left to fail the flow run, where an alert can see it.
    if files and (direct or not connect_to_running_server(home)):
        if not order.files:
            _check_network(files)
        direct = direct or all(map(is_unreadable, files))

    if direct:
        with direct_runner(order.dask or settings.file.dask) as runner:
            return run_daily(home, settings, order, runner)
    with prefect_session(home):
        from flows.deployed import daily

        # Prefect stores a flow's parameters, and a URL may hold a password.
        hidden = [
            SecretStr(file) if is_url(file) and public_name(file) != file else file for file in order.files
        ]
        parameters: dict[str, Any] = vars(order) | {"files": hidden, "regions": list(order.regions)}
        return _outcome_of(lambda: daily(str(home.root), **parameters))


def start_backfill(
    root: Path,
    first: date,
    last: date,
    every_days: int,
    source: str | None,
    model: str | None,
    dask: str | None,
    direct: bool,
) -> Outcome:
    home, settings = Home(root.resolve()), load_settings(root)
    origins = origins_between(first, last, every_days)
    if direct:
        with direct_runner(dask or settings.file.dask) as runner:
            return run_backfill(home, settings, source, origins, model, runner)
    with prefect_session(home):
        from flows.deployed import backfill

        return _outcome_of(lambda: backfill(first, last, every_days, source, model, str(home.root), dask))


def _outcome_of(flow_call: Callable[[], Outcome]) -> Outcome:
    try:
        return flow_call()
    except RunFailedError as failed:
        return failed.outcome


def _check_network(files: Sequence[IngestRequest]) -> None:
    from warehouse.download import reachable

    locations = [file.location for file in files]
    with ThreadPoolExecutor() as threads:
        if all(map(is_url, locations)) and not any(threads.map(reachable, locations)):
            raise OperationError(
                "no source can be reached: there seems to be no network. Try `prognoz demo`, which works "
                "offline, `prognoz run FILE` on a local file, or `prognoz run --no-fetch` on stored data"
            )
