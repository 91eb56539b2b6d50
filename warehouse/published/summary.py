"""`summary.csv`: the daily forecasts for people with a spreadsheet."""

import codecs
import shutil
from collections.abc import Sequence
from pathlib import Path

from warehouse.published.parquet import table_path
from warehouse.sql import literal, parquet, session, spreadsheet_text

SUMMARY = "summary.csv"
LEVELS = {"median": 0.5, "low_50": 0.25, "high_50": 0.75, "low_90": 0.05, "high_90": 0.95}


def write_summary(folder: Path) -> None:
    levels = ", ".join(
        f"round(any_value(value) FILTER (quantile = {q}), 2) AS {n}" for n, q in LEVELS.items()
    )
    body = folder / "summary.partial"
    with session() as connection:
        connection.execute(f"""
            COPY (
                SELECT run_id, shown_source AS source, shown_region AS region, origin, region_name, status,
                    date, target, {", ".join(LEVELS)}, if(modelled_only, 'modelled only', NULL) AS note
                FROM (
                    SELECT region, target, date, modelled_only, {levels}
                    FROM {parquet(table_path(folder, "forecasts"))}
                    WHERE quantile IN ({", ".join(map(str, LEVELS.values()))}) GROUP BY ALL
                ) JOIN (
                    SELECT region, run_id, origin, status, {spreadsheet_text("source")} AS shown_source,
                        {spreadsheet_text("region")} AS shown_region,
                        {spreadsheet_text("region_name")} AS region_name
                    FROM {parquet(table_path(folder, "estimates"))}
                ) USING (region) ORDER BY shown_region, target, date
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
