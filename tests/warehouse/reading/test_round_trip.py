"""Whatever table we write, in any supported form, reads back the same."""

import csv
import gzip
import io

import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.warehouse.tables import day, read

PLACES = {
    "UA-46": "Львівська обл.",
    "UA-30": "Kiev",
    "UA-32": "Київська",
    'Ward "7", north': 'Ward "7", north',
}
NUMBERS = [str, "{:,}".format, "{}.0".format, "{},00".format, lambda count: f"{count:,}".replace(",", " ")]


@st.composite
def tables(draw):
    # The 13th of a month settles day and month.
    offsets = range(5, 5 + draw(st.integers(1, 5)))
    regions = draw(st.lists(st.sampled_from(sorted(PLACES)), min_size=2, unique=True))
    counts = st.integers(-50, 3_000_000)
    return [
        {
            "region": region,
            "date": day(offset),
            "days": 1,
            "cases": draw(counts),
            "deaths": draw(st.none() | counts),
        }
        for region in sorted(regions)
        for offset in offsets
    ]


def as_text(draw, frame):
    number, blank = draw(st.sampled_from(NUMBERS)), draw(st.sampled_from(["", "NA", "-"]))
    pattern = draw(st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y"]))

    def cell(value):
        if value is None or isinstance(value, str):
            return value or blank
        return number(value) if isinstance(value, int) else value.strftime(pattern)

    rows = [list(frame), *([*map(cell, row)] for row in frame.itertuples(index=False))]
    rows.insert(draw(st.integers(0, len(rows))), [])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows([["Звіт, daily"]] * draw(st.integers(0, 2)) + rows)
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"])))


def as_workbook(draw, frame):
    buffer = io.BytesIO()
    frame.to_excel(buffer, index=False, startrow=draw(st.integers(0, 2)), startcol=draw(st.integers(0, 2)))
    return buffer.getvalue()


@settings(
    max_examples=150, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
@given(tables(), st.data())
def test_any_form_reads_back_the_same(tmp_path, rows, data):
    draw = data.draw
    frame = (
        pd.DataFrame(draw(st.permutations(rows)), dtype=object).drop(columns="days").assign(extra="so; so")
    )
    frame["region"] = frame["region"].map(PLACES)
    frame = frame[draw(st.permutations(list(frame)))]
    ukrainian = {"region": "Область", "date": "Дата", "cases": "Випадки", "deaths": "Смерті"}
    frame = frame.rename(columns=draw(st.sampled_from([str, str.upper, ukrainian])))
    save = draw(
        st.sampled_from([as_text, as_text, as_text, as_workbook, lambda _, frame: frame.to_parquet()])
    )
    pack = draw(st.sampled_from([bytes, gzip.compress]))
    reading = read(tmp_path, pack(save(draw, frame)), running_totals=False)
    assert (reading.rows.to_pylist(), reading.set_aside) == (rows, ())
