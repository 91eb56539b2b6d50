import subprocess
import sys

import pycountry
import pytest

from warehouse.regions import ukraine
from warehouse.regions.column import resolve_column
from warehouse.regions.lookup import english_name, known_population, resolve, ukrainian_name

SPELLINGS = {
    "UA-46": ["Lviv", "Lvivska", "Львівська обл.", "ЛЬВІВСЬКА", "L'viv Oblast", "Lvіv", "Львiвська", "ua-46"],
    "UA-30": ["Kiev", "Kyiv", "Київ", "м. Київ", "м.Київ", "Kyiv City", "Київська міська рада"],
    "UA-32": ["Київська", "Kyivska", "Kyiv oblast", "Kiev Region", "Київська область"],
    "UA-51": ["Odessa", "Odesa", "Оdesa", "Odeska"],
    "UA-23": ["Zaporizhia", "Zaporizhzhya", "Запоріжжя", "Zaporizka"],
    "UA-68": ["Khmelnytskiy", "Khmelnytsky", "Хмельницький"],
    "UKR": ["Ukraine", "Україна", "ukr", "UA"],
    "DEU": ["Німеччина", " germany "],
    "CIV": ["Côte d’Ivoire", "Cote d'Ivoire"],
    "NAM": ["NA"],
    "US-CA": ["us-ca"],
}


@pytest.mark.parametrize("code", SPELLINGS)
def test_spellings(code):
    assert {text: resolve(text) for text in SPELLINGS[code]} == dict.fromkeys(SPELLINGS[code], code)


@pytest.mark.parametrize("text", ["Atlantis", "м. Львів", "Lviv city", "Львівський район", "UA-7", "R01"])
def test_other_places_keep_their_text(text):
    assert resolve(f" {text} ") == text
    assert english_name(text) is ukrainian_name(text) is known_population(text) is None


def test_the_table_agrees_with_iso_3166_2():
    iso = {place.code: place.name for place in pycountry.subdivisions.get(country_code="UA")}
    assert set(iso) == set(ukraine.regions()) - {"UKR"}
    assert {resolve(name): name for name in iso.values()} == iso


def test_every_shown_name_leads_back_to_its_code():
    for code in [*ukraine.regions(), *(country.alpha_3 for country in pycountry.countries)]:
        assert resolve(english_name(code)) == resolve(ukrainian_name(code) or code) == code


def test_regions_add_up_to_the_published_national_population():
    counted = set(ukraine.regions()) - {"UKR", "UA-40", "UA-43"}
    assert sum(map(known_population, counted)) == pytest.approx(41_418_700, abs=500)


@pytest.mark.parametrize(
    ("names", "codes"),
    [
        (["Georgia", "Armenia"], ["GEO", "ARM"]),
        (["Georgia", "Texas"], [None, None]),
        (["AB", "CA", "NA", "R01"], [None] * 4),
        (["CA", "GA", "PA"], [None] * 3),
        (["NA", "ZA", "BW"], ["NAM", "ZAF", "BWA"]),
        (["Poland", "Atlantis"], ["POL", None]),
        (["Odessa", "Dallas", "Austin", "Waco", "Tyler"], [None] * 5),
        (["Львівська", "A1", "A2", "A3", "A4"], ["UA-46", *[None] * 4]),
        (["Kyiv", "Kyiv City"], ["UA-32", "UA-30"]),
        (["Kyiv", "Kyiv Oblast"], ["UA-30", "UA-32"]),
    ],
)
def test_a_column_is_resolved_as_a_whole(names, codes):
    assert list(map(resolve_column(names).get, names)) == codes


def test_ukrainian_regions_need_no_country_list():
    script = (
        "import sys, warehouse.regions.lookup as l; l.resolve('Lviv'); sys.exit('pycountry' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
