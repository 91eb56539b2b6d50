"""Helpers for all tests."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
COMMAND = [sys.executable, "-m", "flows.cli"]


def real(relative):
    """The path of a real data file; skips the test where the real files are absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"real data is absent: ../shared/data/{relative}")
    return path


def prognoz(*arguments, expect=0, **options):
    """Run the command line in its own process, as a user would, and check its exit code."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done
