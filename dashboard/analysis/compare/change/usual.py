"""Whether a change between two stretches of a series is one that it usually makes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.compare.change.trend import Trend
from dashboard.stats.inference import Z_95

_UNUSUAL_Z = 3.3
"""Without any mark to go by, stretches that aren't neighbours must differ by so much."""


@dataclass(frozen=True)
class Usual:
    is_unusual: bool
    error: float
    """The standard deviation of such a change."""
    is_steady: bool
    """The series' rows are no sample."""
    has_pattern: bool
    """It grows, or has a season."""
    odd_period: str = ""
    """The label of the marked period that makes it unusual, if one does."""
    expected: float = np.nan
    """What was expected of that period."""
    is_shift: bool = False
    """A new level starts in that period."""


def usual_of(trend: Trend, before: Sequence[int], after: Sequence[int]) -> Usual | None:
    """Judge two sets of periods, by their indices. Single neighbours go by the marks alone."""
    series = trend.whole
    expectation = series.expectation
    if not (expectation and before and after) or not set(before).isdisjoint(after):
        return None
    first, last = min(*before, *after), max(*before, *after)
    shifts = [index for index in expectation.shifts if first < index <= last]
    marked = [i for i in (*before, *after) if series.unusual[i] and i not in expectation.shifts]
    z = abs(expectation.z_of_change(before, after))
    is_one_event = len(before) == len(after) == 1 and len(marked) + len(shifts) == 1
    is_unusual = is_one_event or (bool(marked or shifts) and z > Z_95)
    is_unusual = is_unusual or (last - first > 1 and z > _UNUSUAL_Z)

    def error_of(periods: Sequence[int]) -> float:
        error = float(np.linalg.norm(series.band.errors[list(periods)]))
        return error if trend.measurement.is_total else error / len(periods)

    usual = Usual(
        is_unusual,
        error=float(np.hypot(error_of(before), error_of(after))),
        is_steady=expectation.is_steady,
        has_pattern=bool(expectation.growth or expectation.seasons),
    )
    if not (is_unusual and (marked or shifts)):
        return usual
    odd = max(marked or shifts)
    label, expected = trend.steps[odd].label, float(series.band.expected[odd])
    return replace(usual, odd_period=label, expected=expected, is_shift=not marked)
