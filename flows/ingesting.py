"""Ingesting several files. It stands apart from the pipeline so that `prognoz ingest` loads no numerics."""

from collections.abc import Callable, Sequence

from flows.outcome import Outcome
from tasks.data.ingest import IngestRequest, ingest
from tasks.runner import Runner
from warehouse.home import Home


def ingest_all(
    home: Home, files: Sequence[IngestRequest], runner: Runner, tell: Callable[[str], None]
) -> Outcome:
    """In the order given. A file that is refused does not keep the next ones out."""
    outcome = Outcome()
    for file in files:
        with outcome.attempt():
            outcome.ingested.append(runner.step(ingest, home, file))
            tell(str(outcome.ingested[-1]))
    return outcome
