"""Taking a file into the warehouse as a release, or holding it back."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import InputError
from warehouse.sources.reading import Reading
from warehouse.sql import Connection, one_row
from warehouse.store import catalog
from warehouse.store.comparison import compare, stated_fields
from warehouse.store.connection import new_entry
from warehouse.store.facts import append_changes, count_changes
from warehouse.store.plausibility import objections
from warehouse.store.schema import MEASURES
from warehouse.store.state import Moment, Scope, Source


class ImplausibleError(InputError):
    """The release cannot be believed beside the last good one."""


@dataclass(frozen=True)
class Delivery:
    """A file that has arrived for a source."""

    source: str
    released: date
    file: str
    sha256: str
    read_options: str


@dataclass(frozen=True)
class Stored:
    releases: int = 0
    added: int = 0  # rows
    changed: int = 0  # values


def store_file(connection: Connection, delivery: Delivery, reading: Reading, force: bool) -> Stored:
    """Store one release, or one for each date in the file's `released` column."""
    source = Source(delivery.source, reading.layout, reading.running_totals)
    _refuse_mixing(connection, source, delivery.file)
    total = Stored()
    for released, rows in _split_by_release(reading.rows, delivery.released):
        one = _store_release(connection, source, released, rows, delivery, reading, force)
        total = Stored(total.releases + one.releases, total.added + one.added, total.changed + one.changed)
    return total


def record_held(connection: Connection, delivery: Delivery, reason: str) -> None:
    """A file that is offered again every day is recorded once."""
    held = catalog.releases(connection, delivery.source, status="held")
    if all(release.sha256 != delivery.sha256 for release in held):
        _insert(connection, new_entry(connection), delivery, status="held", reason=reason)


def _refuse_mixing(connection: Connection, source: Source, file: str) -> None:
    def kind(of: Source) -> str:
        return f"{'running totals' if of.running_totals else 'new counts'} in the {of.layout} layout"

    existing = catalog.sources(connection).get(source.name, source)
    if existing != source:
        raise InputError(
            f"{file}: it holds {kind(source)}, but source {source.name!r} holds {kind(existing)}. "
            "Sources are never mixed: name another with --source"
        )


def _split_by_release(rows: pa.Table, default: date) -> Iterator[tuple[date, pa.Table]]:
    if "released" not in rows.column_names:
        yield default, rows
        return
    for released in sorted(pc.unique(rows["released"]).to_pylist()):
        yield released, rows.filter(pc.equal(rows["released"], released))


def _store_release(
    connection: Connection,
    source: Source,
    released: date,
    rows: pa.Table,
    delivery: Delivery,
    reading: Reading,
    force: bool,
) -> Stored:
    history = catalog.releases(connection, source.name)
    earlier = [release for release in history if release.released <= released]
    before = Scope(source, Moment(as_of=released))
    digest = _digest(connection, rows) if "released" in rows.column_names else None
    if digest and earlier and (earlier[-1].released, earlier[-1].digest) == (released, digest):
        return Stored()  # a file of releases has grown, and this one was in it before

    compare(connection, rows, before, reading.whole_history)
    first_date, last_date = _extent(connection, rows)
    reason = "; ".join(objections(connection, reading, before, earlier, last_date))
    if reason and not force:
        raise ImplausibleError(f"in its release of {released}, {reason}" if digest else reason)

    entry = new_entry(connection)
    added, changed = count_changes(connection)
    append_changes(connection, before, entry, later=history[len(earlier) :])
    _insert_coverage(connection, entry, reading.regions)
    _insert(
        connection,
        entry,
        delivery,
        released=released,
        status="accepted",
        reason=f"forced: {reason}" if reason else None,
        layout=source.layout,
        running_totals=source.running_totals,
        whole_history=reading.whole_history,
        stated=stated_fields(rows),
        digest=digest,
        first_date=first_date,
        last_date=last_date,
        row_count=rows.num_rows,
        added=added,
        changed=changed,
        set_aside=len(reading.set_aside),
    )
    return Stored(1, added, changed)


def _digest(connection: Connection, rows: pa.Table) -> str:
    connection.register("digested", rows)
    return str(one_row(connection, "SELECT sum(hash(*COLUMNS(*))) FROM digested")[0])


def _extent(connection: Connection, rows: pa.Table) -> tuple[date, date]:
    """The last date is the last with a count: OWID's rows run on past it for other columns."""
    stated = [m for m in MEASURES if m in rows.column_names]
    counts = ", ".join([m for m in stated if m != "hospital_beds"] or stated)
    first, last = one_row(
        connection,
        f"""SELECT min(date - days + 1),
            coalesce(max(date) FILTER (coalesce({counts}) IS NOT NULL), min(date))
        FROM incoming""",
    )
    return first, last


def _insert_coverage(connection: Connection, entry: int, regions: pa.Table) -> None:
    connection.register("file_regions", regions)
    connection.execute(f"""
        INSERT INTO store.coverage
        SELECT {entry}, region, name, population, coalesce(aggregate, false), spans FROM (
            SELECT region,
                list({{'first_date': first_date, 'last_date': last_date}} ORDER BY first_date) AS spans
            FROM spans GROUP BY region
        ) LEFT JOIN file_regions USING (region)""")


def _insert(connection: Connection, entry: int, delivery: Delivery, **columns: object) -> None:
    row = {"release_id": entry, **vars(delivery), **columns}
    connection.execute(
        f"INSERT INTO store.releases ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})",
        list(row.values()),
    )
