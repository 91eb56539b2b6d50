"""The manifest of a planned run, before its files exist."""

from dataclasses import asdict
from datetime import UTC, datetime, timedelta

from tasks.run.plan import Plan
from tasks.run.version import code_version
from warehouse.published.manifest import Manifest, new_run_id
from warehouse.store.catalog import MADE_UP_SOURCE


def describe(plan: Plan) -> Manifest:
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
