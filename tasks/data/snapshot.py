"""One source as a forecast sees it: pinned to a moment, cut at an origin, and loaded a batch at a time."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pyarrow as pa

from models.arrays import Floats
from models.series.reported import Reported, Vintages
from tasks.data.places import Place, find_region, places_of
from tasks.data.sources import no_such_source
from warehouse.errors import InputError
from warehouse.home import Home
from warehouse.store import catalog, corrections, series
from warehouse.store.connection import reading
from warehouse.store.state import Moment, Scope

BATCH_REGIONS = 250
POOLED_REGIONS = 200
HISTORY_DAYS = 4 * 365  # older counts only add to the running totals
VINTAGE_RELEASES = 12
VINTAGE_DAYS = 28


@dataclass(frozen=True)
class Loaded:
    """What a forecast is made from. The sample is the same whichever regions are to be forecast."""

    source: str
    origin: date
    sample: Reported
    vintages: Vintages  # of the sample
    batches: Iterable[Reported]


@dataclass(frozen=True)
class Snapshot:
    """Ingests that land while it is in use change nothing that it returns."""

    home: Home
    scope: Scope
    token: str  # of the warehouse entry that it is pinned to
    origin: date
    first_day: date
    last_date: date  # of the source, which may be later than the origin
    places: Mapping[str, Place]
    releases: Sequence[catalog.Release]
    corrections: Sequence[corrections.Entered]

    @property
    def source(self) -> str:
        return self.scope.source.name

    @property
    def names(self) -> dict[str, str]:
        return {region: place.name for region, place in self.places.items()}

    def select(self, wanted: Sequence[str]) -> list[str]:
        """The regions that the user named, or else all but the aggregates."""
        if wanted:
            return sorted({find_region(text, self.names, f"source {self.source!r}") for text in wanted})
        return [region for region, place in self.places.items() if not place.aggregate] or list(self.places)

    def load(self, regions: Sequence[str]) -> Loaded:
        sample = self.reported(self._pooled_sample())
        vintages = self._vintages(sample.regions)
        return Loaded(self.source, self.origin, sample, vintages, self.batches(regions, at_hand=sample))

    def _pooled_sample(self) -> list[str]:
        """The regions that pooled terms are fitted on. Their names alone decide, so the choice is stable."""
        shuffled = sorted(self.select(()), key=lambda region: hashlib.sha256(region.encode()).digest())
        return sorted(shuffled[:POOLED_REGIONS])

    def batches(self, regions: Sequence[str], at_hand: Reported | None = None) -> Iterator[Reported]:
        """`at_hand` is a batch already loaded, which saves reading a small source twice."""
        for start in range(0, len(regions), BATCH_REGIONS):
            batch = regions[start : start + BATCH_REGIONS]
            if at_hand and set(batch) <= set(at_hand.regions):
                yield at_hand.take([at_hand.regions.index(region) for region in batch])
            else:
                yield self.reported(batch)

    def reported(self, regions: Sequence[str]) -> Reported:
        scope = replace(self.scope, regions=tuple(regions))
        with reading(self.home) as connection:
            rows = series.observations(connection, scope, self.origin)
            opening = series.opening_totals(connection, scope, self.origin)
        shape = (len(regions), (self.origin - self.first_day).days)
        too_old = rows.filter(rows["day"].to_numpy() < -shape[1])
        before = np.array([opening.get(region, (0, 0)) for region in regions], float).reshape(-1, 2).T
        for totals, measure in zip(before, ("cases", "deaths"), strict=True):
            np.add.at(totals, too_old["row"].to_numpy(), np.nan_to_num(too_old[measure].to_numpy()))
        cases, deaths, beds, days = _grids(rows, shape, "cases", "deaths", "hospital_beds", "days")
        return Reported(
            regions=tuple(regions),
            origin=self.origin,
            cases=cases,
            deaths=deaths,
            beds=beds,
            days=np.nan_to_num(days).astype(np.int64),
            population=np.array([self.places[region].population or np.nan for region in regions], float),
            cases_before=before[0],
            deaths_before=before[1],
        )

    def _vintages(self, regions: Sequence[str]) -> Vintages:
        """The last days of recent releases, as each one gave them. Snapshots are never filled in."""
        cut = min(self.last_date, self.origin - timedelta(days=1))
        recent = cut - timedelta(days=VINTAGE_DAYS * 4)
        # Of releases that end on the same day, the last is what a forecast would have seen.
        by_end = {r.last_date: r for r in self.releases if recent < r.last_date < cut}
        chosen = [] if self.scope.source.running_totals else [by_end[end] for end in sorted(by_end)]
        chosen = chosen[-VINTAGE_RELEASES:]
        shape = (len(regions), VINTAGE_DAYS)
        cases, deaths = np.empty((2, len(chosen), *shape))
        with reading(self.home) as connection:
            for index, release in enumerate(chosen):
                moment = replace(self.scope.moment, through=release.release_id)
                end = release.last_date + timedelta(days=1)
                scope = Scope(self.scope.source, moment, tuple(regions))
                rows = series.observations(connection, scope, end, since=end - timedelta(days=VINTAGE_DAYS))
                cases[index], deaths[index] = _grids(rows, shape, "cases", "deaths")
        ends = tuple(release.last_date for release in chosen)
        return Vintages(self.scope.source.event_dated, ends, cases, deaths, newest=self.last_date)


def take_snapshot(
    home: Home,
    source: str,
    populations: Mapping[str, int],
    origin: date | None = None,
    as_of: date | None = None,
) -> Snapshot:
    """With no `origin`, the day after the source's last date."""
    with reading(home) as connection:
        entry, token = catalog.last_entry(connection)
        moment = Moment(as_of, entry)
        known = catalog.sources(connection)
        if source not in known:
            raise InputError(no_such_source(home, source, list(known)))
        scope = Scope(known[source], moment)
        releases = catalog.releases(connection, source, moment)
        stored = catalog.regions(connection, scope)
        standing = [c for c in corrections.listed(connection, moment) if c.correction.source == source]
    if not releases:
        raise InputError(f"source {source!r} has no release from {as_of} or before (--released dates a file)")
    last_date = max(release.last_date for release in catalog.in_force(releases))
    origin = origin or last_date + timedelta(days=1)
    begun = [region for region in stored if region.first_date < origin]
    if not begun:
        raise InputError(f"source {source!r} has no data before the origin {origin}")
    first_day = max(min(region.first_date for region in begun), origin - timedelta(days=HISTORY_DAYS))
    places = places_of(scope.source, begun, populations)
    return Snapshot(home, scope, token, origin, first_day, last_date, places, releases, standing)


def _grids(rows: pa.Table, shape: tuple[int, int], *columns: str) -> Floats:
    """(column, region, day), with NaN where there is no row."""
    row, day = rows["row"].to_numpy(), rows["day"].to_numpy()
    inside = day >= -shape[1]
    cells = (row * shape[1] + day + shape[1])[inside]
    grids = np.full((len(columns), shape[0] * shape[1]), np.nan)
    for grid, column in zip(grids, columns, strict=True):
        grid[cells] = rows[column].to_numpy()[inside]
    return grids.reshape(len(columns), *shape)
