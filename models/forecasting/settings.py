"""What shapes a forecast. Each field but `disease` is a key of `[forecast]` in the settings file."""

from dataclasses import dataclass, field

from models.compartments.disease import Disease

MODELS = ("calibrated", "seir-u")


@dataclass(frozen=True)
class ForecastSettings:
    model: str = "calibrated"
    horizon_days: int = 28
    members: int = 15
    member_sd: float = 0.05
    disease: Disease = field(default_factory=Disease)
