from datetime import date

import pytest

from tests.support import real
from tests.warehouse.tables import column, day, read
from warehouse.errors import InputError
from warehouse.sources.reading import ReadOptions
from warehouse.sources.recognise import read_source

DYNAMICS = "zvit_date,registration_area,is_required_hospitalization,new_confirm,active_confirm,new_death\n"
TOTALS = "zvit_date,registration_area,total_confirm,total_death\n" + (
    "2021-03-08,Сумська,10,1\n2021-02-20,Одеська,20,0\n" * 4
)


def frame(path):
    reading = read_source(path, path.name, ReadOptions())
    assert (reading.set_aside, reading.notes) == ((), ())
    return reading.rows.to_pandas()


@pytest.mark.parametrize(
    ("released", "figures"),
    [(13, (3102, 94, 340, 273, 988)), (15, (3764, 108, 406, 287, 1150)), (17, (4662, 125, 408, 353, 1305))],
)
def test_real_hospital_files(released, figures):
    rows = frame(real(f"moh/hospital/2020-04-{released}.csv.gz"))
    assert (rows.date.max(), rows.region.nunique()) == (date(2020, 4, released - 1), 25)
    assert figures == (
        rows.cases.sum(),
        rows.deaths.sum(),
        rows.cases[rows.date == date(2020, 4, 10)].sum(),
        rows.cases[rows.region == "UA-61"].sum(),
        rows.hospital_beds[rows.date == rows.date.max()].sum(),
    )


@pytest.mark.parametrize(
    ("file", "regions", "cases"),
    [
        ("partial/2021-04-30", 25, 2_069_537),
        ("partial/2021-05-05", 17, 1_427_216),
        ("partial/2021-05-07", 25, 2_097_024),
    ],
)
def test_real_snapshots_whose_rows_differ_in_date(file, regions, cases):
    rows = frame(real(f"moh/{file}.csv.gz"))
    assert (len(rows), rows.cases.sum(), rows.date.nunique()) == (regions, cases, 1)


def test_real_first_header():
    rows = frame(real("moh/first-header/2020-05-12.csv.gz"))
    assert (rows.cases.sum(), rows.deaths.sum()) == (16_023, 425)


def test_real_settlement_snapshots():
    snapshots = [frame(path) for path in sorted(real("moh/settlement").iterdir())]
    assert [len(rows) for rows in snapshots] == [25] * 35
    assert (snapshots[0].cases.sum(), snapshots[-1].cases.sum()) == (395_439, 845_343)


def test_dynamics_are_summed_and_filled_with_zeros(tmp_path):
    rows = f"{day(0)},Київська,Так,2,9,0\n" * 2 + f"{day(2)},М. КИЇВ,Ні,5,9,1\n{day(2)},Україна,Ні,5,9,1\n"
    reading = read(tmp_path, DYNAMICS + rows)
    assert (reading.source, reading.whole_history) == ("moh", True)
    assert (column(reading, "cases", "UA-32"), column(reading, "cases", "UA-30")) == ([4, 0, 0], [0, 0, 5])
    assert reading.regions["region"].to_pylist() == ["UA-30", "UA-32"]
    assert "hospital_beds" not in reading.rows.column_names


def test_a_day_whose_only_row_is_bad_is_missing_and_a_stray_year_widens_nothing(tmp_path):
    rows = "".join(f"{day(offset)},Сумська,Ні,{'x' if offset == 3 else 1},0,0\n" for offset in range(9))
    reading = read(tmp_path, DYNAMICS + rows + "2002-03-09,Сумська,Ні,1,0,0\n")
    assert column(reading, "cases") == [1, 1, 1, None, 1, 1, 1, 1, 1]
    assert [row.line for row in reading.set_aside] == [5, 11]


@pytest.mark.parametrize("text", ["2031-03-08", "2022-03-08", "2002-03-08", "", "soon"])
def test_a_badly_dated_row_counts_but_does_not_date_the_snapshot(tmp_path, text):
    reading = read(tmp_path, TOTALS + f"{text},Сумська,5,0\n")
    assert (reading.source, reading.running_totals, reading.whole_history) == ("moh-totals", True, False)
    assert (column(reading, "cases"), column(reading, "date")) == ([80, 45], [day(0)] * 2)


@pytest.mark.parametrize("count", ["many", "", "1,234"])
def test_an_unreadable_count_never_lowers_a_total(tmp_path, count):
    reading = read(tmp_path, TOTALS + f"2021-03-08,Сумська,{count},0\n")
    assert (column(reading, "cases"), column(reading, "deaths")) == ([80, None], [0, None])
    assert [row.line for row in reading.set_aside] == [10]


def test_a_count_of_no_region_refuses_the_snapshot(tmp_path):
    with pytest.raises(InputError, match="line 10: region is missing"):
        read(tmp_path, TOTALS + "2021-03-08,,5,0\n")
