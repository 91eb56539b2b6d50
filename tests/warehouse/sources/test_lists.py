import pytest

from tests.warehouse.tables import day, write
from warehouse.errors import InputError
from warehouse.sources.corrections import CorrectionRow, read_corrections
from warehouse.sources.populations import read_populations
from warehouse.sources.reading import ReadOptions


def test_corrections(tmp_path):
    text = (
        "Виправлення\nДжерело;Область;Дата;Випадки;Смерті;Причина\n"
        "moh;Львівська;08.03.2021;1 234;;помилка\n\n;Kyiv;09.03.2021;Exclude;0;\n"
    )
    assert read_corrections(write(tmp_path, text.encode("cp1251")), "fixes", ReadOptions()) == [
        CorrectionRow(3, "moh", "Львівська", day(0), {"cases": 1234}, "помилка"),
        CorrectionRow(5, None, "Kyiv", day(1), {"cases": None, "deaths": 0}, None),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Sumy,2021-03-08,many,", "line 3: cases 'many' is not a number"),
        ("Sumy,2021-03-08,,", "line 3: nothing to correct"),
        ("Sumy,2021-03-08,,-1", "line 3: hospital_beds cannot be negative"),
        ("Sumy,2999-03-08,1,", "line 3: date 2999-03-08 is in the future"),
        ("Sumy,,1,", "line 3: date is missing"),
        (",2021-03-08,1,", "line 3: region is missing"),
        ("Sumy,2021-03-08,1,234,5", "line 3: more cells"),
        ("UA-46,2021-03-08,6,", "lines 2 and 3: two different corrections"),
    ],
)
def test_one_bad_correction_refuses_all(tmp_path, row, cause):
    path = write(tmp_path, f"region,date,cases,hospital_beds\nLviv,2021-03-08,5,\n{row}\n")
    with pytest.raises(InputError, match=cause):
        read_corrections(path, "fixes", ReadOptions())


def test_populations(tmp_path):
    text = "Region\tPopulation\nLviv\t2.479.400\nPoland\t38e6\nAtlantis\t12.000\nSumy\t\nTotal\t40491400\n"
    assert read_populations(write(tmp_path, text.encode("utf-16")), "people", ReadOptions()) == {
        "UA-46": 2_479_400,
        "POL": 38_000_000,
        "Atlantis": 12_000,
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("region,population\nLviv,0\n", "line 2: population cannot be 0"),
        ("region,population\nLviv,5\nLvivska,6\n", "line 3: a second, different population"),
        ("region,people\nLviv,5\n", "lacks the column population"),
        ("", "empty"),
    ],
)
def test_bad_populations(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_populations(write(tmp_path, text), "people", ReadOptions())
