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


def time_columns(schema: Schema) -> list[Column]:
    """Those that look like time, the likeliest first."""

    def is_time(column: Column) -> bool:
        named = bool(_TIME.search(column.name)) and len(column.name) < 40
        if column.kind == "category":
            several = len(column.labels) > 1 and not set(column.labels) <= set(WEEKDAYS)
            return several and (named or are_periods(column.labels))
        if column.kind == "number" and column.quantiles:
            low, high = column.quantiles[0], column.quantiles[-1]
            return named and column.whole and low < high and not _NO_EVENT.search(column.name)
        return bool(column.period) and column.period is not None and len(set(column.period)) > 1

    def unlikeliness(column: Column) -> tuple[object, ...]:
        blank = column.missing > schema.rows / 20
        return (
            bool(_NO_EVENT.search(column.name)),
            blank,
            column.kind != "date",
            bool(parts_of_year(column)),
        )

    return sorted(filter(is_time, schema.columns), key=unlikeliness)


def is_year(column: Column) -> bool:
    ends = column.quantiles[:: max(1, len(column.quantiles) - 1)]
    named = re.search(r"year|yr|jahr|année|año|年", column.name, re.IGNORECASE)
    return bool(named and column.whole and ends) and 1800 < ends[0] <= ends[-1] < 2200


def parts_of_year(column: Column) -> dict[str, int]:
    """If it holds months or quarters without a year, the first month of each key, from 0."""
    if column.kind == "category":
        quarters = (re.fullmatch("(?:q|quarter ?)([1-4])", each.lower()) for each in column.labels)
        months = [
            3 * int(q[1]) - 3 if q else month_of(t)
            for q, t in zip(quarters, column.labels, strict=True)
        ]
        found = {t: m for t, m in zip(column.labels, months, strict=True) if m is not None}
        return found if len(found) == len(months) else {}
    named = re.fullmatch(
        r"(?:\w+[ _])?(?:(month|monat|mois|mes)|quarter|qtr)(?:[ _]n\w+)?", column.name.lower()
    )
    step = 1 if named and named[1] else 3
    if not (named and column.whole and set(column.values) <= set(range(1, 12 // step + 1))):
        return {}
    return {f"{value:g}": int(value - 1) * step for value in column.values}
