"""Reading observations out of the warehouse for a forecast."""

from dataclasses import replace
from datetime import date

import pyarrow as pa

from warehouse.sql import Connection, literal
from warehouse.store.schema import MEASURES
from warehouse.store.state import NATION, Moment, Scope, observations_sql, running_totals_sql


def observations(connection: Connection, scope: Scope, before: date, since: date | None = None) -> pa.Table:
    """Rows for `scope.regions`, unordered. `row` is a place in them, and `day` counts from `before`."""
    assert scope.regions is not None
    connection.register("batch", pa.table({"region": scope.regions, "row": range(len(scope.regions))}))
    measures = ", ".join(f"coalesce({m}::DOUBLE, 'NaN') AS {m}" for m in MEASURES)
    return connection.sql(f"""
        SELECT row, date - {literal(before)} AS day, {measures}, days
        FROM ({observations_sql(scope, since)}) JOIN batch USING (region)
        WHERE date < {literal(before)}""").to_arrow_table()


def opening_totals(connection: Connection, scope: Scope, before: date) -> dict[str, tuple[int, int]]:
    """Cases and deaths that a source of running totals had counted by its first snapshot."""
    if not scope.source.running_totals:
        return {}
    rows = connection.execute(f"""
        SELECT region, coalesce(arg_min(cases, date), 0), coalesce(arg_min(deaths, date), 0)
        FROM ({running_totals_sql(scope)}) WHERE date < {literal(before)} GROUP BY region""").fetchall()
    return {region: (cases, deaths) for region, cases, deaths in rows}


def changed_values(connection: Connection, now: Scope, then: Moment, before: date) -> pa.Table:
    """`region, date, target, old, new` for each value before `before` that differs between two moments."""
    scope = replace(now, regions=_touched_regions(connection, now, then))
    sides = [observations_sql(replace(scope, moment=moment)) for moment in (then, now.moment)]
    pairs = ", ".join(
        f"{{'target': '{field}', 'old': old.{field}::DOUBLE, 'new': new.{field}::DOUBLE}}"
        for field in (*MEASURES, "days")
    )
    differs = " OR ".join(f"old.{field} IS DISTINCT FROM new.{field}" for field in (*MEASURES, "days"))
    return connection.sql(f"""
        SELECT * FROM (
            SELECT region, date, unnest([{pairs}], recursive := true)
            FROM ({sides[0]}) old FULL JOIN ({sides[1]}) new USING (region, date)
            WHERE date < {literal(before)} AND ({differs})
        ) WHERE old IS DISTINCT FROM new AND (target <> 'days' OR old + new IS NOT NULL)
        ORDER BY region, date, target""").to_arrow_table()


def _touched_regions(connection: Connection, now: Scope, then: Moment) -> tuple[str, ...] | None:
    """The regions that anything since `then` was about; None if that cannot be narrowed down."""
    if then.as_of != now.moment.as_of:
        return None
    ours = f"source = {literal(now.source.name)}"
    rows = connection.execute(f"""
        SELECT region FROM store.facts WHERE {ours} AND entry > {then.entry}
        UNION SELECT region FROM store.corrections WHERE {ours} AND (entry > {then.entry}
            OR correction_id IN (SELECT correction_id FROM store.withdrawals WHERE entry > {then.entry}))
        """).fetchall()
    touched = tuple(region for (region,) in rows)
    return (*touched, NATION) if touched and now.source.has_national_sum else touched
