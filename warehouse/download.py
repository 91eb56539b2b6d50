"""Fetching a URL whole or not at all. Credentials in it go to the server and nowhere else."""

import hashlib
import json
import logging
import socket
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urlsplit

import requests
import tenacity

from warehouse.download_policy import DownloadPolicy
from warehouse.errors import InputError, OperationError
from warehouse.files import replace_text, sha256_of
from warehouse.home import Home
from warehouse.locations import public_name
from warehouse.raw import raw_path
from warehouse.reading.limits import MAX_DOWNLOAD_BYTES

log = logging.getLogger("prognoz")

LONGEST_RETRY_AFTER_SECONDS = 900
CONNECT_SECONDS = 5.0
VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}

Progress = Callable[[int, int | None], None]  # bytes so far, and in all if known


class _PassingError(Exception):
    """A failure that may be gone on the next attempt."""

    def __init__(self, cause: str, retry_after: float = 0.0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


def download(home: Home, url: str, to: Path, policy: DownloadPolicy, progress: Progress) -> Path:
    """The file at `url`: written at `to`, or the copy already kept if the server says it has not changed."""
    name = public_name(url)

    def pause(state: tenacity.RetryCallState) -> float:
        error = state.outcome.exception() if state.outcome else None
        asked = error.retry_after if isinstance(error, _PassingError) else 0.0
        return max(asked, float(policy.backoff_seconds * 2 ** (state.attempt_number - 1)))

    def announce(state: tenacity.RetryCallState) -> None:
        cause = state.outcome.exception() if state.outcome else None
        log.warning("%s: %s; trying again in %.3g s", name, cause, state.upcoming_sleep)

    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(_PassingError),
        stop=tenacity.stop_after_attempt(policy.attempts),
        wait=pause,
        before_sleep=announce,
        reraise=True,
    )
    try:
        return retrying(_attempt, home, url, to, policy, progress)
    except _PassingError as error:
        raise OperationError(f"{name}: {error}; gave up after {policy.attempts} attempts") from None


def reachable(url: str) -> bool:
    """Whether the URL's server, or the proxy in front of it, accepts a connection."""
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    address = proxy or url
    target = urlsplit(address if "://" in address else f"http://{address}")
    try:
        port = target.port or (443 if target.scheme == "https" else 80)
        socket.create_connection((target.hostname or "", port), timeout=CONNECT_SECONDS / 2).close()
    except (OSError, ValueError):
        return False
    return True


def _attempt(home: Home, url: str, to: Path, policy: DownloadPolicy, progress: Progress) -> Path:
    memo = home.work / "downloads" / f"{hashlib.sha256(url.encode()).hexdigest()}.json"
    last = json.loads(memo.read_text()) if memo.exists() else {}
    kept = raw_path(home, last["sha256"]) if last else None
    conditions = last["conditions"] if kept and kept.exists() else {}
    timeout = (min(CONNECT_SECONDS, policy.timeout_seconds), policy.timeout_seconds)
    # The exceptions of requests quote the URL, so none of their text is passed on.
    try:
        with requests.get(url, headers=conditions, stream=True, timeout=timeout) as response:
            if response.status_code == 304 and kept and conditions:
                return kept
            _check_answer(response, public_name(url))
            _save(response, to, public_name(url), progress)
    except requests.exceptions.SSLError:
        raise _PassingError("the secure connection failed") from None
    except requests.Timeout:
        raise _PassingError("the server did not answer in time") from None
    except requests.ConnectionError:
        raise _PassingError("the connection failed or was dropped") from None
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise _PassingError("the download was cut off") from None
    except (requests.RequestException, ValueError) as error:
        raise InputError(f"{public_name(url)}: not a usable address ({type(error).__name__})") from None
    conditions = {ask: response.headers[told] for told, ask in VALIDATORS.items() if told in response.headers}
    replace_text(memo, json.dumps({"sha256": sha256_of(to), "conditions": conditions}))
    return to


def _check_answer(response: requests.Response, name: str) -> None:
    status = response.status_code
    if status in (408, 429) or status >= 500:
        wait = _retry_after(response.headers.get("Retry-After", ""))
        if wait > LONGEST_RETRY_AFTER_SECONDS:
            raise OperationError(f"{name}: HTTP {status}, and the server asks to wait {wait:.0f} s")
        raise _PassingError(f"HTTP {status}", wait)
    if status != 200:
        raise OperationError(f"{name}: the server answered HTTP {status} {response.reason}")


def _retry_after(header: str) -> float:
    """Seconds to wait, from a number of seconds or an HTTP date."""
    if header.strip().isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0.0


def _save(response: requests.Response, to: Path, name: str, progress: Progress) -> None:
    length = response.headers.get("Content-Length", "")
    expected = int(length) if length.isdecimal() else None
    too_large = InputError(f"{name}: larger than the download limit of {MAX_DOWNLOAD_BYTES:,} bytes")
    if expected and expected > MAX_DOWNLOAD_BYTES:
        raise too_large
    with to.open("wb") as file:
        for chunk in response.iter_content(1 << 20):
            file.write(chunk)
            if file.tell() > MAX_DOWNLOAD_BYTES:
                raise too_large
            progress(file.tell(), None if "Content-Encoding" in response.headers else expected)
