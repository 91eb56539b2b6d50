"""One scenario, run as an ensemble."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from models.arrays import Floats
from models.errors import ParameterError
from models.scenarios import vaccinated
from models.scenarios.interventions import Scenario, Vaccine
from models.scenarios.outset import Outset


@dataclass(frozen=True)
class Projection:
    """Series are (member, day), and day 0 is the origin. Values are as they would be reported."""

    cases: Floats
    deaths: Floats
    beds: Floats


def project(outset: Outset, scenario: Scenario, days: int) -> Projection:
    """The run is cut wherever the isolation time or the self-isolating share changes.

    The self-isolating are a second copy of each member, in which nobody infects anybody.
    """
    outset.refuse_the_past(f"scenario {scenario.name!r}", scenario.starts)
    time, members = outset.calendar(days), len(outset.deviations)
    r0 = _r0(outset, scenario, time)
    r0 = np.vstack([r0, np.zeros_like(r0)])
    vaccination = scenario.vaccination
    vaccine = vaccination.vaccine if vaccination else Vaccine()
    vaccinating = vaccination.daily_share(time) if vaccination else np.zeros(days)
    t_iso, away = _isolation(outset, scenario, time)

    state = vaccinated.unvaccinated(outset.state, 2 * members)
    state[members:] = 0
    changes = 1 + np.flatnonzero((np.diff(t_iso) != 0) | (np.diff(away) != 0))
    parts = []
    for first, end in pairwise([0, *map(int, changes), days]):
        part = vaccinated.advance(
            replace(outset.disease, t_iso=float(t_iso[first])),
            vaccine,
            _regroup(state, away[first - 1] if first else 0.0, away[first]),
            r0[:, first:end],
            vaccinating[None, first:end],
            outset.population * (1 - away[first]),
            end - first,
        )
        state = part.final
        parts.append((part.cases, part.deaths, part.beds))
    cases, deaths, beds = np.concatenate(parts, axis=-1).reshape(3, 2, members, days).sum(axis=1)
    return Projection(cases * outset.reported_share, deaths * outset.reported_share, beds * outset.bed_share)


def _r0(outset: Outset, scenario: Scenario, time: Floats) -> Floats:
    path = scenario.r_eff
    r0 = outset.member_r0(path.r_eff(time, outset.r_eff) if path else np.full_like(time, outset.r_eff))
    for quarantine in scenario.quarantines:
        r0 *= quarantine.contacts(time)
    return r0


def _isolation(outset: Outset, scenario: Scenario, time: Floats) -> tuple[Floats, Floats]:
    """Day by day, T_iso and the share of people who are out of the mixing population."""
    t_iso, away = np.full_like(time, outset.disease.t_iso), np.zeros_like(time)
    for faster in scenario.faster_isolations:
        if faster.t_iso > outset.disease.t_iso:
            raise ParameterError(
                f"scenario {scenario.name!r}: isolation after {faster.t_iso:g} days is slower than the "
                f"disease's t_iso of {outset.disease.t_iso:g}"
            )
        t_iso = np.where(faster.in_force(time), np.minimum(t_iso, faster.t_iso), t_iso)
    for period in scenario.self_isolations:
        away = np.maximum(away, period.share * period.in_force(time))
    return t_iso, away


def _regroup(state: Floats, before: float, after: float) -> Floats:
    """Move people of every compartment alike between the two copies, so that the share `after` is away."""
    mixing, away = np.split(state, 2)
    if after >= before:
        moved = mixing * (after - before) / (1 - before)
    else:
        moved = away * ((after - before) / before)
    return np.vstack([mixing - moved, away + moved])
