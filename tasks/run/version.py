"""The version of the code that makes a run."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path


@cache
def code_version() -> str:
    """The release number and a digest of the code, so that a patched install is told apart."""
    root = Path(__file__).parents[2]
    digest = hashlib.sha256()
    for package in ("models", "warehouse", "tasks"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{version('prognoz')}+{digest.hexdigest()[:8]}"
