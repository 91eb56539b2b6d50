"""The cost of sending batches to Dask workers, on the same cores as the run without them."""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from distributed import Client, LocalCluster

from benchmarks.inputs import districts_file
from benchmarks.timing import PROGNOZ, row, timed
from tests.flows.servers import prefect_server

QUIET = {"PREFECT_LOGGING_LEVEL": "WARNING"}  # the workers print into the table otherwise


def cpu_seconds(client: Client) -> tuple[float, float]:
    """Used so far by the workers, and by the commands that have ended."""
    own = os.times()
    return sum(client.run(time.process_time).values()), own.children_user + own.children_system


def measure() -> Iterator[dict[str, Any]]:
    with (
        TemporaryDirectory() as name,
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, env=QUIET
        ) as cluster,
        Client(cluster) as client,
        prefect_server(Path(name)) as api,
    ):
        for regions in (26, 3000):
            run = (*PROGNOZ, "run", districts_file(Path(name), regions), "--home")
            local = timed(*run, Path(name, f"local-{regions}"), PREFECT_API_URL=api.url)
            before = cpu_seconds(client)
            flags = ("--dask", cluster.scheduler_address)
            spread = timed(*run, Path(name, f"dask-{regions}"), *flags, PREFECT_API_URL=api.url)
            workers, flow = (now - then for now, then in zip(cpu_seconds(client), before, strict=True))
            note = f"CPU: {workers:.0f} s on the workers, {flow:.0f} s in the flow"
            yield row(
                f"The flow on two Dask workers, {regions:,} regions", spread, "Without Dask", local, note
            )
