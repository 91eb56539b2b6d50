"""Running a flow from the command line, against a server or a temporary one."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager

from flows.orchestration.server_address import connect_to_running_server, prefect_home
from warehouse.errors import OperationError
from warehouse.home import Home
from warehouse.locations import public_name
from warehouse.locks import locked

log = logging.getLogger("prognoz")


@contextmanager
def prefect_session(home: Home) -> Iterator[None]:
    """Import flows only inside it. Prefect's logs still go to its server, but not to the terminal."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_SERVER_LOGGING_LEVEL", "CRITICAL")
    if connect_to_running_server(home):
        check_server()
        yield
        return

    log.info("Starting a temporary Prefect server (--direct skips it)...")
    from prefect.server.api.server import SubprocessASGIServer
    from prefect.settings import PREFECT_API_URL, temporary_settings

    server = SubprocessASGIServer()
    # Two servers that create Prefect's own database at once break each other.
    with locked(prefect_home() / "prognoz-start.lock", "another temporary Prefect server's start"):
        server.start()
    try:
        with temporary_settings({PREFECT_API_URL: server.api_url}):
            yield
    finally:
        _send_what_is_queued()
        server.stop()


def check_server() -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            raise OperationError(
                f"no Prefect server answers at {public_name(str(client.api_url))}: "
                "start it, unset PREFECT_API_URL, or run with --direct"
            )


def _send_what_is_queued() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)
