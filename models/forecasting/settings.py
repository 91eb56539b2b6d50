"""What shapes a forecast. Each field but `disease` is a key of `[forecast]` in the settings file."""

from dataclasses import dataclass, field

from models.compartments.checks import require_between
from models.compartments.disease import Disease
from models.errors import ParameterError

MODELS = ("calibrated", "seir-u")


@dataclass(frozen=True)
class ForecastSettings:
    model: str = "calibrated"
    horizon_days: int = 28
    members: int = 15
    member_sd: float = 0.05
    disease: Disease = field(default_factory=Disease)

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise ParameterError(f"model must be {' or '.join(MODELS)}, not {self.model!r}")
        for name, most in (("horizon_days", 365), ("members", 1001)):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, int) or not 1 <= value <= most:
                raise ParameterError(f"{name} must be a whole number from 1 to {most}, not {value!r}")
        require_between("member_sd", self.member_sd, 0, 1)
