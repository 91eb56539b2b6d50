"""Appending what a release changed. It works on the tables of `comparison`."""

from dataclasses import replace

from warehouse.sql import Connection, literal, one_row
from warehouse.store.catalog import Release
from warehouse.store.schema import FIELD_BITS, MEASURES
from warehouse.store.state import Moment, Scope, stored_sql

FIELDS = ", ".join(FIELD_BITS)
CHANGED_BITS = " + ".join(f"if({f} IS DISTINCT FROM old_{f}, {bit}, 0)" for f, bit in FIELD_BITS.items())


def count_changes(connection: Connection) -> tuple[int, int]:
    """How many rows are new, and how many stored values change."""
    changed = " + ".join(f"count(*) FILTER (old_days > 0 AND {m} IS DISTINCT FROM old_{m})" for m in MEASURES)
    added, revised = one_row(
        connection, f"SELECT count(*) FILTER (old_days IS NULL), {changed} FROM compared"
    )
    return added, revised


def append_changes(connection: Connection, before: Scope, entry: int, later: list[Release]) -> None:
    """Store the differences as release `entry`, published on `before.moment.as_of`."""
    assert before.moment.as_of is not None
    if later:
        _shield_later_releases(connection, before, entry, later)
    connection.execute(f"""
        INSERT INTO store.facts
        SELECT {literal(before.source.name)}, region, date, {FIELDS}, {CHANGED_BITS} AS stated,
            {literal(before.moment.as_of)}, {entry}, {entry}
        FROM compared WHERE stated > 0 ORDER BY region, date""")


def _shield_later_releases(connection: Connection, before: Scope, entry: int, later: list[Release]) -> None:
    """Keep an older release, arriving late, from showing through the newer ones.

    A newer release stored nothing where it agreed with its predecessor. Where the late one changes such a
    value, the first newer release that spoke for it now states its own value explicitly.
    """
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE exposed AS
        SELECT region, date, {CHANGED_BITS} AS bits FROM compared WHERE bits > 0""")
    for release in later:
        if one_row(connection, "SELECT count(*) FROM exposed") == (0,):
            return
        then = stored_sql(replace(before, moment=Moment(through=release.release_id)))
        covered = f"""EXISTS (
            SELECT 1 FROM (
                SELECT region, unnest(spans, recursive := true) FROM store.coverage
                WHERE release_id = {release.release_id}
            ) spoken WHERE spoken.region = exposed.region
            AND exposed.date BETWEEN first_date AND last_date)"""
        connection.execute(f"""
            CREATE OR REPLACE TEMP TABLE restated AS
            SELECT region, date, {FIELDS}, if(days IS NULL, bits, bits & {release.stated}) AS stated
            FROM (SELECT * FROM exposed WHERE {"true" if release.whole_history else covered})
            LEFT JOIN ({then}) USING (region, date);

            INSERT INTO store.facts
            SELECT {literal(release.source)}, *, {literal(release.released)}, {release.release_id}, {entry}
            FROM restated WHERE stated > 0;

            CREATE OR REPLACE TEMP TABLE exposed AS
            SELECT * FROM (
                SELECT region, date, bits - coalesce(stated, 0) AS bits
                FROM exposed LEFT JOIN restated USING (region, date)
            ) WHERE bits > 0""")
