"""Reading back the weekly forecasts of earlier runs."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa

from warehouse.sql import literal, parquet, session


def weekly_questions(files: Sequence[Path], regions: Sequence[str], ended_before: date) -> pa.Table:
    """One row per forecast week that has ended. `row` is the region's place in `regions`."""
    with session() as connection:
        connection.register("batch", pa.table({"region": regions, "row": range(len(regions))}))
        return connection.sql(f"""
            SELECT run_id AS forecast_run_id, model, origin, region, row, target, week_end, horizon,
                list(value ORDER BY quantile) AS quantiles
            FROM {parquet(*files)} JOIN batch USING (region) WHERE week_end < {literal(ended_before)}
            GROUP BY ALL ORDER BY region, target, origin, horizon""").to_arrow_table()
