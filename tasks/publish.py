"""One source's run: plan, forecast, write the tables aside, and make them visible at once."""

import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from tasks.forecast import outlooks
from tasks.freshness import current_warnings
from tasks.inputs import region_inputs
from tasks.plan import Plan, plan_run
from tasks.progress import progress
from tasks.request import RunRequest
from tasks.runner import Runner
from tasks.scores import score_rows
from tasks.tables import regional_tables
from tasks.version import code_version
from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.published.changes import change_rows
from warehouse.published.draft import TableWriter, publishing, release_folder, staging
from warehouse.published.latest import latest_runs, show_in_latest
from warehouse.published.manifest import REPORT, Manifest, first_issued, list_runs, new_run_id, write_manifest
from warehouse.published.parquet import read_records, table_path
from warehouse.published.schemas import REGIONAL
from warehouse.published.summary import write_summary
from warehouse.store.catalog import MADE_UP_SOURCE

log = logging.getLogger("prognoz")

SCORED_DAYS = 56  # origins this recent are scored again in each run, since their truth is still revised


@dataclass(frozen=True)
class Published:
    run: Manifest
    folder: Path
    is_new: bool
    in_latest: bool
    warnings: list[str]


def publish_run(home: Home, request: RunRequest, runner: Runner) -> Published:
    """Publish the forecast that `request` asks for, unless an equal one is already published."""
    with publishing(home):
        plan = runner.step(plan_run, home, request)
        run = plan.previous if plan.previous and plan.unchanged else _write_run(home, plan, runner)
        shown = latest_runs(home).get(run.source)
        # Also for an unchanged run: the process that wrote it may have died before this point.
        if shown != run and _takes_the_place(home, shown, run, plan):
            runner.step(show_in_latest, home, run, draw_report)
            shown = run
    folder = home.runs / run.run_id
    return Published(run, folder, not plan.unchanged, shown == run, _warnings(folder, run, plan))


def _warnings(folder: Path, run: Manifest, plan: Plan) -> list[str]:
    return current_warnings(run, read_records(folder, "estimates"), plan.request.stale_after_days)


def draw_report(runs: list[Path], into: Path) -> None:
    """The tables matter more than the page, so no failure here stops a run."""
    try:
        from tasks.report.run_report import write_report

        write_report(runs, into / REPORT)
    except Exception as error:
        (into / REPORT).unlink(missing_ok=True)
        log.warning(
            "The report could not be drawn (%s: %s); the tables are whole", type(error).__name__, error
        )


def _takes_the_place(home: Home, shown: Manifest | None, run: Manifest, plan: Plan) -> bool:
    """`latest` never goes back in time, and never trades regions away for a selection."""
    if shown is None:
        return True
    if run.selection is not None:
        shown_regions = {row["region"] for row in read_records(home.runs / shown.run_id, "estimates")}
        if shown.selection is None and not shown_regions <= set(run.selection):
            return False
    if plan.request.origin is None and run.as_of is None:
        return True
    if run.origin == shown.origin:
        return run.as_of is None or run.as_of >= (shown.as_of or date.max)
    return run.origin > shown.origin


def _write_run(home: Home, plan: Plan, runner: Runner) -> Manifest:
    run = _describe(plan)
    with staging(home) as folder:
        _write_forecasts(folder, run, plan, runner)
        run = runner.step(finish_run, folder, run, plan)
        release_folder(folder, home.runs / run.run_id)
    return run


def _write_forecasts(folder: Path, run: Manifest, plan: Plan, runner: Runner) -> None:
    snapshot, settings = plan.snapshot, plan.request.settings
    with (
        TableWriter(folder, REGIONAL, run.run_id, run.source, run.origin) as tables,
        progress(f"Forecasting {run.source}") as update,
    ):
        # The pooled fit holds the GIL and the copying does not, so they run side by side.
        with ThreadPoolExecutor(1) as thread:
            previous = snapshot.home.runs / str(run.previous_run_id)
            copying = thread.submit(tables.carry_over, previous, run.carried_over)
            made = outlooks(snapshot.load(plan.recompute), settings, runner) if plan.recompute else ()
            copying.result()
        done = 0
        for outlook in made:
            tables.append(regional_tables(outlook, settings.model, snapshot.places, plan.bed_capacities))
            done += len(outlook.status)
            update(done, len(plan.recompute))


def finish_run(folder: Path, run: Manifest, plan: Plan) -> Manifest:
    """Everything that follows from the forecasts: scores, changes, scenarios, summary, report, manifest."""
    home = plan.snapshot.home
    with TableWriter(
        folder, ("scores", "changes", "scenarios"), run.run_id, run.source, run.origin
    ) as tables:
        for rows in score_rows(plan.snapshot, plan.regions, _earlier_weekly_files(home, run)):
            tables.append({"scores": rows})
        if plan.previous and plan.changed_inputs is not None:
            ours = plan.changed_inputs.filter(pc.field("region").isin(pa.array(plan.regions)))
            tables.append(
                {"changes": change_rows(ours, home.runs / plan.previous.run_id, folder, plan.recompute)}
            )
        warnings = _write_scenarios(tables, plan) if plan.scenarios else []
    write_summary(folder)
    run = write_manifest(folder, replace(run, warnings=_warnings(folder, run, plan) + warnings))
    draw_report([folder], folder)
    return write_manifest(folder, run)


def _write_scenarios(tables: TableWriter, plan: Plan) -> list[str]:
    """Returns a warning for each that could not be run."""
    from tasks.whatif.daily import scenario_rows

    warnings = []
    starts = region_inputs(plan.snapshot, [region for region, _ in plan.scenarios])
    for (region, file), start in zip(plan.scenarios, starts, strict=True):
        try:
            rows = scenario_rows(file, start.cleaned, plan.request.settings)
        except InputError as error:
            warnings.append(f"The scenarios for {region} were not run: {error}")
        else:
            tables.append({"scenarios": rows})
    return warnings


def _earlier_weekly_files(home: Home, run: Manifest) -> list[Path]:
    recent = list_runs(
        home, run.source, run.origin - timedelta(days=SCORED_DAYS), run.origin - timedelta(days=1)
    )
    return [table_path(home.runs / earlier.run_id, "weekly") for earlier in first_issued(recent)]


def _describe(plan: Plan) -> Manifest:
    snapshot, request = plan.snapshot, plan.request
    inputs = [
        {"release_id": r.release_id, "released": str(r.released), "file": r.file, "sha256": r.sha256}
        for r in snapshot.releases
    ]
    corrections = [
        {"correction_id": c.correction_id, **asdict(c.correction), "date": str(c.correction.date)}
        for c in snapshot.corrections
    ]
    made_from = [
        plan.settings,
        [r.sha256 for r in snapshot.releases],
        corrections,
        request.as_of,
        plan.selection,
    ]
    run_id = new_run_id(snapshot.source, snapshot.origin, plan.revision, made_from)
    released = [r.released for r in snapshot.releases] + [c.released for c in snapshot.corrections]
    return Manifest(
        code_version=code_version(),
        run_id=run_id,
        source=snapshot.source,
        origin=snapshot.origin,
        revision=plan.revision,
        previous_run_id=plan.previous.run_id if plan.previous else None,
        created_at=datetime.now(UTC).isoformat(timespec="seconds"),
        model=request.settings.model,
        as_of=request.as_of,
        selection=plan.selection,
        data_through=min(snapshot.last_date, snapshot.origin - timedelta(days=1)),
        released_through=max(released),
        stale_after_days=request.stale_after_days,
        made_up=snapshot.source == MADE_UP_SOURCE,
        warnings=[],
        settings=plan.settings,
        inputs=inputs,
        corrections=corrections,
        carried_over=plan.carried_over,
        warehouse_token=snapshot.token,
        sources={snapshot.source: run_id},
    )
