"""What every source reader takes and gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import pyarrow as pa


@dataclass(frozen=True)
class ReadOptions:
    """What the user can say about a file where it does not speak for itself."""

    columns: Mapping[str, str] = field(default_factory=dict)  # our name -> the file's header
    date_format: str | None = None  # a strptime pattern
    encoding: str | None = None
    running_totals: bool | None = None  # None: tell from the file
    region: str | None = None  # for a table with no region column
    today: date | None = None  # later dates are mistakes; None: the machine's date


@dataclass(frozen=True)
class BadRow:
    """A row that was set aside."""

    line: int
    cause: str


@dataclass(frozen=True)
class Reading:
    """One file, read and checked.

    `rows` has one row per region and date (and `released`, where the file has that column):
    `region` string, `date` date32, `days` int32 (how many days the counts cover, ending on `date`),
    and, as int64 with nulls, only those of `cases`, `deaths`, `hospital_beds` that the file states.
    Plain running totals also have `implied` bool: an opening zero that the reader added.
    It holds no national sum for the MoH layouts: the store derives that.

    `regions` has one row per region: `region` and `name` strings, `population` int64 (null unless the
    file states it), and `aggregate` bool (World, continents, income groups).
    """

    layout: str  # moh-dynamics, moh-totals, owid or plain
    source: str  # the source that this layout goes to unless the user names one
    rows: pa.Table
    regions: pa.Table
    running_totals: bool = False  # `cases` and `deaths` are totals so far; the store differences them
    whole_history: bool = False  # the file restates its source, so what it leaves out is withdrawn
    set_aside: tuple[BadRow, ...] = ()
    notes: tuple[str, ...] = ()  # what the user should know: unknown regions, a totals row left out
