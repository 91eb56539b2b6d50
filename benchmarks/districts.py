"""Thousands of regions: a full run, a correction to one of them, and ten times as many."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.inputs import LAST_DAY, districts_file
from benchmarks.timing import PROGNOZ, Cost, row, timed


def measure() -> Iterator[dict[str, Any]]:
    with TemporaryDirectory() as name:
        folder = Path(name)

        def full_run(regions: int) -> Cost:
            return timed(
                *PROGNOZ, "run", districts_file(folder, regions), "--direct", "--home", folder / str(regions)
            )

        few, full = full_run(300), full_run(3000)
        yield row("`run --direct`, 3,000 regions, two years", full, "300 regions", few)
        flags = ("--region", "District 01234", "--date", LAST_DAY, "--cases", 77, "--reason", "Benchmark")
        timed(*PROGNOZ, "correct", *flags, "--home", folder / "3000")
        revision = timed(*PROGNOZ, "run", "--no-fetch", "--direct", "--home", folder / "3000")
        yield row("The revision after correcting one of them", revision, "The full run", full)
        yield row("`run --direct`, 30,000 regions", full_run(30_000), "3,000 regions", full)
