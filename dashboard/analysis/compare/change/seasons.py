"""The seasons that a row of periods could have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from dashboard.analysis.compare.change.timeline import Step
from dashboard.model.counts import Ints
from dashboard.model.dimensions.natural_order import MONTHS, WEEKDAYS
from dashboard.model.dimensions.periods import Period

_LAST_WEEK = 52


@dataclass(frozen=True, eq=False)
class Cycle:
    positions: Ints
    """For each step."""
    name: Callable[[int], str]
    is_yearly: bool


def cycles_of(steps: Sequence[Step]) -> list[Cycle]:
    """List them, the likeliest first. Periods that aren't on the calendar have none."""
    periods = [step.period for step in steps if step.period]
    if len(periods) < len(steps):
        return []

    def cycle(position: Callable[[Period], int], name: Callable[[int], str], yearly: bool) -> Cycle:
        return Cycle(np.array([position(period) for period in periods]), name, yearly)

    months = cycle(_month_of_middle, MONTHS.__getitem__, yearly=True)
    match periods[0].unit:
        case "day":
            weekdays = cycle(lambda p: p.first_day.weekday(), WEEKDAYS.__getitem__, yearly=False)
            days = cycle(lambda p: p.first_day.day, "day {} of a month".format, yearly=False)
            return [weekdays, months, days]
        case "week":
            return [months, cycle(_week, "week {}".format, yearly=True)]
        case "month":
            return [months]
        case "quarter":
            return [cycle(lambda p: p.number % 4 + 1, "Q{}".format, yearly=True)]
    return []


def _month_of_middle(period: Period) -> int:
    return (period.first_day + timedelta(3 if period.unit == "week" else 0)).month - 1


def _week(period: Period) -> int:
    return min(_LAST_WEEK, period.first_day.isocalendar().week)
