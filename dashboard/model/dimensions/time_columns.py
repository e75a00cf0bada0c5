"""Tells the columns that hold dates, years or waves."""

import re

from dashboard.model.dimensions.natural_order import WEEKDAYS, are_periods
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
        return bool(_NO_EVENT.search(column.name)), blank, column.kind != "date"

    return sorted(filter(is_time, schema.columns), key=unlikeliness)
