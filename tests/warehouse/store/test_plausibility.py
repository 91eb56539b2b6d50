import gzip
import hashlib

import pytest

from tests.support import cli, epidemic, query, real, saved

TOTAL = "SELECT sum(cases) FROM observations WHERE region = 'UKR'"


def test_the_real_partial_release_is_held_and_the_next_one_goes_in(home):
    partial = real("moh/partial/2021-05-05.csv.gz")
    done = cli(home, "ingest", *sorted(partial.parent.iterdir()), expect=2)
    assert "8 of 25 regions are missing" in done.stderr
    assert query(home, "SELECT status FROM releases") == [["accepted"], ["held"], ["accepted"]]
    assert query(home, TOTAL) == [[str(2_097_024 - 2_069_537)]]
    assert (
        home / "raw" / hashlib.sha256(partial.read_bytes()).hexdigest()
    ).read_bytes() == partial.read_bytes()


def test_force_accepts_a_held_release_and_records_why_it_was_doubted(home):
    cli(home, "ingest", real("moh/partial/2021-04-30.csv.gz"))
    for _ in range(2):
        cli(home, "ingest", real("moh/partial/2021-05-05.csv.gz"), expect=2)
    cli(home, "ingest", real("moh/partial/2021-05-05.csv.gz"), "--force")
    releases = query(home, "SELECT status, reason[:7] FROM releases WHERE release_id > 1")
    assert releases == [["held", "8 of 25"], ["accepted", "forced:"]]
    assert query(home, "SELECT max_by(cases, date) FROM running_totals WHERE region = 'UKR'") == [["1427216"]]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda lines: lines[:1], "no rows"),
        (lambda lines: lines[: len(lines) // 2], "fall from"),
        (lambda lines: [*lines[:-1], lines[-1][:25]], "cut"),
        (lambda lines: lines + lines[1:], "jump from"),
        (lambda lines: [line for line in lines if "Тернопільська" not in line], "UA-61"),
    ],
)
def test_a_spoiled_release_is_held_whole(home, tmp_path, spoil, cause):
    cli(home, "ingest", real("moh/hospital/2020-04-13.csv.gz"))
    lines = gzip.decompress(real("moh/hospital/2020-04-15.csv.gz").read_bytes()).decode().splitlines(True)
    (tmp_path / "spoiled.csv").write_text("".join(spoil(lines)))
    assert cause in cli(home, "ingest", tmp_path / "spoiled.csv", expect=2).stderr
    assert query(home, TOTAL) == [["3102"]]
    assert query(home, "SELECT file FROM releases WHERE status = 'held'") == [["spoiled.csv"]]


def test_an_older_release_with_no_date_does_not_replace_a_newer_one(home):
    cli(home, "ingest", real("moh/hospital/2020-04-17.csv.gz"))
    assert "--released" in cli(home, "ingest", real("moh/hospital/2020-04-15.csv.gz"), expect=2).stderr
    assert query(home, TOTAL) == [["4662"]]


@pytest.mark.parametrize("text", ["", "region,date,cases\n", "colour,size\nred,4\n"])
def test_an_empty_or_unknown_first_file_stores_nothing(home, tmp_path, text):
    (tmp_path / "file.csv").write_text(text)
    assert "cases" in cli(home, "ingest", tmp_path / "file.csv", expect=2).stderr
    assert not (home / "raw").exists()
    assert not (home / "warehouse.duckdb").exists()


def test_a_custom_source_may_be_amended_in_part_but_not_rescaled_whole(home, tmp_path):
    table = epidemic()
    cli(home, "ingest", saved(table, tmp_path / "all.csv"))
    cli(home, "ingest", saved(table.assign(cases=table.cases * 2), tmp_path / "twice.csv"), expect=2)
    cli(home, "ingest", saved(table.assign(cases=table.cases // 3), tmp_path / "third.csv"), expect=2)
    cli(home, "ingest", saved(table[:3].assign(cases=9000), tmp_path / "few.csv"))
    assert query(home, "SELECT sum(cases) FROM observations") == [[str(table.cases[3:].sum() + 27_000)]]


def test_amended_mondays_do_not_pass_for_weekly_counts(home, tmp_path):
    table = epidemic(["X"])
    cli(home, "ingest", saved(table, tmp_path / "all.csv"))
    mondays = table[7::7].assign(cases=500)
    assert "`days` column" in cli(home, "ingest", saved(mondays, tmp_path / "m.csv"), expect=2).stderr
    cli(home, "ingest", saved(mondays.assign(days=1), tmp_path / "m.csv"))
    assert query(home, "SELECT count(*), max(days) FROM observations") == [["70", "1"]]
