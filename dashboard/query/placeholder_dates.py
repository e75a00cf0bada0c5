"""Finds where a column's real dates end, if it also has some that stand for "never".

Reading a file turns 9999-12-31 and its like into blanks. They are still there if the user kept
them, and in tables that are queried in place or were stored before that rule.
"""

from datetime import datetime, timedelta

import numpy as np

from dashboard.model.schema import Column, Schema
from dashboard.model.view import View
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.sql import Sql

_EARLIEST_PLACEHOLDER_YEAR = 2049
"""The last that two digits could name in some systems."""
_MIN_GAP_YEARS = 20
_EPOCH = datetime(1970, 1, 1)


def may_have_placeholders(schema: Schema) -> bool:
    return any(map(_ends_far_off, schema.columns))


def with_last_real_dates(engine: Engine, schema: Schema) -> Schema:
    columns = tuple(
        column.but(last_real=_last_real(engine, schema, column))
        if _ends_far_off(column)
        else column
        for column in schema.columns
    )
    return schema.but(columns=columns)


def _ends_far_off(column: Column) -> bool:
    return column.period is not None and column.period[1].year >= _EARLIEST_PLACEHOLDER_YEAR


def _last_real(engine: Engine, schema: Schema, column: Column) -> datetime | None:
    """The last day before a long gap, after which there are only dates in the far future."""
    year, day = (engine.dialect.periods[unit].format(column.field) for unit in ("year", "day"))
    years, last_days = engine.fetch(
        Compiler(schema, View(dataset=""), engine.dialect).select(
            [Sql(f"{year} AS its_year"), Sql(f"max({day}) AS last_day")],
            "GROUP BY its_year ORDER BY its_year",
            where=Sql(f"{column.field} IS NOT NULL"),
        )
    )
    before_gap = (np.diff(years) >= _MIN_GAP_YEARS) & (years[1:] >= _EARLIEST_PLACEHOLDER_YEAR)
    if not before_gap.any():
        return None
    return _EPOCH + timedelta(days=int(last_days[before_gap.argmax()]))
