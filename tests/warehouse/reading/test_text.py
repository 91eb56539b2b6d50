import pytest

from tests.warehouse.tables import column, read, table, write
from warehouse.errors import InputError
from warehouse.reading.text import read_text

UKRAINIAN, WESTERN = "Івано-Франківський район", "São João"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [(UKRAINIAN, each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1251")]
    + [(name, "cp1252") for name in (WESTERN, "Île-de-France", "Córdoba", "Åland")],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, name, encoding, end):
    text = table(region=name)
    saved = text.replace("\n", end).encode(encoding)
    assert read_text(write(tmp_path, saved)) == text
    assert set(column(read(tmp_path, saved), "region")) == {name}


def test_a_code_page_is_noticed_far_into_the_file(tmp_path):
    text = table() + "\n" * 600_000 + f"{UKRAINIAN},2021-03-09,5\n"
    assert column(read(tmp_path, text.encode("cp1251")), "cases", UKRAINIAN) == [5]


def test_another_encoding_must_be_named(tmp_path):
    saved = table(region="Львівська").encode("koi8-u")
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(tmp_path, saved)
    assert set(column(read(tmp_path, saved, encoding="koi8-u"), "region")) == {"UA-46"}
    with pytest.raises(InputError, match="'klingon' is unknown"):
        read(tmp_path, saved, encoding="klingon")


def test_damaged_utf8_is_not_taken_for_a_code_page(tmp_path):
    with pytest.raises(InputError, match="line 12"):
        read(tmp_path, table(region="Львів").encode() + b"Caf\xe9,2021-03-09,1\n")


def test_text_copied_from_a_page(tmp_path):
    assert read_text(write(tmp_path, "```toml\ndays\xa0= 7\n```\n")).strip() == "days = 7"


@pytest.mark.parametrize("name", ["absent", "."])
def test_unreadable_path(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / name)
