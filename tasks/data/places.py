"""The regions of a source, with the names and populations that a run uses."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.regions.lookup import english_name, known_population, resolve
from warehouse.store.catalog import StoredRegion
from warehouse.store.state import NATION, Source


@dataclass(frozen=True)
class Place:
    name: str
    population: int | None
    aggregate: bool


def places_of(source: Source, stored: list[StoredRegion], overrides: Mapping[str, int]) -> dict[str, Place]:
    """A population comes from the user's settings, else from the source's files, else from our own table."""
    given = by_region(overrides, {r.region: r.name or r.region for r in stored})
    populations = {
        r.region: given.get(r.region) or r.population or known_population(r.region) for r in stored
    }
    if source.has_national_sum and NATION in populations and NATION not in given:
        # The ministry's files cover only some of Ukraine's regions.
        populations[NATION] = sum(n or 0 for region, n in populations.items() if region != NATION) or None
    return {
        r.region: Place(r.name or english_name(r.region) or r.region, populations[r.region], r.aggregate)
        for r in stored
    }


def match_region(text: str, names: Mapping[str, str]) -> str | None:
    """The region, among `names` (code to name), that the user means by `text`."""
    if text in names:
        return text
    if (code := resolve(text)) in names:
        return code
    wanted = text.strip().casefold()
    matches = [region for region, name in names.items() if wanted in (region.casefold(), name.casefold())]
    return matches[0] if len(matches) == 1 else None


def find_region(text: str, names: Mapping[str, str], where: str) -> str:
    if (region := match_region(text, names)) is not None:
        return region
    raise InputError(f"{where} has no region {text!r}{suggestion(text, [*names, *names.values()])}")


def by_region(values: Mapping[str, int], names: Mapping[str, str]) -> dict[str, int]:
    """A table from the settings, keyed by code. It may also name regions of other sources."""
    matched = {match_region(text, names): value for text, value in values.items()}
    return {region: value for region, value in matched.items() if region is not None}


def suggestion(text: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(text, set(known), n=1)
    return f"; did you mean {close[0]}?" if close else ""
