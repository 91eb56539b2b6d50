import base64
import gzip
from email.utils import formatdate
from time import time

import pytest

from tests.support import cli, epidemic, free_port, query
from tests.web import Answer
from warehouse.locations import public_name

TABLE = epidemic().to_csv(index=False).encode()
GOOD = Answer(TABLE)
ROWS = "SELECT count(*) FROM observations"


@pytest.fixture(autouse=True)
def _short_pauses(home):
    home.mkdir()
    (home / "prognoz.toml").write_text(
        "[download]\nattempts = 3\nbackoff_seconds = 0.01\ntimeout_seconds = 1"
    )


@pytest.mark.parametrize(
    "failure",
    [
        Answer(status=429),
        Answer(status=503),
        Answer(hang_up=True),
        Answer(TABLE, cut_after=TABLE.index(b"\n", 2000) + 1),
        Answer(silent_seconds=1.5),
    ],
)
def test_a_passing_failure_is_retried(home, website, failure):
    cli(home, "ingest", website.serve("/a.csv", failure, GOOD))
    assert query(home, ROWS) == [["210"]]
    assert len(website.requests) == 2


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(home, website, as_date):
    header = formatdate(time() + 3, usegmt=True) if as_date else "1"
    asked_at = time()
    cli(home, "ingest", website.serve("/a.csv", Answer(status=429, headers={"Retry-After": header}), GOOD))
    assert time() - asked_at >= 1


@pytest.mark.parametrize(
    ("answer", "attempts", "exit_code", "cause"),
    [
        (Answer(status=404), 1, 1, "404"),
        (Answer(status=500), 3, 1, "gave up after 3"),
        (Answer(status=503, headers={"Retry-After": "86400"}), 1, 1, "asks to wait"),
        (Answer(TABLE, cut_after=2000), 3, 1, "cut off"),
        (Answer(b"<!DOCTYPE html><html><body>region,date,cases</body></html>"), 1, 2, "HTML"),
        (Answer(gzip.compress(TABLE)[:-40]), 1, 2, "cut"),
        (Answer(headers={"Content-Length": 10**14}), 1, 2, "limit"),
    ],
)
def test_a_bad_answer_is_never_ingested(home, website, answer, attempts, exit_code, cause):
    assert cause in cli(home, "ingest", website.serve("/a.csv", answer), expect=exit_code).stderr
    assert len(website.requests) == attempts
    assert query(home, ROWS) == [["0"]]


def test_an_unchanged_file_is_not_downloaded_again(home, website):
    url = website.serve("/a.csv", Answer(TABLE, headers={"ETag": '"1"'}))
    cli(home, "ingest", url)
    assert "nothing stored" in cli(home, "ingest", url).stdout
    assert [headers["If-None-Match"] for *_, headers in website.requests] == [None, '"1"']
    assert query(home, "SELECT count(*) FROM releases") == [["1"]]


def test_a_publisher_going_back_to_an_earlier_file_is_followed(home, website):
    first, second = (Answer(f"region,date,cases\nX,2021-01-01,{n}\n".encode()) for n in (5, 7))
    url = website.serve("/a.csv", first, second, first)
    for expected in ("5", "7", "5"):
        cli(home, "ingest", url)
        assert query(home, "SELECT cases FROM observations") == [[expected]]


def test_credentials_reach_the_server_and_nothing_else(home, website):
    url = (
        website.serve("/a.csv", Answer(status=500), GOOD).replace("//", "//reader:s3cret@") + "?token=s3cret"
    )
    printed = cli(home, "run", url, "--direct", "--model", "seir-u").output
    printed += cli(home, "ingest", f"http://reader:s3cret@127.0.0.1:{free_port()}/?k=s3cret", expect=1).output
    assert website.requests[-1][2]["Authorization"] == f"Basic {base64.b64encode(b'reader:s3cret').decode()}"
    assert "s3cret" not in printed
    assert not [file for file in home.rglob("*") if file.is_file() and b"s3cret" in file.read_bytes()]


@pytest.mark.parametrize("secret", ["u:p@", "u:p@ss@", "u:pa/ss@", "u:p#a?s@", "token@", ""])
def test_a_public_name_has_no_secret(secret):
    assert public_name(f"https://{secret}example.org:8080/a.csv?key=1#x") == "https://example.org:8080/a.csv"
