"""The event that nudges the corrections flow. It carries no facts, so losing or repeating it does no harm."""

import hashlib
import logging

from flows.orchestration.server_address import connect_to_running_server
from warehouse.home import Home

log = logging.getLogger("prognoz")

DATA_CHANGED = "prognoz.data.changed"


def resource_id(home: Home) -> str:
    return f"prognoz.home.{hashlib.sha256(bytes(home.root.resolve())).hexdigest()[:12]}"


def emit_change(home: Home) -> None:
    from prefect.events import emit_event

    emit_event(DATA_CHANGED, {"prefect.resource.id": resource_id(home)})


def announce_change(home: Home) -> bool:
    """Tell the Prefect server, if there is one. Returns whether a corrections flow is there to hear it."""
    if not connect_to_running_server(home):
        return False
    from prefect.client.orchestration import get_client
    from prefect.events.worker import EventsWorker

    try:
        with get_client(sync_client=True) as client:
            deployments = client.read_deployments()
        emit_change(home)
        EventsWorker.drain_all(timeout=30)  # or the event would be lost when this process ends
    except Exception as error:
        log.warning("The Prefect server could not be told (%s)", type(error).__name__)
        return False
    return any(str(d.entrypoint).endswith("corrections") and not d.paused for d in deployments)
