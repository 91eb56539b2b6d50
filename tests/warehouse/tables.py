"""Write small tables and read them back."""

from datetime import date, timedelta

from warehouse.sources.reading import ReadOptions
from warehouse.sources.recognise import read_source

START = date(2021, 3, 8)
CASES = [1200, 1350, 980, 1411, 1020, 760, 1234, 1500, 1320, 990]


def day(offset):
    return START + timedelta(int(offset))


def series(cases=CASES, region="Lviv", offsets=None):
    """Lines of a plain table, without a header."""
    offsets = range(len(cases)) if offsets is None else offsets
    return "".join(f"{region},{day(offset)},{count}\n" for offset, count in zip(offsets, cases, strict=True))


def table(*args, **kwargs):
    return "region,date,cases\n" + series(*args, **kwargs)


def write(folder, content):
    """The file has no extension, as a download has none."""
    path = folder / "file"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, **options):
    return read_source(write(folder, content), "my.csv", ReadOptions(today=date(2024, 1, 1), **options))


def column(reading, name, region=None):
    return [row[name] for row in reading.rows.to_pylist() if region in (None, row["region"])]
