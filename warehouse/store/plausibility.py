"""Whether a release can be believed beside the last good one. It works on the tables of `comparison`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from warehouse.sources.reading import Reading
from warehouse.sql import Connection, literal, one_row
from warehouse.store.catalog import Release, in_force
from warehouse.store.state import Scope, stored_sql

SMALLEST_JUDGED = 100  # totals below this can halve or double by chance
GONE_SHARE = 0.02  # of regions: any one of Ukraine's, or five countries
PUBLISHER_COLLAPSE = 0.9
CUSTOM_COLLAPSE = 0.6
REGION_COLLAPSE = 0.5
DOUBLING = 1.8
FASTEST_DAILY_GROWTH = 1.15  # allowed on top of DOUBLING, for each further day between two running totals
COUNTS = ("cases", "deaths")


@dataclass(frozen=True)
class Totals:
    """A region's count so far, by the last good release and by the new one, and the days between the two."""

    region: str
    old: int
    new: int
    days_apart: int


def objections(
    connection: Connection, reading: Reading, before: Scope, earlier: list[Release], last_date: date
) -> list[str]:
    """Every reason to hold the release back; none if it is believable or the first of its source."""
    if not earlier:
        return []
    found = list(_hidden_rows(connection, reading))
    if reading.layout != "plain":
        found += _regions_gone(connection, in_force(earlier)[-1])
    if reading.whole_history and last_date < earlier[-1].last_date:
        found.append(
            f"it ends on {last_date}, before the last good release ({earlier[-1].last_date}); "
            "if it is an older release, give its date with --released"
        )
    if reading.running_totals or reading.whole_history or _restates_most(connection, before):
        for measure in (m for m in COUNTS if m in reading.rows.column_names):
            gather = _running_totals if reading.running_totals else _overlap_totals
            found += _implausible_totals(measure, gather(connection, before, measure), reading.layout)
    return found


def _regions_gone(connection: Connection, last_good: Release) -> Iterator[str]:
    known, gone = one_row(
        connection,
        f"""SELECT count(*), list(region ORDER BY region) FILTER (region NOT IN (SELECT region FROM spans))
        FROM store.coverage WHERE release_id = {last_good.release_id} AND NOT aggregate""",
    )
    if gone and len(gone) > GONE_SHARE * known:
        shown = ", ".join(gone[:10]) + (", ..." if len(gone) > 10 else "")
        yield f"{len(gone)} of {known} regions are missing ({shown})"


def _hidden_rows(connection: Connection, reading: Reading) -> Iterator[str]:
    """Two amended Mondays look like weekly counts, and would wipe out the days between them."""
    if not reading.whole_history:
        rows, first = one_row(connection, "SELECT count(*), min(date) FROM compared WHERE days IS NULL")
        if rows:
            yield (
                f"its rows cover several days each and would replace {rows} stored rows from {first} on; "
                "if they are single days, add a `days` column of ones"
            )


def _restates_most(connection: Connection, before: Scope) -> bool:
    """A small file amends a few values, by any amount. Only one that restates its source is judged."""
    (overlap,) = one_row(connection, "SELECT count(old_days) FROM compared")
    (stored,) = one_row(
        connection, f"SELECT count(*) FROM store.facts WHERE {before.where()} AND stated >= 8 AND days > 0"
    )
    return bool(overlap >= 14 and 2 * overlap > stored)


def _overlap_totals(connection: Connection, before: Scope, measure: str) -> list[Totals]:
    rows = connection.execute(f"""
        SELECT region, sum(old_{measure}), coalesce(sum({measure}), 0), 0 FROM compared
        WHERE old_{measure} IS NOT NULL
        AND region NOT IN (SELECT region FROM store.coverage WHERE aggregate AND release_id IN (
            SELECT release_id FROM store.releases WHERE source = {literal(before.source.name)}))
        GROUP BY region ORDER BY region""").fetchall()
    return [Totals(*row) for row in rows]


def _running_totals(connection: Connection, before: Scope, measure: str) -> list[Totals]:
    rows = connection.execute(f"""
        SELECT region, old.{measure}, new.total, new.date - old.date
        FROM (
            SELECT region, max(date) AS date, arg_max({measure}, date) AS total FROM incoming
            WHERE {measure} IS NOT NULL GROUP BY region
        ) new ASOF JOIN (SELECT * FROM ({stored_sql(before)}) WHERE {measure} IS NOT NULL) old
        USING (region, date) ORDER BY region""").fetchall()
    return [Totals(*row) for row in rows]


def _implausible_totals(measure: str, totals: list[Totals], layout: str) -> Iterator[str]:
    old, new = sum(t.old for t in totals), sum(t.new for t in totals)
    if old < SMALLEST_JUDGED:
        return
    further_days = min(max(max(t.days_apart for t in totals) - 1, 0), 365)
    if new < old * (CUSTOM_COLLAPSE if layout == "plain" else PUBLISHER_COLLAPSE):
        yield f"total {measure} fall from {old:,} to {new:,}"
    elif new > old * DOUBLING * FASTEST_DAILY_GROWTH**further_days:
        yield f"total {measure} jump from {old:,} to {new:,}"
    elif layout.startswith("moh"):
        for t in totals:
            if t.old >= SMALLEST_JUDGED and t.new < t.old * REGION_COLLAPSE:
                yield f"total {measure} of {t.region} fall from {t.old:,} to {t.new:,}"
