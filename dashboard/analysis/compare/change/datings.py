"""The columns that put a row on the calendar: a date, a month's label, or a year and a month."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np

from dashboard.model.counts import Ints
from dashboard.model.dimensions.period_labels import labelled_periods
from dashboard.model.dimensions.periods import Period
from dashboard.model.dimensions.time_columns import is_year, parts_of_year
from dashboard.model.schema import Column
from dashboard.model.view import Condition, Rule, TrendUnit
from dashboard.query.grouping import Grouping
from dashboard.query.groupings import by_day, by_label, by_year_and_month
from dashboard.query.query import Query


@dataclass(frozen=True, eq=False)
class Dating:
    columns: tuple[Column, ...]
    grouping: Grouping
    """Its categories are the `days`, and then one for no date."""
    days: Ints
    rule: Callable[[Period], Rule]
    grain: TrendUnit | None = None
    """Where it has no finer dates."""


def day_number(day: date) -> int:
    return Period.of(day, "day").number


def dating_of(query: Query, column: Column) -> Dating | None:
    settings = query.view.settings_of(column.name)
    if column.real_period:
        return _of_dates(query, column, *(day_number(end.date()) for end in column.real_period))
    if labelled_periods(column.labels) and not (settings.groups or settings.sort == "manual"):
        return _of_labels(column)
    parts = [c for c in query.schema.columns if not c.missing and len(parts_of_year(c)) > 1]
    # A fiscal year's months are in two of the calendar's.
    if is_year(column) and parts and not re.search("fisc|fy|fin", column.name, re.IGNORECASE):
        return _of_year_and_part(column, max(parts, key=lambda c: len(parts_of_year(c))))
    return None


def _of_dates(query: Query, column: Column, first: int, last: int) -> Dating:
    return Dating(
        (column,),
        by_day(query, column, first, last),
        np.arange(first, last + 1),
        lambda period: (Condition(dimension=column.name, keys=(period.key,)),),
    )


def _of_labels(column: Column) -> Dating:
    periods = labelled_periods(column.labels)

    def rule(period: Period) -> Rule:
        keys = (label for label, labelled in periods.items() if period.days.holds(labelled.days))
        return (Condition(dimension=column.name, keys=tuple(keys)),)

    days = np.array([day_number(period.first_day) for period in periods.values()])
    monthly = periods[column.labels[0]].unit == "month"
    return Dating((column,), by_label(column), days, rule, "month" if monthly else "quarter")


def _of_year_and_part(year: Column, part: Column) -> Dating:
    months, first, last = parts_of_year(part), int(year.quantiles[0]), int(year.quantiles[-1])
    codes = range(len(months)) if part.kind == "category" else map(int, months)
    grouping = by_year_and_month(year, part, dict(zip(codes, months.values(), strict=True)))
    count = 12 * (last - first + 1)

    def rule(period: Period) -> Rule:
        start, length = period.first_day, 3 if period.unit == "quarter" else 1
        keys = (key for key, month in months.items() if 0 <= month - start.month + 1 < length)
        in_year = Condition(dimension=year.name, keys=(str(start.year),))
        if period.unit == "year":
            return (in_year,)
        return in_year, Condition(dimension=part.name, keys=tuple(keys))

    days = np.array([day_number(date(first + i // 12, i % 12 + 1, 1)) for i in range(count)])
    grain: TrendUnit = "month" if any(month % 3 for month in months.values()) else "quarter"
    return Dating((year, part), grouping, days, rule, grain)
