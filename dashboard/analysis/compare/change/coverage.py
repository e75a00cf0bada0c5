"""Which days the data covers, judged by its own rhythm. Days are numbered from 1970."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.dimensions.periods import MIN_GAPS, Days, Period
from dashboard.model.view import TrendUnit

_MONTHS: dict[TrendUnit, int] = {"year": 12, "quarter": 3, "month": 1}
_DAYS_BEYOND = 400
"""Expected dates run so far past both ends, which is more than the longest period."""
_WHOLE = 0.99
"""A period is whole if so much of it is covered."""
_HOLIDAYS = {101, 1225, 1226}
"""An office is closed on these, written as 100 × month + day."""
_WINTER_BREAK_START = 1222
_WINTER_BREAK_END = 103
_MIN_BATCH_GAP = 5
_EVEN_GAPS = 1.3
"""Data comes in batches if its long gaps are at most so many times its short ones."""
_MAX_WEEKLY_GAP = 10
_LONG_WEEKEND = 4
_UNLIKE_WEEKDAYS = 30
"""A χ² of the weekdays' rows, with six degrees of freedom, that chance gives once in 25,000."""
_HOLE_BY_CHANCE = 0.005


@dataclass(frozen=True, eq=False)
class Coverage:
    grain: TrendUnit
    """How often the data has a date. Monthly figures that are dated the first cover their month."""
    expected: Ints
    """The days on which it would have one, from well before its start to well after its end."""
    covered: Floats
    """How much of each it has."""
    weights: Floats
    """How many rows each should bring, against an ordinary one."""

    def length(self, days: Days) -> tuple[float, bool]:
        """The weight of its dates, and whether too few of them are covered."""
        ends = zip((days.first, days.last), (-math.inf, math.inf), strict=True)
        low, high = (Period.of(day, "day").number if day else far for day, far in ends)
        within = slice(
            np.searchsorted(self.expected, low), np.searchsorted(self.expected, high, "right")
        )
        covered, bounded = self.covered[within], bool(days.first and days.last)
        lacking = covered.sum() < _WHOLE * len(covered)
        return float(covered @ self.weights[within]), bounded and bool(lacking)


def coverage_of(
    days: Ints, rows: Floats, minutes: Floats, kept: Flags, grain: TrendUnit | None = None
) -> Coverage:
    """Judge the `days` that have `rows`, in order, each with its first and last of `minutes`.

    The filters on the date leave those `kept`.
    """
    sound = ~_strays(rows)
    days, rows, minutes, kept = days[sound], rows[sound], minutes[:, sound], kept[sound]
    gaps = np.diff(days)
    least = gaps.min() if len(gaps) else 0
    grain = grain or next((unit for unit, gap in MIN_GAPS.items() if least >= gap), "day")
    if grain != "day":
        expected = _monthly(days, _MONTHS[grain])
    elif _comes_in_batches(gaps):
        grain = "week" if np.median(gaps) < _MAX_WEEKLY_GAP else "month"
        expected = _in_batches(days)
    else:
        expected = _daily(days)
    indices = np.searchsorted(expected, days)
    slack, covered = _slack(np.diff(indices)), np.zeros(len(expected))
    covered[max(0, indices[0] - slack) : indices[-1] + slack + 1] = 1
    # A weekend with a holiday is no hole.
    longest = max(2 * slack + 1, _LONG_WEEKEND if grain == "day" else 1)
    for before in np.flatnonzero(np.diff(indices) > longest):
        covered[indices[before] + slack + 1 : indices[before + 1] - slack] = 0
    weights = np.ones(len(expected))
    if grain == "day" and len(days) > 3:
        weights = _weights(expected, days, rows, bool(slack))
        covered[indices[0]] -= _stops_early(-minutes[0, ::-1]) / 2
        covered[indices[-1]] -= max(_stops_early(minutes[1]) / 2, _is_thin(days, rows) / 5)
    covered[indices[~kept]] = 0
    for before in np.flatnonzero(~kept[1:] & ~kept[:-1]):
        covered[indices[before] : indices[before + 1]] = 0
    return Coverage(grain, expected, covered, weights)


def _comes_in_batches(gaps: Ints) -> bool:
    if len(gaps) <= 2 or gaps.min() < _MIN_BATCH_GAP:
        return False
    return bool(np.quantile(gaps, 0.8) <= _EVEN_GAPS * np.quantile(gaps, 0.1))


def _strays(rows: Floats) -> Flags:
    """A mistyped date makes a day of its own, which covers nothing."""
    ordered = np.sort(rows)
    usual = ordered[np.searchsorted(ordered.cumsum(), rows.sum() / 2)]
    thin: Flags = rows <= usual / 10
    return thin & bool(thin.sum() <= max(2, len(rows) / 10) and rows[thin].sum() < rows.sum() / 50)


def _monthly(days: Ints, step: int) -> Ints:
    months = days.astype("M8[D]").astype("M8[M]").astype(np.int64)
    every = np.arange(months[0] - 24, months[-1] + 25, step)
    lacking = np.delete(every, (months - every[0] + step // 2) // step)
    return np.union1d(days, lacking.astype("M8[M]").astype("M8[D]").astype(np.int64))


def _in_batches(days: Ints) -> Ints:
    """Every week, every fortnight, or twice a month."""
    gaps = np.diff(days)
    short, usual, long = np.quantile(gaps, [0.1, 0.5, 0.8], method="nearest")
    holes = (np.arange(a + usual, b - usual // 2, usual) for a, b in pairwise(days))
    earlier = days[0] - np.arange(short, _DAYS_BEYOND, short)
    later = days[-1] + np.arange(long, _DAYS_BEYOND, long)
    return np.unique(np.hstack([earlier, days, *holes, later])).astype(np.int64)


def _daily(days: Ints) -> Ints:
    every = np.arange(days[0] - _DAYS_BEYOND, days[-1] + _DAYS_BEYOND)
    # A shop that never opens on a Sunday doesn't lack the last day of a month that ends on one.
    weekdays = np.bincount(days % 7, minlength=7)
    office = np.median(weekdays) >= 3 and not weekdays.all()
    every = every[weekdays[every % 7] > 0] if office else every
    # Nor does one lack the days around New Year on which it is closed in every year.
    dates = every.astype("M8[D]")
    months = dates.astype("M8[M]")
    names = (months.astype(np.int64) % 12 + 1) * 100 + (dates - months).astype(np.int64) + 1
    has_rows, inside = np.isin(every, days), (every > days[0]) & (every < days[-1])
    closed = set(names[inside & ~has_rows]) | (_HOLIDAYS if office else set())
    closed = {
        n for n in closed - set(names[has_rows]) if not _WINTER_BREAK_END < n < _WINTER_BREAK_START
    }
    return every[~np.isin(names, [*closed])]


def _weights(expected: Ints, days: Ints, rows: Floats, sparse: bool) -> Floats:
    """Five Saturdays make a month quieter than four, if Saturdays are."""
    sums, counts = (np.bincount(days % 7, weights, 7) for weights in (rows, None))
    usual = counts * rows.mean()
    unlike = (
        counts.max() >= 4
        and ((sums - usual) ** 2 / np.maximum(usual, 1e-9)).sum() > _UNLIKE_WEEKDAYS
    )
    means = sums / np.maximum(usual, 1e-9) if unlike else np.ones(7)
    return np.where(sparse | np.isin(expected, days), means[expected % 7], 0)


def _slack(gaps: Ints) -> int:
    """So many dates in a row can lack rows by chance."""
    busy = float(np.mean(gaps <= 1)) if len(gaps) else 1
    busy = busy if busy > 0.3 else 1 / gaps.mean()
    return 0 if busy >= 0.9 else math.ceil(math.log(_HOLE_BY_CHANCE) / math.log(1 - busy)) - 1


def _stops_early(last_minutes: Floats) -> bool:
    """Whether the last day ends well before the others do."""
    low, high = np.quantile(last_minutes[:-1], [0.25, 0.75])
    return bool(last_minutes[-1] < low - 1.5 * (high - low) - 60)


def _is_thin(days: Ints, rows: Floats) -> bool:
    """Whether the last day looks like that of an export in the morning."""
    alike = rows[:-1][days[:-1] % 7 == days[-1] % 7][-8:]
    usual = np.median(alike if len(alike) else rows[:-1])
    return bool(rows[-1] < min(usual / 2, usual - 4 * math.sqrt(usual)))
