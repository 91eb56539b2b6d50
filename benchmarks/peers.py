"""The packages that a Python user would try instead. They get an environment of their own, with pandas 2."""

import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.inputs import districts_file
from benchmarks.timing import PROGNOZ, row, timed

ENVIRONMENT = Path(__file__).parent.parent / ".venv-peers"
PYTHON = ENVIRONMENT / "bin" / "python"
PEERS = ("epydemix==1.5.0", "statsforecast==2.1.1", "pyarrow")
JOBS = ("-m", "benchmarks.peer_jobs")


def measure() -> Iterator[dict[str, Any]]:
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", *PEERS], check=True)
    ours, theirs = timed(sys.executable, *JOBS, "prognoz"), timed(PYTHON, *JOBS, "epydemix")
    yield row(
        "SEIR, 90 days, 3,900 members", ours, "epydemix", theirs, "start-up included; epydemix is stochastic"
    )
    with TemporaryDirectory() as name:
        for regions in (26, 300):
            file = districts_file(Path(name), regions)
            ours = timed(*PROGNOZ, "run", file, "--direct", "--home", Path(name, str(regions)))
            theirs = timed(PYTHON, *JOBS, "statsforecast", file)
            note = "it only forecasts cases and deaths, and writes nothing"
            yield row(f"`run --direct`, {regions} regions", ours, "statsforecast AutoETS", theirs, note)
