"""Ingesting several files. It stands apart from the pipeline so that `prognoz ingest` loads no numerics."""

import logging
from collections.abc import Sequence

from flows.outcome import Outcome
from tasks.ingest import IngestRequest, ingest
from tasks.runner import Runner
from warehouse.home import Home

log = logging.getLogger("prognoz")


def ingest_all(home: Home, files: Sequence[IngestRequest], runner: Runner) -> Outcome:
    """In the order given. A file that is refused does not keep the next ones out."""
    outcome = Outcome()
    for file in files:
        with outcome.attempt():
            outcome.ingested.append(runner.step(ingest, home, file))
            log.info("%s", outcome.ingested[-1])
    return outcome
