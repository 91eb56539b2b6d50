"""Telling URLs from paths, and naming them without their secrets."""

import re
from pathlib import Path


def is_url(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def public_name(location: str) -> str:
    """What logs and manifests call a file. A URL loses its user, password, query and fragment."""
    if not is_url(location):
        return Path(location).name
    # Cut by pattern, not by parser: a password with a bare slash must not pass for a path.
    without_user = re.sub(r"^(\w+://)(?:[^/?#]*|[^/?#]*:(?!\d+/)[^@]*)@", r"\1", location)
    return re.split(r"[?#]", without_user)[0]
