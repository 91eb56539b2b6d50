"""`report.html`, built from the published files of one run for each source."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from models.forecasting.outlook import WEEKS
from models.scoring.weeks import first_week_end
from tasks.report import forecasts, track
from tasks.report.capacity import capacity_figures
from tasks.report.changes import Changes, read_changes
from tasks.report.headline import Headline, headline_of
from tasks.report.history import History, read_adjustments, read_history
from tasks.report.language import languages
from tasks.report.limits import Limits, limits_for
from tasks.report.page import write_page
from tasks.report.regions import Regions, read_regions
from tasks.report.rows import Array, blank, day_number, scan
from tasks.report.tile_map import SHADE_STEPS, tiles
from tasks.run.freshness import STALE, oldest_allowed
from warehouse.published.manifest import Manifest, read_manifest

SCORED_WEEKS = 2 * WEEKS


@dataclass(frozen=True)
class RunView:
    """What the templates know of one run. Days are day numbers."""

    run: Manifest
    days: dict[str, int]
    regions: Regions
    limits: Limits
    history_is_cut: bool
    headline: Headline
    tiles: list[dict[str, Any]]
    track: track.Track
    changes: Changes
    shade_steps: tuple[float, ...] = SHADE_STEPS

    @property
    def source(self) -> str:
        return self.run.source

    @property
    def most_cases_first(self) -> Array:
        return np.argsort(-self.regions.figures["cases"], kind="stable")

    @property
    def was_stale(self) -> bool:
        return any(warning.startswith(STALE) for warning in self.run.warnings)

    @property
    def warnings(self) -> list[str]:
        """Without the one about age, which the page words for the day that it is read."""
        return [warning for warning in self.run.warnings if not warning.startswith(STALE)]


def write_report(runs: list[Path], out: Path) -> None:
    """The first run is shown first, and the others behind a switch."""
    views, data = zip(*map(_read_run, runs), strict=True)
    write_page("run.html", views, data, out)


def _read_run(folder: Path) -> tuple[RunView, dict[str, Any]]:
    run = read_manifest(folder)
    days, horizon, members = _days(run), run.settings["horizon_days"], run.settings["members"]
    origin = days["origin"]
    scenarios = forecasts.read_scenarios(folder, origin)
    regions = read_regions(folder, scenarios)
    limits = limits_for(len(regions.codes), horizon, members)
    history = read_history(folder, regions, origin, limits)
    daily = forecasts.read_daily(folder, regions, horizon, limits.charted)
    changes = read_changes(folder, run, regions, days["compared_week_end"])
    figures = _recent_figures(regions, history) | _bed_figures(regions, daily, origin) | changes.figures
    regions = replace(regions, figures=regions.figures | figures)
    scored = range(days["week_end"] - 7 * SCORED_WEEKS, days["week_end"], 7)
    record = track.read_track(scan(folder, "scores", track.COLUMNS), regions.index, limits.charted, scored)
    days |= {"beds": origin + daily.beds_day, "first": origin - history.series.shape[2]}
    view = RunView(
        run, days, regions, limits, history.is_cut, headline_of(regions), tiles(regions), record, changes
    )
    adjustments = read_adjustments(folder, regions, days["first"], limits.charted)
    names = [name for found in scenarios.values() for name in found["names"]]
    return view, _script_data(view) | {
        "phrases": _translations({*regions.labels["reason"], *adjustments["whys"], *names}),
        "history": history.series,
        "weeks": np.rint(history.weeks),
        "climb": history.climb,
        "climb_start": history.climb_start,
        "adjustments": adjustments,
        "fans": daily.fans,
        "weekly": forecasts.read_weekly(folder, regions, limits.charted),
        "members": forecasts.read_members(
            folder, regions.codes[: limits.with_members], origin, members, horizon
        ),
        "scenarios": [{"row": regions.index[code], **found} for code, found in scenarios.items()],
    }


def _days(run: Manifest) -> dict[str, int]:
    origin, week_end = day_number(run.origin), day_number(first_week_end(run.origin))
    return {
        "origin": origin,
        "last": origin + run.settings["horizon_days"] - 1,
        "data_through": day_number(run.data_through),
        "created": day_number(datetime.fromisoformat(run.created_at).date()),
        "week_end": week_end,
        "compared_week_end": week_end + 7,  # the first week that is forecast whole, whatever the weekday
    } | ({"as_of": day_number(run.as_of)} if run.as_of else {})


def _recent_figures(regions: Regions, history: History) -> dict[str, Array]:
    stopped = np.array(regions.labels["status"]) == "stale"
    last_week = np.where(stopped, np.nan, history.weeks[:, -1])
    return {
        "last_week": last_week,
        "incidence": 100_000 * last_week / regions.figures["population"],
        "last_beds": np.where(regions.figures["beds_observed"], history.last_beds, np.nan),
    }


def _bed_figures(regions: Regions, daily: forecasts.Daily, origin: int) -> dict[str, Array]:
    figures = {"beds": daily.beds[:, 2], "beds_low": daily.beds[:, 0], "beds_high": daily.beds[:, -1]}
    capacity = regions.figures["bed_capacity"][daily.watched]
    for name, values in capacity_figures(daily.watched_beds, capacity, origin).items():
        figures[name] = blank(len(regions.codes))
        figures[name][daily.watched] = values
    return figures


def _script_data(view: RunView) -> dict[str, Any]:
    regions = view.regions
    return {
        "source": view.source,
        "days": view.days,
        "stale_after_days": oldest_allowed(
            view.run.stale_after_days, regions.figures["report_days"].tolist()
        ),
        "is_revision": view.changes.is_revision,
        "codes": regions.codes,
        "names": regions.names,
        "labels": regions.labels,
        "figures": regions.figures,
        "whole": regions.whole,
        "featured": view.headline.featured,
        "track": view.track.for_scripts(),
    }


def _translations(phrases: set[str]) -> dict[str, list[tuple[str, str]]]:
    return {
        language.code: [(phrase, language.translate(phrase)) for phrase in sorted(phrases)]
        for language in languages()
    }
