"""Counts as they were reported: the input of every estimate and forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta

from models.arrays import Floats, Ints


@dataclass(frozen=True)
class Reported:
    """A batch of regions. Series are (region, day), and the last day is the one before `origin`.

    NaN is a missing value. Counts may be negative. A count on a day whose `days` is n covers the n days
    that end there; `days` is 0 where the source has no row.
    """

    regions: tuple[str, ...]
    origin: date
    cases: Floats
    deaths: Floats
    beds: Floats
    days: Ints
    population: Floats  # (region,), NaN where unknown
    cases_before: Floats  # (region,): the running total that the first day adds to
    deaths_before: Floats

    @property
    def first_day(self) -> date:
        return self.origin - timedelta(days=self.cases.shape[1])

    def take(self, rows: Sequence[int]) -> "Reported":
        """The same batch, cut down to the regions at `rows`."""
        arrays = {f.name: getattr(self, f.name)[list(rows)] for f in fields(self)[2:]}
        return replace(self, regions=tuple(self.regions[row] for row in rows), **arrays)


@dataclass(frozen=True)
class Vintages:
    """What earlier releases said about their own last days, to learn how incomplete those are.

    Series are (release, region, day), oldest release first, for the regions of the batch that comes with
    them. Each release's last day is its entry in `last_dates`. There may be no releases at all.
    """

    event_dated: bool  # the source dates by event, so its last days are known to be incomplete
    last_dates: tuple[date, ...]
    cases: Floats
    deaths: Floats
    newest: date | None = None  # the source's last date, needed where the origin cuts the batch before it
