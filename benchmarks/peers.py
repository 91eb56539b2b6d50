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
        file = districts_file(Path(name), 26)
        ours = timed(*PROGNOZ, "run", file, "--direct", "--home", Path(name, "home"))
        theirs = timed(PYTHON, *JOBS, "statsforecast", file)
    note = "it only forecasts cases and deaths, and writes nothing"
    yield row("`run --direct`, 26 regions", ours, "statsforecast AutoETS", theirs, note)
