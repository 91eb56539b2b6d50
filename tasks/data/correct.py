"""Entering and withdrawing manual corrections."""

from collections.abc import Sequence
from datetime import date

from tasks.data.ingest import check_released
from tasks.data.places import find_region
from tasks.data.snapshot import take_snapshot
from tasks.data.sources import only_source
from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.sources.corrections import CorrectionRow
from warehouse.store import corrections
from warehouse.store.connection import reading, writing
from warehouse.store.corrections import Correction


def enter_corrections(
    home: Home, rows: Sequence[CorrectionRow], file: str | None, released: date | None
) -> list[int]:
    """Store all the rows or none, and return the ids of the corrections that are new."""
    check_released(released)
    sources = {named: only_source(home, named) for named in {row.source for row in rows}}
    snapshots = {source: take_snapshot(home, source, {}) for source in set(sources.values())}
    checked: dict[tuple[str, str, date, str], Correction] = {}
    with reading(home) as connection:
        for row in rows:
            snapshot = snapshots[sources[row.source]]
            try:
                region = find_region(row.region, snapshot.names, f"source {snapshot.source!r}")
                corrections.check_target(connection, snapshot.scope.source, region, row.date)
                for measure, value in row.values.items():
                    key = (snapshot.source, region, row.date, measure)
                    if key in checked and checked[key].value != value:
                        raise InputError(f"an earlier row gives other {measure} for {region} on {row.date}")
                    checked[key] = Correction(*key, value, _reason(row))
            except InputError as error:
                raise InputError(f"{file}, line {row.line}: {error}" if file else str(error)) from None
    with writing(home) as connection:
        return corrections.add(connection, list(checked.values()), released or date.today())


def withdraw_corrections(home: Home, ids: Sequence[int], released: date | None) -> None:
    check_released(released)
    with writing(home) as connection:
        corrections.withdraw(connection, ids, released or date.today())


def _reason(row: CorrectionRow) -> str:
    if not (row.reason or "").strip():
        raise InputError("a correction needs a reason (--reason, or a `reason` column)")
    return str(row.reason).strip()
