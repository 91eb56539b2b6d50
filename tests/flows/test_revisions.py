"""What gets published again, what is carried over, and where `latest` points."""

import shutil
from datetime import date, timedelta

import pandas as pd
import pytest

from tests.support import cli, epidemic, latest, manifest, query, real, run_ids, saved

AGAIN = ("run", "--no-fetch", "--direct")


def run_hospital(home, day, *flags):
    cli(
        home,
        "run",
        real(f"moh/hospital/2020-04-{day}.csv.gz"),
        "--released",
        f"2020-04-{day}",
        "--direct",
        *flags,
    )


def values(table):
    return table.drop(columns="run_id").sort_values(
        ["region", "target", "horizon", "quantile"], ignore_index=True
    )


@pytest.fixture
def started(home, tmp_path):
    cli(home, "run", saved(epidemic(), tmp_path / "all.csv"), "--direct")
    return home


def test_a_correction_recomputes_its_region_and_the_nation_and_carries_the_rest(home):
    run_hospital(home, 17)
    before, first = latest(home, "forecasts"), manifest(home)
    kept = {f.name: f.read_bytes() for f in (home / "published" / "latest").iterdir()}
    cli(home, "correct", "--region", "Lviv", "--date", "2020-04-14", "--cases", 30, "--reason", "Late report")
    cli(home, *AGAIN)

    second, after = manifest(home), latest(home, "forecasts")
    assert (second["revision"], second["previous_run_id"]) == (2, first["run_id"])
    assert set(after.run_id) == {second["run_id"]}
    moved = set(values(after).region[values(after).value != values(before).value])
    assert moved == set(after.region) - set(second["carried_over"]) == {"UA-46", "UKR"}
    changes = latest(home, "changes")
    inputs = changes[changes.kind == "input"].set_index("region")
    assert (inputs.new["UA-46"], inputs.change["UKR"]) == (30, inputs.change["UA-46"])
    assert set(changes.region[changes.kind == "forecast"]) == moved
    assert kept == {f.name: f.read_bytes() for f in (home / "published" / "runs" / first["run_id"]).iterdir()}
    assert query(home, "SELECT DISTINCT run_id FROM issued_weekly") == [[first["run_id"]]]

    cli(home, "correct", "--withdraw", 1)
    cli(home, *AGAIN)
    pd.testing.assert_frame_equal(values(latest(home, "forecasts")), values(before))


def test_a_new_release_lists_the_past_values_that_it_revised(home):
    run_hospital(home, 13)
    run_hospital(home, 15)
    sql = "SELECT old, new FROM changes WHERE region = 'UKR' AND date = '2020-04-10' AND target = 'cases'"
    assert query(home, sql) == [["340.0", "406.0"]]


def test_the_same_input_stores_and_publishes_nothing(started, tmp_path):
    runs, shown = run_ids(started), manifest(started)
    assert "nothing new was published" in cli(started, "run", tmp_path / "all.csv", "--direct").stdout
    assert query(started, "SELECT count(*) FROM releases") == [["1"]]
    cli(started, "run", saved(epidemic()[::-1], tmp_path / "reordered.csv"), "--direct")
    assert (run_ids(started), manifest(started)) == (runs, shown)


def test_other_settings_recompute_everything_and_a_population_only_its_region(started):
    (started / "prognoz.toml").write_text("[populations]\nNorth = 100_000")
    cli(started, *AGAIN)
    assert manifest(started)["carried_over"] == ["South", "West"]
    (started / "prognoz.toml").write_text("[forecast]\nhorizon_days = 10\nmembers = 5")
    cli(started, *AGAIN)
    assert (manifest(started)["revision"], manifest(started)["carried_over"]) == (3, [])
    assert (latest(started, "forecasts").horizon.max(), latest(started, "members").member.max()) == (10, 4)


def test_an_as_of_run_equals_the_run_of_that_day_and_leaves_latest_alone(tmp_path):
    then, now = tmp_path / "then", tmp_path / "now"
    for day in (13, 15):
        run_hospital(then, day)
    for day in (17, 13, 15):
        run_hospital(now, day)
    assert manifest(now)["origin"] == "2020-04-17"
    shown = manifest(now)
    cli(now, *AGAIN, "--as-of", "2020-04-15")
    assert manifest(now) == shown
    replayed = pd.read_parquet(now / "published" / "runs" / run_ids(now)[0] / "weekly.parquet")
    pd.testing.assert_frame_equal(values(replayed), values(latest(then, "weekly")), check_exact=True)
    assert query(now, "SELECT DISTINCT origin FROM weekly", "--as-of", "2020-04-16") == [["2020-04-15"]]
    assert "no release from 2020-04-01" in cli(now, *AGAIN, "--as-of", "2020-04-01", expect=2).stderr


def test_a_selection_does_not_take_regions_out_of_latest(started):
    assert "stays" in cli(started, *AGAIN, "--region", "north").stdout
    assert len(latest(started, "estimates")) == 3
    assert len(run_ids(started)) == 2


def test_a_held_release_leaves_the_forecast_in_place(started, tmp_path):
    shown = manifest(started)
    cli(started, "run", saved(epidemic().assign(cases=0), tmp_path / "zeros.csv"), "--direct", expect=2)
    assert manifest(started) == shown


def test_a_backfill_publishes_earlier_origins_and_the_next_run_scores_them(started):
    shown = manifest(started)
    cli(started, "backfill", "--from", "2021-02-22", "--to", "2021-03-01", "--every", 7, "--direct")
    assert manifest(started) == shown
    assert [name[:10] for name in run_ids(started)] == ["2021-02-22", "2021-03-01", "2021-03-15"]

    cli(started, *AGAIN, "--model", "seir-u")
    scores = latest(started, "scores").query("region == 'North' and target == 'cases'")
    assert list(zip(scores.origin.map(str), scores.horizon, strict=True)) == [
        *(("2021-02-22", horizon) for horizon in (1, 2, 3)),
        *(("2021-03-01", horizon) for horizon in (1, 2)),
    ]
    cases = epidemic().query("region == 'North'").set_index("date").cases
    assert list(scores.observed) == [cases[end - timedelta(6) : end].sum() for end in scores.week_end]


def test_a_forecast_made_before_a_long_pause_is_still_scored(home, tmp_path):
    file = saved(epidemic(days=150), tmp_path / "a.csv")
    cli(home, "run", file, "--direct", "--origin", "2020-12-07")
    cli(home, *AGAIN)
    assert query(home, "SELECT origin, count(*) FROM scores GROUP BY origin") == [["2020-12-07", "24"]]


def test_a_run_after_the_warehouse_was_restored_trusts_nothing_newer(started, tmp_path):
    shutil.copy(started / "warehouse.duckdb", tmp_path / "backup")
    for region in ("North", "South"):
        shutil.copy(tmp_path / "backup", started / "warehouse.duckdb")
        cli(started, "correct", "--region", region, "--date", "2021-03-10", "--cases", 1, "--reason", "r")
        cli(started, *AGAIN)
    assert manifest(started)["carried_over"] == []


def test_a_home_copied_with_its_links_followed_goes_on_publishing(started, tmp_path):
    copy = shutil.copytree(started, tmp_path / "copy", symlinks=False)
    cli(copy, *AGAIN, "--model", "seir-u")
    assert manifest(copy)["revision"] == 2


def test_prune_spares_first_issues_unless_told_and_never_takes_latest(started):
    for flags in [("--origin", "2021-03-01"), ("--origin", "2021-03-01", "--model", "seir-u")]:
        cli(started, *AGAIN, *flags)
    first, revised, newest = run_ids(started)
    assert cli(started, "prune", "--before", date.today(), "--dry-run").stdout.split() == [revised]
    assert len(run_ids(started)) == 3
    cli(started, "prune", "--before", date.today())
    assert run_ids(started) == [first, newest]
    cli(started, "prune", "--before", date.today(), "--first-issued")
    assert run_ids(started) == [newest]
