"""What the warehouse holds: its sources, their releases and their regions."""

from dataclasses import dataclass
from datetime import date

from warehouse.sql import Connection, literal
from warehouse.store.state import NATION, PRECEDENCE, Moment, Scope, Source

MADE_UP_SOURCE = "made-up"


@dataclass(frozen=True)
class Release:
    release_id: int
    source: str
    released: date
    status: str
    reason: str | None
    file: str
    sha256: str
    read_options: str
    whole_history: bool
    stated: int
    digest: str | None
    first_date: date
    last_date: date

    @property
    def is_dated_by_file(self) -> bool:
        """It came from a file with a `released` column."""
        return self.digest is not None


@dataclass(frozen=True)
class StoredRegion:
    region: str
    name: str | None
    population: int | None
    aggregate: bool
    first_date: date


def sources(connection: Connection, moment: Moment | None = None) -> dict[str, Source]:
    """The demo's source steps aside once there is a real one, so its numbers never mix with real ones."""
    rows = connection.execute(f"""
        SELECT DISTINCT source, layout, running_totals FROM store.releases
        WHERE status = 'accepted' AND {(moment or Moment()).sql("release_id")} ORDER BY source""").fetchall()
    return {row[0]: Source(*row) for row in rows if row[0] != MADE_UP_SOURCE or len(rows) == 1}


def releases(
    connection: Connection, source: str | None, moment: Moment | None = None, status: str = "accepted"
) -> list[Release]:
    """In the order in which they take effect. No `source` means all."""
    rows = connection.execute(f"""
        SELECT {", ".join(Release.__annotations__)} FROM store.releases
        WHERE status = {literal(status)} AND {(moment or Moment()).sql("release_id")}
        AND {"true" if source is None else f"source = {literal(source)}"}
        ORDER BY {PRECEDENCE}""").fetchall()
    return [Release(*row) for row in rows]


def in_force(history: list[Release]) -> list[Release]:
    """The releases from the last one that restated the whole source."""
    restated = [index for index, release in enumerate(history) if release.whole_history]
    return history[restated[-1] if restated else 0 :]


def regions_sql(connection: Connection, scope: Scope) -> str:
    history = in_force(releases(connection, scope.source.name, scope.moment))
    current = ", ".join(str(release.release_id) for release in history) or "NULL"
    listed = f"""
        SELECT region, arg_max(name, {PRECEDENCE}) AS name, arg_max(population, {PRECEDENCE}) AS population,
            arg_max(aggregate, {PRECEDENCE}) AS aggregate, min(spans[1].first_date) AS first_date
        FROM store.coverage JOIN store.releases USING (release_id)
        WHERE source = {literal(scope.source.name)} AND {scope.moment.sql("release_id")}
        GROUP BY region HAVING bool_or(release_id IN ({current}))"""
    if not scope.source.has_national_sum:
        return listed
    return f"""
        WITH parts AS (SELECT * FROM ({listed}) WHERE region <> '{NATION}')
        SELECT * FROM parts UNION ALL
        SELECT '{NATION}', 'Ukraine', NULL, false, min(first_date) FROM parts HAVING count(*) > 0"""


def regions(connection: Connection, scope: Scope) -> list[StoredRegion]:
    rows = connection.execute(f"SELECT * FROM ({regions_sql(connection, scope)}) ORDER BY region").fetchall()
    return [StoredRegion(*row) for row in rows]


def last_entry(connection: Connection) -> tuple[int, str]:
    """The newest entry's number and token."""
    rows = connection.execute("SELECT entry, token FROM store.entries ORDER BY entry DESC LIMIT 1").fetchall()
    return (rows[0][0], rows[0][1]) if rows else (0, "")


def entry_with_token(connection: Connection, token: str) -> int | None:
    rows = connection.execute(f"SELECT entry FROM store.entries WHERE token = {literal(token)}").fetchall()
    return rows[0][0] if rows else None
