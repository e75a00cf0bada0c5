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
from dashboard.query.query import Query
from dashboard.query.sql import Sql


@dataclass(frozen=True, eq=False)
class Dating:
    columns: tuple[Column, ...]
    sql: Sql
    """A row's place in `days`, or one after the last."""
    days: Ints
    rule: Callable[[Period], Rule]
    grain: TrendUnit | None = None
    """Where it has no finer dates."""


def day_number(day: date) -> int:
    return Period.of(day, "day").number


def dating_of(query: Query, column: Column) -> Dating | None:
    shape = query.view.settings_of(column.name)
    if column.real_period:
        return _of_dates(query, column, *(day_number(end.date()) for end in column.real_period))
    if labelled_periods(column.labels) and not (shape.groups or shape.sort == "manual"):
        return _of_labels(column)
    parts = [c for c in query.schema.columns if not c.missing and len(parts_of_year(c)) > 1]
    # A fiscal year's months are in two of the calendar's.
    if is_year(column) and parts and not re.search("fisc|fy|fin", column.name, re.IGNORECASE):
        return _of_year_and_part(column, max(parts, key=lambda c: len(parts_of_year(c))))
    return None


def _of_dates(query: Query, column: Column, first: int, last: int) -> Dating:
    day = query.engine.dialect.periods["day"].format(column.field)
    # A date that stands for "never" is as good as none.
    sql = Sql(f"CASE WHEN ({day}) <= {last} THEN ({day}) - ({first}) ELSE {last - first + 1} END")
    return Dating(
        (column,),
        sql,
        np.arange(first, last + 1),
        lambda period: (Condition(dimension=column.name, keys=(period.key,)),),
    )


def _of_labels(column: Column) -> Dating:
    periods = labelled_periods(column.labels)

    def rule(period: Period) -> Rule:
        keys = (label for label, own in periods.items() if period.days.holds(own.days))
        return (Condition(dimension=column.name, keys=tuple(keys)),)

    days = np.array([day_number(period.first_day) for period in periods.values()])
    monthly = periods[column.labels[0]].unit == "month"
    return Dating((column,), Sql(column.field), days, rule, "month" if monthly else "quarter")


def _of_year_and_part(year: Column, part: Column) -> Dating:
    months, first, last = parts_of_year(part), int(year.quantiles[0]), int(year.quantiles[-1])
    codes = range(len(months)) if part.kind == "category" else months
    month = " ".join(
        f"WHEN {code} THEN {m}" for code, m in zip(codes, months.values(), strict=True)
    )
    count = 12 * (last - first + 1)
    code = f"CAST({year.field} - {first} AS INTEGER) * 12 + CASE {part.field} {month} END"

    def rule(period: Period) -> Rule:
        start, length = period.first_day, 3 if period.unit == "quarter" else 1
        keys = (key for key, own in months.items() if 0 <= own - start.month + 1 < length)
        within = (Condition(dimension=part.name, keys=tuple(keys)),) * (period.unit != "year")
        return (Condition(dimension=year.name, keys=(str(start.year),)), *within)

    days = np.array([day_number(date(first + i // 12, i % 12 + 1, 1)) for i in range(count)])
    grain: TrendUnit = "month" if any(own % 3 for own in months.values()) else "quarter"
    return Dating((year, part), Sql(f"coalesce({code}, {count})"), days, rule, grain)
