"""Scenarios that the settings name, as the daily flow publishes them."""

from pathlib import Path

import pyarrow as pa

from models.errors import ParameterError
from models.forecasting.settings import ForecastSettings
from models.series.cleaned import Cleaned
from tasks.whatif.comparison import compare, daily_quantiles
from tasks.whatif.files import read_scenario_file
from tasks.whatif.schema import ScenarioFile
from tasks.whatif.setting import region_setting
from warehouse.errors import InputError

__all__ = ["ScenarioFile", "load_scenarios", "scenario_rows"]


def load_scenarios(path: Path) -> ScenarioFile:
    file = read_scenario_file(path)
    if not file.region:
        raise InputError(f"{path}: a scenario file that runs with the daily flow needs a `region`")
    return file


def scenario_rows(scenario_file: ScenarioFile, cleaned: Cleaned, settings: ForecastSettings) -> pa.Table:
    """`region, scenario, date, target, quantile, value` for a one-region series, doing nothing included."""
    (region,) = cleaned.regions
    setting = region_setting(scenario_file, cleaned, settings, title=region)
    try:
        rows = daily_quantiles(compare(scenario_file, setting), setting)
    except ParameterError as error:
        raise InputError(str(error)) from None
    return rows.add_column(0, "region", pa.repeat(region, len(rows)))
