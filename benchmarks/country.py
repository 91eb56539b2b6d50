"""One country's daily run, directly and through a Prefect server, and the quick commands."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.inputs import moh_table
from benchmarks.timing import PROGNOZ, Cost, median_of_three, row, timed
from tests.flows.servers import prefect_server


def measure() -> Iterator[dict[str, Any]]:
    def importing(modules: str) -> tuple[str, Cost]:
        return f"`import {modules}`", median_of_three(
            lambda _: timed(sys.executable, "-c", f"import {modules}")
        )

    with TemporaryDirectory() as name:
        folder = Path(name)
        moh_table().to_csv(folder / "moh.csv", index=False)
        run = (*PROGNOZ, "run", folder / "moh.csv", "--home")
        direct = median_of_three(lambda n: timed(*run, folder / f"direct-{n}", "--direct"))
        yield row(
            "`run --direct`, 26 regions, two years", direct, *importing("duckdb, pandas, scipy.special")
        )
        with prefect_server(folder) as api:
            served = median_of_three(lambda n: timed(*run, folder / f"served-{n}", PREFECT_API_URL=api.url))
        yield row("The same through a running Prefect server", served, "`run --direct`", direct)
        yield row("`--help`", median_of_three(lambda _: timed(*PROGNOZ, "--help")), *importing("click"))
        query = (*PROGNOZ, "query", "SELECT region, sum(cases) FROM observations GROUP BY ALL")
        answered = median_of_three(lambda _: timed(*query, "--home", folder / "direct-0"))
        yield row("`query`", answered, *importing("duckdb"))
