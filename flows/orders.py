"""From a flow's parameters, or a command's flags, to the requests that the steps take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from flows.settings import Settings, SourceSection
from tasks.data.ingest import IngestRequest
from tasks.run.request import BacktestRequest
from warehouse.download_policy import DownloadPolicy
from warehouse.errors import InputError
from warehouse.sources.reading import ReadOptions

READ_KEYS = ("columns", "date_format", "encoding", "running_totals", "region")


@dataclass(frozen=True)
class DailyOrder:
    """The flags of `prognoz run`, which are also the daily flow's parameters."""

    files: Sequence[str] = ()  # none means the configured sources
    source: str | None = None
    released: date | None = None
    origin: date | None = None
    as_of: date | None = None
    regions: tuple[str, ...] = ()
    model: str | None = None
    fetch: bool = True
    force: bool = False
    reading: Mapping[str, Any] | None = None  # overrides a source's own way of reading its files
    dask: str | None = None

    def ingest_requests(self, settings: Settings) -> list[IngestRequest]:
        if not self.fetch:
            return []
        policy = DownloadPolicy(**dict(settings.file.download))
        requests = []
        for location, name in [(f, self.source) for f in self.files] or _configured(settings, self.source):
            section = settings.file.sources.get(name or "", SourceSection())
            options = ReadOptions(**{key: getattr(section, key) for key in READ_KEYS})
            options = replace(options, **(self.reading or {}))
            requests.append(IngestRequest(location, name, self.released, self.force, options, policy))
        return requests


def backtest_request(
    settings: Settings,
    file: str,
    first: date,
    last: date,
    out: Path,
    model: str | None,
    regions: tuple[str, ...] = (),
    reading: Mapping[str, Any] | None = None,
) -> BacktestRequest:
    # Forced: a replay takes each release as it was published, believable or not.
    (ingest,) = DailyOrder([file], force=True, reading=reading).ingest_requests(settings)
    forecast = settings.forecast_settings(model)
    return BacktestRequest(ingest, first, last, out, forecast, regions, settings.region_populations())


def _configured(settings: Settings, source: str | None) -> list[tuple[str, str | None]]:
    found: list[tuple[str, str | None]] = [
        (location, name) for name, location in settings.locations().items() if source in (None, name)
    ]
    if not found:
        whose = f"source {source!r} has no" if source else "no source has a"
        raise InputError(f"{whose} `url` in the settings: name a file, or use --no-fetch for stored data")
    return found
