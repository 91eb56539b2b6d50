"""A year of daily releases, each restating the whole history and revising its last days."""

import shutil
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from benchmarks.inputs import LAST_DAY, moh_table
from benchmarks.timing import PROGNOZ, Cost, median_of_three, row, timed
from tasks.data.ingest import IngestRequest, ingest
from tasks.run.folder import SCORED_DAYS
from tasks.run.publish import publish_run
from tasks.run.request import RunRequest
from tasks.runner import Runner
from warehouse.home import Home
from warehouse.sql import one_row
from warehouse.store.connection import reading

RELEASES = 365
KNOWN_BY_AGE = {0: 0.8, 1: 0.9, 2: 0.95}


def measure() -> Iterator[dict[str, Any]]:
    table, rows_offered, costs = moh_table(), 0, []
    with TemporaryDirectory() as name:
        home, file = Home(Path(name, "home")), Path(name, "release.csv")
        home.root.mkdir()
        for days_left in reversed(range(RELEASES)):
            age = (pd.Timestamp(LAST_DAY - timedelta(days=days_left)) - table.zvit_date).dt.days
            known = (table.new_confirm * age.map(KNOWN_BY_AGE).fillna(1)).astype(int)
            table.assign(new_confirm=known)[age >= 0].to_csv(file, index=False)
            rows_offered += (age >= 0).sum()
            if days_left in (0, RELEASES - 1):
                costs.append(median_of_three(lambda _: _run_on_a_copy(home, file)))
            ingest(home, IngestRequest(str(file)))
            if 0 < days_left <= SCORED_DAYS:  # a run reads no older runs than these
                publish_run(home, RunRequest("moh"), Runner())
        with reading(home) as connection:
            (stored,) = one_row(connection, "SELECT count(*) FROM store.facts")
    note = f"{stored:,} rows stored of {rows_offered:,} offered; the history has grown from one year to two"
    yield row(f"`run --direct` on daily release {RELEASES}", costs[1], "On the first", costs[0], note)


def _run_on_a_copy(home: Home, file: Path) -> Cost:
    with TemporaryDirectory() as name:
        copy = shutil.copytree(home.root, Path(name, "home"), symlinks=True)
        return timed(*PROGNOZ, "run", file, "--direct", "--home", copy)
