"""What a run is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from models.forecasting.settings import ForecastSettings

if TYPE_CHECKING:
    from tasks.data.ingest import IngestRequest
    from tasks.whatif.daily import ScenarioFile


@dataclass(frozen=True)
class RunRequest:
    source: str
    settings: ForecastSettings = field(default_factory=ForecastSettings)
    origin: date | None = None
    as_of: date | None = None
    regions: tuple[str, ...] = ()  # as the user wrote them; none means all
    populations: Mapping[str, int] = field(default_factory=dict)
    bed_capacities: Mapping[str, int] = field(default_factory=dict)
    scenarios: "tuple[ScenarioFile, ...]" = ()
    stale_after_days: int = 4


@dataclass(frozen=True)
class BacktestRequest:
    file: "IngestRequest"
    first: date
    last: date
    out: Path
    settings: ForecastSettings
    regions: tuple[str, ...]
    populations: Mapping[str, int]
