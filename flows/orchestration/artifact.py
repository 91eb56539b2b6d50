"""The summary that a flow run shows in Prefect's own pages."""

from prefect.artifacts import create_table_artifact

from tasks.run.publish import Published
from warehouse.published.parquet import read_records

MOST_ROWS = 300


def attach_summary(published: Published) -> None:
    estimates = read_records(published.folder, "estimates")
    estimates.sort(key=lambda row: -(row["next_week_cases"] or 0))
    rows = [
        {
            "region": row["region"],
            "name": row["region_name"],
            "status": row["status"],
            "R_eff": _rounded(row["r_eff"], 2),
            "doubling days": _rounded(row["doubling_days"], 1),
            "cases in the next 7 days": _rounded(row["next_week_cases"]),
            "90% low": _rounded(row["next_week_cases_low"]),
            "90% high": _rounded(row["next_week_cases_high"]),
        }
        for row in estimates[:MOST_ROWS]
    ]
    run = published.run
    about = f"Run `{run.run_id}`: the {len(rows)} regions with the most cases, of {len(estimates)}."
    create_table_artifact(rows, key="forecast-summary", description=" ".join([about, *published.warnings]))


def _rounded(value: float | None, digits: int | None = None) -> float | None:
    return None if value is None else round(value, digits)
