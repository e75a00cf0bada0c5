"""Tells the columns that hold dates, years or waves."""

import re

from dashboard.model.dimensions.natural_order import WEEKDAYS, are_periods
from dashboard.model.dimensions.wave_order import month_of
from dashboard.model.schema import Column, Schema

_TIME = re.compile(
    r"(^|[\W_])(year|yr|fy|wave|round|period|quarter|qtr|month|week|day|date|jahr|welle|monat"
    r"|année|mois|año|mes)([\W_]?(no|num|number))?\W*$|年$",
    re.IGNORECASE,
)
_NO_EVENT = re.compile(
    r"birth|born|\bdob\b|geburt|expir|\bdue\b|\b(per|a|of) (day|week|month|year)", re.I
)
_MAX_NAME_LENGTH = 40
_ROWS_PER_BLANK = 20
"""A column with more than one blank in so many rows is a less likely one."""
_YEARS_AFTER = 1800
_YEARS_BEFORE = 2200


def time_columns(schema: Schema) -> list[Column]:
    """List the columns that look like time, the likeliest first."""

    def is_time(column: Column) -> bool:
        named = bool(_TIME.search(column.name)) and len(column.name) < _MAX_NAME_LENGTH
        if column.kind == "category":
            several = len(column.labels) > 1 and not set(column.labels) <= set(WEEKDAYS)
            return several and (named or are_periods(column.labels))
        if column.kind == "number" and column.quantiles:
            low, high = column.quantiles[0], column.quantiles[-1]
            return named and column.whole and low < high and not _NO_EVENT.search(column.name)
        return column.period is not None and len(set(column.period)) > 1

    def unlikeliness(column: Column) -> tuple[object, ...]:
        blank = column.missing > schema.rows / _ROWS_PER_BLANK
        return (
            bool(_NO_EVENT.search(column.name)),
            blank,
            column.kind != "date",
            bool(parts_of_year(column)),
        )

    return sorted(filter(is_time, schema.columns), key=unlikeliness)


def event_time(schema: Schema) -> Column | None:
    """Find the column that says when a row happened, as a birthday or a due date doesn't."""
    return next((c for c in time_columns(schema) if not _NO_EVENT.search(c.name)), None)


def is_year(column: Column) -> bool:
    named = re.search(r"year|yr|jahr|année|año|年", column.name, re.IGNORECASE)
    if not (named and column.whole and column.quantiles):
        return False
    return _YEARS_AFTER < column.quantiles[0] <= column.quantiles[-1] < _YEARS_BEFORE


def parts_of_year(column: Column) -> dict[str, int]:
    """Give each key's first month, from 0, if the column has months or quarters without a year."""
    if column.kind == "category":
        first_months = {}
        for label in column.labels:
            quarter = re.fullmatch("(?:q|quarter ?)([1-4])", label.lower())
            month = 3 * (int(quarter[1]) - 1) if quarter else month_of(label)
            if month is None:
                return {}
            first_months[label] = month
        return first_months
    named = re.fullmatch(
        r"(?:\w+[ _])?(?:(month|monat|mois|mes)|quarter|qtr)(?:[ _]n\w+)?", column.name.lower()
    )
    step = 1 if named and named[1] else 3
    if not (named and column.whole and set(column.values) <= set(range(1, 12 // step + 1))):
        return {}
    return {f"{value:g}": int(value - 1) * step for value in column.values}
