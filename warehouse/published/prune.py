"""Removing old runs, on request only."""

from datetime import date, timedelta

from warehouse.home import Home
from warehouse.published.draft import publishing, staging
from warehouse.published.latest import latest_runs
from warehouse.published.manifest import first_issued, list_runs


def prune(home: Home, before: date, first_issues_too: bool, dry_run: bool) -> list[str]:
    """Remove runs with origins before `before`, and return their ids. What `latest` shows always stays."""
    with publishing(home):
        old = list_runs(home, until=before - timedelta(days=1))
        spared = [*latest_runs(home).values(), *([] if first_issues_too else first_issued(old))]
        doomed = sorted({run.run_id for run in old} - {run.run_id for run in spared})
        if not dry_run:
            with staging(home) as trash:  # renamed first, so that nobody sees half a run
                for run_id in doomed:
                    (home.runs / run_id).rename(trash / run_id)
    return doomed
