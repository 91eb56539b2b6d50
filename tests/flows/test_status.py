from datetime import date, timedelta

import pytest

from tests.support import cli, epidemic, saved

YESTERDAY = date.today() - timedelta(days=1)


@pytest.fixture
def healthy(home, tmp_path):
    cli(home, "run", saved(epidemic(last=YESTERDAY), tmp_path / "all.csv"), "--direct")
    assert "stale" not in cli(home, "status").stdout + cli(home, "show").stdout
    return home


def test_an_empty_home_is_unhealthy(home):
    assert "no data yet" in cli(home, "status", expect=1).stdout


def test_a_held_release_is_unhealthy_until_a_good_one_follows(healthy, tmp_path):
    table = epidemic(last=YESTERDAY)
    cli(healthy, "ingest", saved(table.assign(cases=0), tmp_path / "zeros.csv"), expect=2)
    assert "zeros.csv" in cli(healthy, "status", expect=1).stdout
    cli(healthy, "ingest", saved(table[::-1], tmp_path / "good.csv"))
    cli(healthy, "status")


def test_a_correction_is_unhealthy_until_it_is_applied(healthy):
    cli(healthy, "correct", "--region", "North", "--date", YESTERDAY, "--cases", 400, "--reason", "r")
    assert "not been forecast" in cli(healthy, "status", expect=1).stdout
    cli(healthy, "run", "--no-fetch", "--direct")
    cli(healthy, "status")


def test_a_lost_published_file_is_noticed_and_the_next_run_makes_it_good(healthy):
    (healthy / "published" / "latest" / "weekly.parquet").unlink()
    assert "weekly.parquet" in cli(healthy, "status", expect=1).stdout
    cli(healthy, "run", "--no-fetch", "--direct")
    cli(healthy, "status")


def test_a_source_that_stopped_is_stale_but_a_weekly_one_gets_its_week(tmp_path):
    table = epidemic(["X"], last=date.today() - timedelta(days=8))
    for name, rows, exit_code in [("daily", table, 1), ("weekly", table[6::7], 0)]:
        ran = cli(tmp_path / name, "run", saved(rows, tmp_path / "a.csv"), "--direct")
        assert ("not a forecast for today" in ran.stdout) == bool(exit_code)
        cli(tmp_path / name, "status", expect=exit_code)
