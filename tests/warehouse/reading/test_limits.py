import gzip
import subprocess
import sys

import pytest

from tests.support import ROOT
from tests.warehouse.tables import read, series, table, write
from warehouse.errors import InputError
from warehouse.reading import limits


@pytest.mark.parametrize(
    ("limit", "value", "content", "what"),
    [
        ("MAX_UNPACKED_BYTES", 150, gzip.compress(table().encode()), "bytes unpacked"),
        ("MAX_ROWS", 5, table(), "rows"),
        ("MAX_COLUMNS", 2, table(), "columns"),
        ("MAX_REGIONS", 1, table() + series(region="Sumy"), "regions"),
        ("MAX_SPAN_DAYS", 5, table(), "days"),
        ("MAX_FIELD_CHARACTERS", 20, table(region="x" * 21), "characters"),
    ],
    ids=lambda value: value if str(value).startswith("MAX") else "",
)
def test_each_limit_refuses(tmp_path, monkeypatch, limit, value, content, what):
    read(tmp_path, content)
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"over the limit of {value} {what}"):
        read(tmp_path, content)


CAPPED = """
import pathlib, resource, sys
from warehouse.errors import InputError
from warehouse.sources.recognise import ReadOptions, read_source
used = int(pathlib.Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + 2**27, used + 2**27))
try:
    read_source(pathlib.Path(sys.argv[1]), "big", ReadOptions())
except InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize(("filler", "what"), [(b"a", "bytes in a line"), (b"\n", "rows")])
def test_gigabytes_are_refused_within_128_megabytes(tmp_path, filler, what):
    path = write(tmp_path, gzip.compress(table().encode()) + gzip.compress(filler * 2**22) * 2000)
    done = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True, cwd=ROOT)
    assert "over the limit" in done.stdout, done.stderr
    assert what in done.stdout


def test_a_long_line_is_named(tmp_path):
    with pytest.raises(InputError, match=r"line 12: over the limit.*bytes in a line"):
        read(tmp_path, table() + "x" * 2**21)


def test_names_stay_text(tmp_path):
    names = ["'; DROP TABLE observations; --", "../../etc", "=1+1", "007", "<b>"]
    reading = read(tmp_path, "region,date,cases\n" + "".join(series(region=name) for name in names))
    assert reading.regions["region"].to_pylist() == sorted(names)
