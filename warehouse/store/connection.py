"""Opening the warehouse. DuckDB lets one process at a time use a file, so hold it briefly."""

import logging
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import duckdb

from warehouse.errors import OperationError
from warehouse.files import fresh_folder, move_into_place
from warehouse.home import Home
from warehouse.locks import PATIENCE_SECONDS, locked
from warehouse.sql import Connection, literal, one_row, session
from warehouse.store.schema import FORMAT_VERSION, SCHEMA

log = logging.getLogger("prognoz")

OTHER_USER = "another process that is using the warehouse"


@contextmanager
def reading(home: Home) -> Iterator[Connection]:
    """The warehouse's tables as `store.NAME`, read-only. A home with no warehouse reads as empty."""
    if not home.database.exists():
        with session() as connection:
            connection.execute(f"ATTACH ':memory:' AS store; USE store; {SCHEMA}; USE memory")
            yield connection
        return
    with locked(home.work / "warehouse.lock", OTHER_USER), session() as connection:
        _attach(connection, home, read_only=True)
        yield connection


@contextmanager
def writing(home: Home) -> Iterator[Connection]:
    """One transaction: all of it is stored, or none."""
    with locked(home.work / "warehouse.lock", OTHER_USER), session() as connection:
        if not home.database.exists():
            _create(home)
        _attach(connection, home, read_only=False)
        connection.begin()
        try:
            yield connection
        except BaseException:
            with suppress(duckdb.Error):
                connection.rollback()
            raise
        connection.commit()


def new_entry(connection: Connection) -> int:
    (entry,) = one_row(connection, "SELECT coalesce(max(entry), 0) + 1 FROM store.entries")
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    connection.execute("INSERT INTO store.entries VALUES (?, ?, ?)", [entry, uuid.uuid4().hex, now])
    return int(entry)


def _create(home: Home) -> None:
    """Built aside, because a half-created DuckDB file cannot be opened again."""
    aside = fresh_folder(home.work / "new-warehouse") / home.database.name
    with session() as connection:
        connection.execute(f"ATTACH {literal(aside)} AS store; USE store; {SCHEMA}; CHECKPOINT store")
    move_into_place(aside, home.database)


def _attach(connection: Connection, home: Home, read_only: bool) -> None:
    statement = f"ATTACH {literal(home.database)} AS store (READ_ONLY {read_only})"
    # Our own processes queue on the lock file; this waits for others, such as a DuckDB shell.
    for second in range(PATIENCE_SECONDS + 1):
        try:
            connection.execute(statement)
            break
        except duckdb.IOException as error:
            if "Could not set lock" not in str(error) or second == PATIENCE_SECONDS:
                raise
            if second == 0:
                log.warning("Waiting for another program to close %s...", home.database)
            time.sleep(1)
    (version,) = one_row(connection, "SELECT version FROM store.format")
    if version != FORMAT_VERSION:
        raise OperationError(
            f"{home.database} has format {version}, and this Prognoz reads format {FORMAT_VERSION}: "
            "upgrade Prognoz"
        )
