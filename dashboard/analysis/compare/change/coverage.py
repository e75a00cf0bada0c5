"""Which days the data covers, judged by its own rhythm. Days are numbered from 1970."""

import math
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, Ints
from dashboard.model.dimensions.periods import Days, Period
from dashboard.model.view import TrendUnit

_LEAST_GAPS: dict[TrendUnit, int] = {"year": 330, "quarter": 80, "month": 25, "week": 5}
_MONTHS: dict[TrendUnit, int] = {"year": 12, "quarter": 3, "month": 1}
_BEYOND, _WHOLE = 400, 0.99


@dataclass(frozen=True, eq=False)
class Coverage:
    grain: TrendUnit
    """How often the data has a date. Monthly figures that are dated the first cover their month."""
    expected: Ints
    """The days on which it would have one, from well before its start to well after its end."""
    covered: Floats
    """How much of each it has."""

    def length(self, days: Days) -> tuple[float, bool]:
        """How many of its dates are covered, and whether those are too few."""
        ends = zip((days.first, days.last), (-math.inf, math.inf), strict=True)
        low, high = (Period.of(day, "day").number if day else far for day, far in ends)
        start = np.searchsorted(self.expected, low)
        own = self.covered[start : np.searchsorted(self.expected, high, "right")]
        bounded = bool(days.first and days.last)
        return float(own.sum()), bounded and bool(own.sum() < _WHOLE * len(own))


def coverage_of(
    days: Ints, kept: Ints, grain: TrendUnit | None = None, minutes: Floats | None = None
) -> Coverage:
    """`days` have rows, in order, and the filters on them leave those `kept`.

    `minutes` has each day's first and last time.
    """
    gap = np.diff(days).min(initial=1000) * (len(days) > 1)
    grain = grain or next((unit for unit, least in _LEAST_GAPS.items() if gap >= least), "day")
    if grain == "week" and np.median(np.diff(days)) != 7:
        grain = "day"
    expected, places = _expected(days, grain)
    slack, covered = _slack(np.diff(places)), np.zeros(len(expected))
    covered[max(0, places[0] - slack) : places[-1] + slack + 1] = 1
    # A weekend with a holiday is no hole.
    longest = max(2 * slack + 1, 6 if grain == "day" else 1)
    for before in np.flatnonzero(np.diff(places) > longest):
        covered[places[before] + slack + 1 : places[before + 1] - slack] = 0
    if minutes is not None and len(days) > 3 and grain == "day":
        covered[places[0]] -= _stops_early(-minutes[0, ::-1]) / 2
        covered[places[-1]] -= _stops_early(minutes[1]) / 2
    dropped = ~np.isin(days, kept)
    covered[places[dropped]] = 0
    for before in np.flatnonzero(dropped[1:] & dropped[:-1]):
        covered[places[before] : places[before + 1]] = 0
    return Coverage(grain, expected, covered)


def _expected(days: Ints, grain: TrendUnit) -> tuple[Ints, Ints]:
    """With the place of each of `days` among them."""
    if grain in _MONTHS:
        months, step = days.astype("M8[D]").astype("M8[M]").astype(np.int64), _MONTHS[grain]
        every = np.arange(months[0] - 24, months[-1] + 25, step)
        places = (months - every[0] + step // 2) // step
        return every.astype("M8[M]").astype("M8[D]").astype(np.int64), places
    every = np.arange(days[0] - 7 * (_BEYOND // 7), days[-1] + _BEYOND, 7 if grain == "week" else 1)
    if grain == "week":
        return every, (days - every[0] + 3) // 7
    # A shop that never opens on a Sunday doesn't lack the last day of a month that ends on one.
    weekdays = np.bincount(days % 7, minlength=7)
    every = every[weekdays[every % 7] > 0] if np.median(weekdays) >= 3 else every
    return every, np.searchsorted(every, days)


def _slack(gaps: Ints) -> int:
    """So many dates in a row can lack rows by chance."""
    busy = float(np.mean(gaps <= 1)) if len(gaps) else 1
    busy = busy if busy > 0.3 else 1 / gaps.mean()
    return 0 if busy >= 0.9 else math.ceil(math.log(0.005) / math.log(1 - busy)) - 1


def _stops_early(last_minutes: Floats) -> bool:
    """Whether the last day ends well before the others do."""
    low, high = np.quantile(last_minutes[:-1], [0.25, 0.75])
    return bool(last_minutes[-1] < low - 1.5 * (high - low) - 60)
