"""The keys of a scenario file. A time is a date, or a number of days from day 0."""

import hashlib
import unicodedata
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    model_validator,
)

from models.scenarios.interventions import DO_NOTHING, READY_MADE, Vaccine
from models.scenarios.strategy import Grid

MOST_DAYS = 3650
T = TypeVar("T")


def _time(value: object) -> date | int:
    if isinstance(value, str):
        try:
            return date.fromisoformat(value.strip())
        except ValueError:
            pass
    if type(value) is date or (type(value) is int and abs(value) <= MOST_DAYS):
        return value
    raise ValueError(f"{value!r} is neither a date such as 2020-11-02 nor a whole number of days from day 0")


def _date(value: object) -> date:
    day = _time(value)
    if not (isinstance(day, date) and 1900 <= day.year < 2200):
        raise ValueError(f"{value} is not a date such as 2020-11-02")
    return day


def _name(text: str) -> str:
    if not text.strip() or any(unicodedata.category(character) == "Cc" for character in text):
        raise ValueError("it must be one line of text, and not empty")
    return text.strip()


def _points(value: object) -> object:
    """A ready-made path or a single number holds from day 0."""
    if isinstance(value, str):
        if value not in READY_MADE:
            raise ValueError(f"{value!r} is not a ready-made path; they are {', '.join(READY_MADE)}")
        value = READY_MADE[value]
    if isinstance(value, int | float):
        return [(0, value)]
    if not (isinstance(value, list) and all(isinstance(p, list) and len(p) == 2 for p in value)):
        raise ValueError("give a number, a ready-made path, or points such as [[0, 1.2], [30, 0.9]]")
    return [tuple(point) for point in value]


Time = Annotated[date | int, PlainValidator(_time, json_schema_input_type=Any)]
Name = Annotated[str, AfterValidator(_name)]
Share = Annotated[float, Field(ge=0, le=1)]
Days = Annotated[int, Field(ge=1, le=MOST_DAYS)]
Amount = Annotated[float, Field(ge=0)]
REff = Annotated[float, Field(ge=0, le=30)]
Some = Annotated[list[T], Field(min_length=1)]
OneOrMore = Annotated[list[T], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class PeriodKeys(Keys):
    start: Time = 0
    days: Days | None = None


class QuarantineKeys(PeriodKeys):
    cut: Share
    ramp_days: int = Field(default=0, ge=0, le=MOST_DAYS)


class SelfIsolationKeys(PeriodKeys):
    share: float = Field(ge=0, le=0.99)


class FasterIsolationKeys(PeriodKeys):
    t_iso: float = Field(ge=0.01)


class CampaignKeys(Keys):
    start: Time = 0
    pace: float | None = Field(default=None, gt=0, le=1)
    susceptibility: Share = Vaccine.susceptibility
    infectiousness: Share = Vaccine.infectiousness
    severity: Share = Vaccine.severity


class VaccinationKeys(CampaignKeys):
    coverage: Share


class ScenarioKeys(Keys):
    name: Name
    r_eff: Annotated[Some[tuple[Time, REff]], BeforeValidator(_points)] | None = None
    quarantine: OneOrMore[QuarantineKeys] = []
    self_isolation: OneOrMore[SelfIsolationKeys] = []
    faster_isolation: OneOrMore[FasterIsolationKeys] = []
    vaccination: VaccinationKeys | None = None


class InitialKeys(Keys):
    population: float = Field(ge=1, le=1e11)
    infectious: float = Field(gt=0)
    r_eff: REff | None = None
    r0: REff | None = None
    latent: Amount = 0
    immune: Amount = 0
    date: Annotated[Any, PlainValidator(_date)] = None


class OptimizeKeys(Keys):
    starts: list[Time] = []
    lengths: list[Days] = list(Grid.lengths)
    cuts: list[Share] = list(Grid.cuts)
    coverages: list[Share] = list(Grid.coverages)
    vaccination: CampaignKeys = CampaignKeys(pace=Grid.campaign.pace)
    max_beds: Amount | None = None
    max_doses: Amount | None = None
    max_days: Amount | None = None
    cost_death: Amount | None = None
    cost_day: Amount | None = None
    cost_dose: Amount | None = None


class ScenarioFile(Keys):
    region: Name = ""
    source: Name | None = None
    days: int = Field(default=180, ge=2, le=MOST_DAYS)
    bed_capacity: Annotated[float, Field(gt=0)] | None = None
    initial: InitialKeys | None = None
    disease: dict[str, float] = {}
    scenario: OneOrMore[ScenarioKeys] = []
    optimize: OptimizeKeys = OptimizeKeys()

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.initial and (self.region or self.source):
            raise ValueError("give either a region or [initial] values, not both")
        names = sorted([DO_NOTHING.name, *(scenario.name.casefold() for scenario in self.scenario)])
        for name, following in pairwise(names):
            if name == following:
                raise ValueError(f"two scenarios are named {name!r} ({DO_NOTHING.name!r} is always run)")
        return self

    @property
    def fingerprint(self) -> str:
        """The same for the same scenarios, however the file is laid out."""
        content = (
            self.model_dump(exclude={"optimize", "disease"}, warnings=False),
            sorted(self.disease.items()),
        )
        return hashlib.sha256(repr(content).encode()).hexdigest()
