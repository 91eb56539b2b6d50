"""From a batch as reported to a batch that the models can use. Each region is cleaned on its own."""

from collections.abc import Mapping, Sequence

import numpy as np

from models.arrays import Floats, Ints
from models.series.beds import mend_beds
from models.series.changes import PHRASES, Mended, Why
from models.series.cleaned import Adjustments, Cleaned
from models.series.completeness import Completeness, share_by_day
from models.series.counts import mend_counts
from models.series.reported import Reported
from models.series.status import judge
from models.series.windows import WEEK, days_unreported, total


def clean(reported: Reported, completeness: Completeness | None = None) -> Cleaned:
    """Regular daily series, a status for each region, and a list of all that was changed."""
    case_share = death_share = np.ones(reported.cases.shape[1])
    if completeness is not None:
        case_share = share_by_day(completeness.cases, completeness.last_date, reported)
        death_share = share_by_day(completeness.deaths, completeness.last_date, reported)
    given = {
        "cases": _finite(reported.cases),
        "deaths": _finite(reported.deaths),
        "hospital_beds": _finite(reported.beds),
    }
    mended = {
        "cases": _mend_all(given["cases"], reported.days, case_share),
        "deaths": _mend_all(given["deaths"], reported.days, death_share),
        "hospital_beds": [mend_beds(beds) for beds in given["hospital_beds"]],
    }
    used = {name: np.reshape([row.used for row in rows], given[name].shape) for name, rows in mended.items()}
    prints_zeros = days_unreported(given["cases"]) < WEEK
    verdicts = [judge(cases, reported.origin, prints_zeros[row]) for row, cases in enumerate(mended["cases"])]
    return Cleaned(
        regions=reported.regions,
        origin=reported.origin,
        cases=used["cases"],
        deaths=used["deaths"],
        beds=used["hospital_beds"],
        population=np.where(_finite(reported.population) > 0, reported.population, np.nan),
        total_cases=_running_total(reported.cases_before, given["cases"]),
        total_deaths=_running_total(reported.deaths_before, given["deaths"]),
        cadence=np.array([cases.cadence for cases in mended["cases"]], dtype=np.int64),
        status=tuple(status for status, _ in verdicts),
        reason=tuple(reason for _, reason in verdicts),
        adjustments=_adjustments(given, used, mended),
    )


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _mend_all(counts: Floats, declared: Ints, share: Floats) -> list[Mended]:
    mended, partial = [], np.flatnonzero(share != 1)
    for row, days in zip(counts, declared, strict=True):
        series = mend_counts(row / share, days)
        plain = (series.why[partial] == Why.UNCHANGED) | np.isnan(share[partial])
        series.why[partial[plain]] = Why.INCOMPLETE_DAY
        mended.append(series)
    return mended


def _running_total(before: Floats, counts: Floats) -> Floats:
    return np.maximum(np.nan_to_num(_finite(before)) + total(np.nan_to_num(counts)), 0)


def _adjustments(
    given: Mapping[str, Floats], used: Mapping[str, Floats], mended: Mapping[str, Sequence[Mended]]
) -> Adjustments:
    """In order of region, target and day."""
    before, after = np.stack(list(given.values()), axis=1), np.stack(list(used.values()), axis=1)
    why = np.reshape([[row.why for row in rows] for rows in zip(*mended.values(), strict=True)], before.shape)
    changed = np.nonzero((before != after) & ~(np.isnan(before) & np.isnan(after)))
    region, target, day = changed
    return Adjustments(
        region=region,
        day=day,
        target=tuple(np.array(list(given), dtype=object)[target]),
        reported=before[changed],
        used=after[changed],
        why=tuple(PHRASES[why[changed].astype(np.int64)]),
    )
