"""Wall time and peak memory of whole commands, start-up included."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import psutil

PROGNOZ = (sys.executable, "-m", "flows.cli")


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    peak_mb: float  # of the process and its children together


def timed(*command: object, **environment: str) -> Cost:
    with tempfile.TemporaryFile() as errors:
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors, env=os.environ | environment
        )
        while process.poll() is None:
            peak = max(peak, _resident(process))
            time.sleep(0.02)
        seconds = time.perf_counter() - began
        errors.seek(0)
        printed = errors.read().decode()
        if process.returncode or "could not be drawn" in printed:
            raise RuntimeError(printed)
    return Cost(seconds, peak / 1e6)


def median_of_three(attempt: Callable[[int], Cost]) -> Cost:
    return sorted(map(attempt, range(3)))[1]


def row(work: str, ours: Cost, baseline: str, theirs: Cost, note: str = "") -> dict[str, Any]:
    return {
        "work": work,
        **vars(ours),
        "baseline": baseline,
        "baseline_seconds": theirs.seconds,
        "note": note,
    }


def _resident(process: psutil.Process) -> int:
    try:
        return sum(member.memory_info().rss for member in [process, *process.children(recursive=True)])
    except psutil.Error:
        return 0
