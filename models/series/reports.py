"""Which days each count of one series stands for."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.series.windows import WEEK, Totals, at

# A count below this share of the recent daily mean is a token, and says no more than a zero.
TOKEN_SHARE = 0.03
# Zeros are in doubt once this many counts were due during them.
DUE_IN_SILENCE = 3.0
# -ln of the chance that every count of a run of days falls on its last day: about 1 in 100.
SURPRISE = 4.5
# From this many counts a week, a series does not fall to nothing by chance.
BUSY_WEEK = 15.0
# Reports at least this many days apart are taken for weekly ones.
NEARLY_WEEKLY = 5
# Lone counts up to this many days apart are taken for monthly reports, and further apart for outbreaks.
LONGEST_INTERVAL = 5 * WEEK
# A gap is more often a lost day than a late one, so a catch-up needs this much evidence.
CATCH_UP_EVIDENCE = 0.1


@dataclass(frozen=True)
class Reports:
    """In order of time. Each count covers the `span` days that end on its `day`, and none overlap."""

    day: Ints
    span: Ints
    count: Floats

    def only(self, keep: Bools) -> "Reports":
        return Reports(self.day[keep], self.span[keep], self.count[keep])

    @property
    def cadence(self) -> int:
        """The usual days between the last few reports."""
        recent = np.sort(self.span[self.count > 0][-3:])
        return int(recent[len(recent) // 2]) if len(recent) else 1


def find_reports(counts: Floats, declared: Ints, quiet: Bools, totals: Totals) -> Reports:
    """Tell reports from silence. `declared` is the days that the source says each row covers."""
    known = ~np.isnan(counts)
    silent = _silent_days(counts, quiet, totals)
    day = np.flatnonzero(known & ~silent)
    if not len(day):
        return Reports(day, day, np.zeros(0))
    count = np.add.reduceat(np.where(known, counts, 0.0)[: day[-1] + 1], np.concatenate([[0], day[:-1] + 1]))
    stated = np.maximum(declared[day], 1)
    reach = np.concatenate([stated[:1], day[1:] - day[:-1]])
    if reach.max() == 1:
        return Reports(day, reach, count)
    after_zeros = Totals(silent.astype(float)).ending(day, reach) > 0
    span = _spans(Reports(day, reach, count), stated, after_zeros)
    return _widen_first(Reports(day, span, count))


def quiet_days(counts: Floats, totals: Totals) -> Bools:
    """Zeros, and token counts beside a busy past."""
    weeks = totals.ending(np.arange(-WEEK - 1, len(counts) - 1), WEEK)
    usual = np.minimum(weeks[:-WEEK], weeks[WEEK:]) / WEEK
    return (counts >= 0) & (counts <= TOKEN_SHARE * usual)


def _quieter_week(totals: Totals, last: Ints) -> Floats:
    """The lower total of the two weeks that end with `last`, which no single outburst can raise."""
    return np.minimum(totals.ending(last, WEEK), totals.ending(last - WEEK, WEEK))


def _silent_days(counts: Floats, quiet: Bools, totals: Totals) -> Bools:
    """Quiet days between two reports that are too large for the quiet to be chance."""
    loud = np.flatnonzero(~quiet & ~np.isnan(counts))
    parted = np.flatnonzero(loud[1:] - loud[:-1] > 1)
    before, after = loud[parted], loud[parted + 1]
    reach, size = after - before, np.abs(counts[after])
    due = totals.ending(before, 2 * WEEK) / (2 * WEEK) * (reach - 1)
    brief = (reach <= 2 * WEEK + 1) & (due >= DUE_IN_SILENCE) & (size * np.log(reach) >= SURPRISE)
    lasting = (_quieter_week(totals, before) >= BUSY_WEEK) & (size >= BUSY_WEEK) & (reach > 2 * WEEK)
    alone = ~(at(counts, before - 1) > 0) & ~(at(counts, after + 1) > 0)
    rare = alone & (np.minimum(counts[before], size) >= BUSY_WEEK) & (reach <= LONGEST_INTERVAL)
    edges = np.zeros(len(counts), dtype=np.int64)
    edges[before[brief | lasting | rare] + 1] = 1
    edges[after[brief | lasting | rare]] = -1
    return quiet & (edges.cumsum() > 0)


def _spans(widest: Reports, stated: Ints, after_zeros: Bools) -> Ints:
    """After a gap, a count covers either the whole gap or only its usual day or week."""
    reach = widest.span
    # A report is a weekly one if its neighbours are. The first has no reach of its own to show it.
    sparse = np.concatenate([[len(reach) > 2, len(reach) > 2], reach[1:] >= NEARLY_WEEKLY, [True]])
    weekly = sparse[:-2] & sparse[2:]
    usual = np.minimum(np.where(stated > 1, stated, np.where(weekly, WEEK, 1)), reach)
    usual = np.where((stated == 1) & (reach < 1.5 * usual), reach, usual)
    doubtful = np.flatnonzero((usual < reach) & ((stated == 1) | after_zeros))
    if not len(doubtful):
        return usual
    evidence = _catch_up_evidence(widest, usual, doubtful)
    # Habits last, so the gaps on either side have a say.
    nearby = np.convolve(np.clip(np.nan_to_num(evidence), -0.5, 0.5), [1, 1, 1, 0, 1, 1, 1])[3:-3] / 2
    lost = evidence + nearby < CATCH_UP_EVIDENCE
    # Printed zeros belong to the reported total, so only a long and unusual run of them is overruled.
    week_ago = widest.day[doubtful] - WEEK - 1
    habit = (reach[doubtful] <= WEEK) & (widest.day[np.searchsorted(widest.day, week_ago)] != week_ago)
    lost = np.where(after_zeros[doubtful], (evidence < 0) & (reach[doubtful] > 3) & ~habit, lost)
    usual[doubtful[~lost]] = reach[doubtful[~lost]]
    return usual


def _catch_up_evidence(widest: Reports, usual: Ints, doubtful: Ints) -> Floats:
    """(x - L/2)·L, the log odds of a catch-up up to a factor. NaN where there is nothing to compare with.

    x is ln(count / the count of a usual report), from the undoubted reports in the week on either side of the
    gap, and L is what x would be after a full catch-up.
    """
    sure = (usual == widest.span) & (widest.count >= 0)
    first = int((widest.count != 0).argmax())
    if widest.span[first] == 1 < widest.span.take(first + 1, mode="clip"):
        sure[: first + 1] = False  # a lone first count may cover any span
    counted, covered = np.zeros((2, widest.day[-1] + 1))
    counted[widest.day[sure]], covered[widest.day[sure]] = widest.count[sure], usual[sure]
    day, reach = widest.day[doubtful], widest.span[doubtful]
    weeks = np.stack([day - reach - WEEK, day - reach, day + WEEK])
    days = Totals(covered).ending(weeks, WEEK)
    earlier, before, after = np.log(
        (Totals(counted).ending(weeks, WEEK) + 0.5) / np.where(days, days, np.nan)
    )
    trend = np.clip(np.nan_to_num(before - earlier) / WEEK, -0.1, 0.1)
    carried = before + trend * np.minimum((WEEK + reach) / 2, 2 * WEEK)
    log_rate = np.where(np.isnan(after), carried, np.where(np.isnan(before), after, (before + after) / 2))
    excess = np.log((np.maximum(widest.count[doubtful], 0) + 0.5) / usual[doubtful]) - log_rate
    full = np.log(reach / usual[doubtful])
    evidence: Floats = (excess - full / 2) * full
    return evidence


def _widen_first(reports: Reports) -> Reports:
    """The first count of a sparse series has no gap before it to show its span, so takes the next one's."""
    first = int((reports.count != 0).argmax())
    first = first if reports.day[first] - reports.day[0] == first else 0
    following = reports.span[first + 1 : first + 3]
    if reports.span[first] > 1 or not len(following) or following.min() == 1:
        return reports
    span = reports.span.copy()
    span[first] = following[0]
    swallowed = (reports.day < reports.day[first]) & (reports.day > reports.day[first] - span[first])
    return Reports(reports.day, span, reports.count).only(~swallowed)
