"""Turns the classes that a group holds into a condition of the view."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.model.counts import Flags
from dashboard.model.dimensions.bins import Span
from dashboard.model.dimensions.periods import Days, Period, dates_of
from dashboard.model.schema import Column
from dashboard.model.view import Condition, Key, View


@dataclass(frozen=True)
class Chosen:
    condition: Condition
    """In its shortest form."""
    keys: tuple[Key, ...]
    """All that it holds."""


def condition_of(factor: Factor, chosen: Flags) -> Chosen:
    present = factor.sums.sum_w > 0
    indices = np.flatnonzero(chosen & present)
    keys = tuple(key for i in indices for key in factor.classes[i].keys)
    in_range = factor.grouping.dimension.binned and indices[-1] < factor.ordered
    if in_range and (factor.edges or len(keys) > 1):
        before, after = present[: indices[0]].any(), present[indices[-1] + 1 : factor.ordered].any()
        first = factor.classes[indices[0]].keys[0] if before else None
        following = factor.classes[indices[-1] + 1].keys[0] if after else None
        if before or after:
            number = factor.column.kind == "number"
            start = factor.column.year_start
            keys = (_span(first, following) if number else _days(first, following, start),)
    others = tuple(key for i in np.flatnonzero(present & ~chosen) for key in factor.classes[i].keys)
    if in_range and others == (None,):
        return Chosen(
            Condition(dimension=factor.name, keys=others, negated=True),
            ("..",) if factor.edges else keys,
        )
    if len(keys) > max(4 if len(others) > 1 else 2, len(others)) and not factor.ordered:
        return Chosen(Condition(dimension=factor.name, keys=others, negated=True), keys)
    return Chosen(Condition(dimension=factor.name, keys=keys), keys)


def within_filters(keys: Sequence[Key], column: Column, view: View) -> Iterator[Key]:
    """Ranges, cut down to what the view's filters on the same column keep."""
    filters_keys = (c.keys for c in view.filters if c.dimension == column.name and not c.negated)
    kept = [span for key in next(filters_keys, ()) if (span := _range(key, column))]
    for key in keys:
        if not kept or not (span := _range(key, column)) or span.low == span.high:
            yield key
            continue
        for other in kept:
            low, high = max(span.low, other.low), min(span.high, other.high)
            if column.kind == "date" and low < high:
                first, last = (
                    date.fromordinal(int(day)) if math.isfinite(day) else None
                    for day in (low, high - 1)
                )
                yield Days(first, last).key
            elif low < high or span.low <= other.low == other.high < span.high:
                yield Span(low, high).key


def _range(key: Key, column: Column) -> Span | None:
    """Dates are numbered by day."""
    if key is None or column.kind != "date":
        return Span.parse(key) if key and column.kind == "number" else None
    days = dates_of(key, column)
    if isinstance(days, Period) and days.unit != "weekday":
        days = days.days
    if not isinstance(days, Days):
        return None
    low = days.first.toordinal() if days.first else -math.inf
    return Span(low, days.last.toordinal() + 1 if days.last else math.inf)


def _span(first: Key, following: Key) -> str:
    low, high = (Span.parse(key) if key else None for key in (first, following))
    return Span(low.low if low else -math.inf, high.low if high else math.inf).key


def _days(first: Key, following: Key, year_start: int) -> str:
    start, after = (Period.parse(key, year_start) if key else None for key in (first, following))
    last = after.first_day - timedelta(1) if after else None
    return Days(start.first_day if start else None, last).key
