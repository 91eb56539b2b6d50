"""Finding the Prefect server that a home uses, without importing Prefect where there plainly is none."""

import os
from pathlib import Path

from filelock import FileLock, Timeout

from warehouse.home import Home

API_URL = "PREFECT_API_URL"


def serving_lock(home: Home) -> FileLock:
    """Held for as long as `prognoz serve` runs."""
    return FileLock(home.work / "serve.lock", timeout=0)


def address_file(home: Home) -> Path:
    return home.work / "server-address"


def prefect_home() -> Path:
    return Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()


def connect_to_running_server(home: Home) -> bool:
    """Whether a server is configured, or served for this home; if so, Prefect will use it.

    Call it before Prefect is imported, which is when Prefect reads its settings.
    """
    if os.environ.get(API_URL):
        return True
    if served := _served_address(home):
        os.environ[API_URL] = served
        return True
    return has_configured_server()


def has_configured_server() -> bool:
    if os.environ.get(API_URL):
        return True
    settings_files = (prefect_home() / "profiles.toml", Path("prefect.toml"), Path(".env"))
    if not any(file.exists() for file in settings_files):
        return False
    from prefect.settings import get_current_settings

    return bool(get_current_settings().api.url)


def _served_address(home: Home) -> str | None:
    if not address_file(home).exists():
        return None
    try:
        with serving_lock(home):
            return None  # left by a server that was killed
    except Timeout:
        return address_file(home).read_text()
