"""`summary.csv`: the daily forecasts for people with a spreadsheet."""

import codecs
import shutil
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa

from warehouse.published.parquet import row_groups, table_path
from warehouse.published.schemas import SCHEMAS
from warehouse.sql import literal, parquet, session, spreadsheet_text

SUMMARY = "summary.csv"
LEVELS = {"median": 0.5, "low_50": 0.25, "high_50": 0.75, "low_90": 0.05, "high_90": 0.95}


def write_summary(folder: Path) -> None:
    levels = ", ".join(f"{name}::DECIMAL(18, 2) AS {name}" for name in LEVELS)
    shown = ", ".join(f"{spreadsheet_text(text)} AS {text}" for text in ("source", "region", "region_name"))
    body = folder / "summary.partial"
    with session() as connection:
        connection.register("days", _by_day(folder))
        connection.execute(f"""
            CREATE TEMP TABLE places AS
            SELECT row_number() OVER (ORDER BY region) AS place, region AS code,
                run_id, origin, {shown}, status
            FROM {parquet(table_path(folder, "estimates"))};

            CREATE TEMP TABLE numbers AS
            SELECT place, date, target, {levels}, modelled_only FROM days JOIN places ON code = days.region;

            COPY (
                SELECT run_id, source, region, origin, region_name, status, date, target, {", ".join(LEVELS)},
                    if(modelled_only, 'modelled only', NULL) AS note
                FROM numbers JOIN places USING (place) ORDER BY place, target, date
            ) TO {literal(body)} (FORMAT csv, HEADER, NEW_LINE '\\r\\n')""")
    with (folder / SUMMARY).open("wb") as summary, body.open("rb") as rows:
        summary.write(codecs.BOM_UTF8)  # without it Excel misreads Cyrillic
        shutil.copyfileobj(rows, summary)
    body.unlink()


def merge_summaries(folders: Sequence[Path], into: Path) -> None:
    with (into / SUMMARY).open("wb") as merged:
        for index, folder in enumerate(folders):
            with (folder / SUMMARY).open("rb") as part:
                if index:
                    part.readline()
                shutil.copyfileobj(part, merged)


def _by_day(folder: Path) -> pa.Table:
    """One row for each region, target and day. A day's quantiles stand together: no need to group."""

    def side_by_side(rows: pa.Table) -> pa.Table:
        quantile, value = rows["quantile"].to_numpy(), rows["value"].to_numpy()
        days = rows.select(["region", "target", "date", "modelled_only"]).take(
            np.flatnonzero(quantile == 0.5)
        )
        for name, level in LEVELS.items():
            days = days.append_column(name, [value[quantile == level]])
        return days

    groups = row_groups(folder, "forecasts", without=("run_id", "source", "origin", "model", "horizon"))
    return pa.concat_tables(map(side_by_side, chain([SCHEMAS["forecasts"].empty_table()], groups)))
