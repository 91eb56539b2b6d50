import os
import signal
from pathlib import Path

import pytest

from tests.flows.servers import Api, running
from tests.support import COMMAND, epidemic, free_port, manifest, prognoz, run_ids, wait_until
from tests.web import Answer


def processes_marked(mark):
    """Those that inherited the mark in their environment: all that `serve` started, however deep."""
    found = []
    for environ in Path("/proc").glob("[0-9]*/environ"):
        try:
            found += [environ.parent.name] if mark.encode() in environ.read_bytes() else []
        except OSError:
            continue
    return found


def test_serve_fires_the_schedule_answers_a_correction_and_stops_whole(home, tmp_path, website):
    home.mkdir()
    url = website.serve("/a.csv", Answer(epidemic().to_csv(index=False).encode()))
    (home / "prognoz.toml").write_text(f"[sources.flu]\nurl = '{url}'\n[schedule]\ncron = '* * * * *'")
    port, log, mark = free_port(), tmp_path / "serve.log", f"served-{tmp_path}"
    api = Api(f"http://127.0.0.1:{port}/api")
    quick = {"PREFECT_RUNNER_POLL_FREQUENCY": "1", "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "2"}
    environment = os.environ | quick | {"MARK": mark, "PREFECT_HOME": str(tmp_path / "prefect")}
    with running(*COMMAND, "serve", "--home", home, "--port", port, log=log, env=environment) as serve:
        wait_until(api.is_up, "the server")
        (run, *_) = wait_until(lambda: api.finished("prognoz-daily", home), "a scheduled run")
        assert (run["state_type"], run["auto_scheduled"]) == ("COMPLETED", True), log.read_text()
        assert "already being served" in prognoz("serve", "--home", home, expect=1).stderr

        website.serve("/a.csv", Answer(status=404))  # from now on only the corrections flow can publish
        flags = ("--region", "North", "--date", "2021-03-10", "--cases", 1, "--reason", "r", "--home", home)
        assert "has been told" in prognoz("correct", *flags).stderr
        wait_until(lambda: manifest(home)["revision"] == 2, "the revision")
        assert any(not run["auto_scheduled"] for run in api.runs("prognoz-corrections", home))

        serve.send_signal(signal.SIGTERM)
        assert serve.wait(90) == 0
    wait_until(lambda: not processes_marked(mark), "the children to end", 10)
    assert not api.is_up() and len(run_ids(home)) == 2


@pytest.mark.xdist_group("prefect")
def test_serve_uses_a_given_server_and_leaves_it_running_on_ctrl_c(api, home, tmp_path):
    home.mkdir()
    (home / "prognoz.toml").write_text("[sources.flu]\nurl = 'never-fetched.csv'")

    def deployed():
        return [d for d in api.post("deployments/filter") if d["parameters"].get("home") == str(home)]

    with running(*COMMAND, "serve", "--home", home, log=tmp_path / "serve.log") as serve:
        wait_until(lambda: len(deployed()) == 4, "the deployments")
        serve.send_signal(signal.SIGINT)
        assert serve.wait(90) == 0
    assert api.is_up() and not (home / "work" / "server.log").exists()
    assert "Traceback" not in (tmp_path / "serve.log").read_text()


def test_a_bad_schedule_is_refused_before_anything_starts(home):
    assert "not a cron schedule" in prognoz("serve", "--cron", "daily", "--home", home, expect=2).stderr
