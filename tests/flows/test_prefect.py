"""The flows against a real Prefect server."""

import json
import os
import subprocess
import sys

import pytest

from tests.flows.servers import running
from tests.support import (
    ROOT,
    cli,
    epidemic,
    free_port,
    latest,
    manifest,
    prognoz,
    real,
    run_ids,
    saved,
    wait_until,
)
from tests.web import Answer

pytestmark = pytest.mark.xdist_group("prefect")
PREFECT = [sys.executable, "-m", "prefect", "--no-prompt"]


def test_the_hospital_file_goes_through_the_flow_and_gives_the_direct_runs_values(api, home, tmp_path):
    file = real("moh/hospital/2020-04-17.csv.gz")
    done = prognoz("run", file, "--home", home)
    assert "Ternopil" in done.stdout and str(home / "published" / "latest") in done.stdout
    assert len(done.stderr.splitlines()) <= 2
    (run,) = api.finished("prognoz-daily", home)
    assert run["state_type"] == "COMPLETED"
    (artifact,) = api.of_run("artifacts", run)
    assert len(json.loads(artifact["data"])) == 26
    steps = {"ingest", "plan-run", "fit-pooled", "forecast-batch", "finish-run", "show-in-latest"}
    wait_until(
        lambda: steps == {t["name"].rpartition("-")[0] for t in api.of_run("task_runs", run)}, "tasks", 60
    )
    cli(tmp_path / "direct", "run", file, "--direct")
    assert latest(home, "forecasts").equals(latest(tmp_path / "direct", "forecasts"))


def test_a_failed_source_fails_the_flow_run_after_the_others_publish(api, home, website):
    good = website.serve("/good.csv", Answer(epidemic().to_csv(index=False).encode()))
    gone = website.serve("/gone.csv", Answer(status=404))
    done = prognoz(
        "run", *(url.replace("//", "//me:s3cret@") for url in (gone, good)), "--home", home, expect=1
    )
    assert len(latest(home, "estimates")) == 3
    (run,) = api.finished("prognoz-daily", home)
    assert run["state_type"] == "FAILED" and "404" in run["state"]["message"]
    logs = api.post("logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
    assert any("stored in source custom" in line["message"] for line in logs)
    assert "s3cret" not in json.dumps([run, logs, api.of_run("task_runs", run), done.stdout, done.stderr])


def test_a_server_that_does_not_answer_is_named(home, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{free_port()}/api")
    file = saved(epidemic(), tmp_path / "a.csv")
    assert "--direct" in prognoz("run", file, "--home", home, expect=1).stderr
    assert "prognoz run --no-fetch" in prognoz("ingest", file, "--home", home).stderr


def test_prefect_yaml_deploys_flows_that_a_worker_runs(api, home, tmp_path):
    def prefect(*arguments):
        environment = os.environ | {"PROGNOZ_HOME": str(home)}
        done = subprocess.run(
            [*PREFECT, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr

    home.mkdir()
    file = saved(epidemic(), home / "cases.csv")
    (home / "prognoz.toml").write_text("[sources.flu]\nurl = 'cases.csv'")
    api.post("work_pools/", name="prognoz", type="process")
    prefect("deploy", "--all")
    deployed = {deployment["name"]: deployment for deployment in api.post("deployments/filter")}
    schedule = deployed["daily"]["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"]) == ("0 10 * * *", "Europe/Kyiv")
    assert str(ROOT) not in json.dumps(deployed)

    def start(name, **parameters):
        api.post(
            f"deployments/{deployed[name]['id']}/create_flow_run",
            parameters=parameters,
            state={"type": "SCHEDULED"},
        )

    def completed(flow):
        runs = wait_until(lambda: api.finished(flow, home), flow)
        assert {run["state_type"] for run in runs} == {"COMPLETED"}, (tmp_path / "worker.log").read_text()

    quick = os.environ | {"PREFECT_WORKER_QUERY_SECONDS": "1"}
    with running(
        *PREFECT, "worker", "start", "--pool", "prognoz", log=tmp_path / "worker.log", env=quick, cwd=tmp_path
    ):
        start("daily")
        completed("prognoz-daily")
        flags = ("--region", "North", "--date", "2021-03-10", "--cases", 1, "--reason", "r", "--home", home)
        assert "has been told" in prognoz("correct", *flags).stderr
        span = {"first_origin": "2021-03-01", "last_origin": "2021-03-01"}
        start("backfill", **span)
        start("backtest", file=str(file), out=str(tmp_path / "out.parquet"), **span)
        wait_until(lambda: manifest(home)["revision"] == 2, "the revision")
        for flow in ("corrections", "backfill", "backtest"):
            completed(f"prognoz-{flow}")
    assert manifest(home)["carried_over"] == ["South", "West"]
    assert len(run_ids(home)) == 3 and (tmp_path / "out-scores.parquet").exists()
