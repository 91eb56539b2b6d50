import gzip
import io
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from tests.warehouse.tables import CASES, column, day, read, series, table
from warehouse.errors import CutShortError, EmptyFileError, InputError

CLEAN = table()
TOTALS = "zvit_date,registration_area,total_confirm,total_death\n"


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def parquet(**changes):
    return pd.read_csv(io.StringIO(CLEAN)).assign(**changes).to_parquet()


SHEET = [["Report"], [], ["Область", "Дата", "Випадки"]] + [
    ["Lviv", datetime.fromisoformat(str(day(offset))), float(count)] for offset, count in enumerate(CASES)
]
FORMS = {
    "no last line end": CLEAN.rstrip(),
    "titles": "Cases by day\nRegion:,Lviv\nDate,2021-04-01\n\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("980\n", "980\n\n   \n,,\n") + ",,\n\n",
    "totals row": CLEAN + f"Всього,,{sum(CASES)}\n",
    "dated totals row": CLEAN + f"Total,{day(9)},{sum(CASES)}\n",
    "unlabelled sums": CLEAN + f",,{sum(CASES)}\n",
    "footnote": CLEAN + "Source: the ministry",
    "units": "region,date,cases\nname,day,people\n" + series(),
    "separator after rows only": "region,date,cases\n" + series().replace("\n", ",\n"),
    "separator after header only": ("region,date,cases,\n" + series()).rstrip(),
    "omitted blank cells": "region,date,cases,comment\n" + series().replace("980", "980,late"),
    "spaces and quotes": CLEAN.replace(",", ", ").replace("980", '"980"'),
    "prepared rows": CLEAN + "Lviv,2031-01-01,\n",
    "gz": gzip.compress(CLEAN.encode()),
    "zip": zipped(**{"a.csv": CLEAN, "__MACOSX/._a.csv": "\0", "read me": "Hello", "b.pdf": "%PDF-1"}),
    "xlsx": workbook(notes=[["About"]], data=SHEET),
    "parquet": parquet(),
    "typed parquet": parquet(
        region=lambda frame: frame.region.astype("category"),
        date=lambda frame: pd.to_datetime(frame.date).dt.tz_localize("Europe/Kyiv"),
        cases=lambda frame: frame.cases.astype(float),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_as_the_clean_file(tmp_path, form):
    reading = read(tmp_path, FORMS[form])
    assert reading.rows.to_pylist() == [
        {"region": "UA-46", "date": day(offset), "days": 1, "cases": count}
        for offset, count in enumerate(CASES)
    ]
    assert reading.set_aside == ()


def test_lines_are_those_of_the_file(tmp_path):
    rows = series().replace("\n", ",\n").replace("1350,", '1350,"two\nlines"\n').replace("760", "1,760,")
    reading = read(
        tmp_path, "Title\nregion,date,cases,comment\n" + rows.replace("1,760,", "1,760,x").replace("990", "x")
    )
    assert [(row.line, row.cause[:10]) for row in reading.set_aside] == [
        (10, "more cells"),
        (14, "cases 'x' "),
    ]


def test_a_stored_fraction_is_not_thousands(tmp_path):
    for saved, line in (
        (workbook(data=[*SHEET, ["Lviv", str(day(10)), 1.234]]), 14),
        (parquet(cases=[*[500] * 9, 1.234]), 10),
    ):
        assert [row.line for row in read(tmp_path, saved).set_aside] == [line]


def test_a_parquet_column_of_nulls(tmp_path):
    assert column(read(tmp_path, parquet(deaths=None)), "deaths") == [None] * 10


@pytest.mark.parametrize(
    ("content", "source"),
    [("", None), ("\n \n", None), (zipped(), None), (TOTALS, "moh-totals"), (TOTALS[:-1], "moh-totals")],
)
def test_empty_files(tmp_path, content, source):
    with pytest.raises(EmptyFileError, match=r"my\.csv.*columns.*date") as caught:
        read(tmp_path, content)
    assert caught.value.source == source


LONG = TOTALS + "".join(f"2021-03-08,Сумська,{count},0\n" for count in range(2000))
CUTS = {
    "gz": (gzip.compress(LONG.encode())[:2000], "moh-totals"),
    "zip": (zipped(a=LONG)[:2000], "moh-totals"),
    "row": (LONG[:-3], "moh-totals"),
    "letter": (LONG.encode()[:-9], "moh-totals"),
    "quote": (CLEAN + 'Lviv,2021-03-18,"12', "custom"),
    "name": (CLEAN + "Sumy", "custom"),
    "parquet": (parquet()[:-20], None),
}


@pytest.mark.parametrize("cut", CUTS)
def test_files_cut_short(tmp_path, cut):
    with pytest.raises(CutShortError, match="cut short") as caught:
        read(tmp_path, CUTS[cut][0])
    assert caught.value.source == CUTS[cut][1]


REFUSED = {
    "HTML": "<!DOCTYPE html>\n<html>region,date,cases",
    "JSON": '[{"region": "Lviv"}]',
    "old .xls": b"\xd0\xcf\x11\xe0" + bytes(99),
    "not a table": bytes(range(256)),
    "several tables": zipped(a=CLEAN, b=CLEAN),
    "damaged": gzip.compress(CLEAN.encode())[:-8] + bytes(8),
    "workbook is damaged": zipped(**{"xl/workbook.xml": "<"}),
    "line 4: a quote is left open": "region,date,cases,comment\n"
    + series().replace("\n", ",\n").replace("980,", '980,"a'),
    "lacks the columns region, date, cases": "a,b\n1,2\n",
    "lacks the column new_death": "zvit_date,registration_area,new_confirm\n2021-03-08,Сумська,1\n",
    "two columns are called": "region,date,cases,Cases\nLviv,2021-03-08,1,2\n",
    "not single values": parquet(cases=[[1]] * 10),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(tmp_path, cause):
    with pytest.raises(InputError, match=rf"my\.csv.*{cause}"):
        read(tmp_path, REFUSED[cause])
