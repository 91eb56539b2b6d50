"""DuckDB sessions and SQL literals."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from warehouse.errors import OperationError

Connection = duckdb.DuckDBPyConnection

# Past this DuckDB spills to disk, which keeps memory bounded on any number of regions.
MEMORY_LIMIT = "800MB"
STORAGE_FAILURES = (
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
    duckdb.OutOfMemoryException,
)


@contextmanager
def session() -> Iterator[Connection]:
    """An in-memory session that never downloads an extension or writes beside the user's files."""
    with tempfile.TemporaryDirectory(prefix="prognoz-") as spill:
        config: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "memory_limit": MEMORY_LIMIT,
            "temp_directory": spill,
        }
        try:
            with duckdb.connect(config=config) as connection:
                connection.execute("SET enable_progress_bar = false")
                yield connection
        except STORAGE_FAILURES as error:
            raise OperationError(
                f"storage failed, and what was stored before is unchanged: {error}"
            ) from error


def literal(value: str | Path | date | int) -> str:
    """A value as SQL text, for the places that take no bound parameter: views, ATTACH and COPY."""
    if isinstance(value, date):
        return f"DATE '{value.isoformat()}'"
    if isinstance(value, int):
        return str(value)
    return "'" + str(value).replace("'", "''") + "'"


def parquet(*paths: Path) -> str:
    """SQL that reads exactly these files, even if a folder's name looks like a pattern or a partition."""
    patterns = ["".join(f"[{c}]" if c in "*?[" else c for c in str(path)) for path in paths]
    files = ", ".join(map(literal, patterns))
    return f"read_parquet([{files}], union_by_name = true, hive_partitioning = false)"


def spreadsheet_text(column: str) -> str:
    """SQL for a text column that a spreadsheet will not take for a formula."""
    return rf"regexp_replace({column}, '^(\s*[=+@-]|[\t\r])', '''\1')"


def one_row(connection: Connection, sql: str, parameters: object = None) -> tuple[Any, ...]:
    (row,) = connection.execute(sql, parameters).fetchall()
    return row
