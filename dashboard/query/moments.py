"""The dates, years or waves that a column holds under a view's filters."""

import numpy as np

from dashboard.model.counts import Floats, Ints
from dashboard.model.schema import Column
from dashboard.query.query import Query
from dashboard.query.sql import Sql


def day_sql(query: Query, column: Column) -> str:
    return f"({query.engine.dialect.periods['day'].format(column.field)})"


def days_held(query: Query, column: Column) -> tuple[Ints, Floats | None]:
    """In order. If the column has times, also each day's first and last minute."""
    field, fields = column.field, [Sql(f"{day_sql(query, column)} AS d0")]
    timed = any(moment.hour or moment.minute for moment in column.period or ())
    for end in ("min", "max") if timed else ():
        fields.append(Sql(f"hour({end}({field})) * 60 + minute({end}({field})) AS {end}_minute"))
    select = query.compiler.select(fields, "GROUP BY d0 ORDER BY d0", Sql(f"{field} IS NOT NULL"))
    days, *minutes = query.engine.cached(select)
    return days.astype(np.int64), np.array(minutes, dtype=float) if timed else None


def values_held(query: Query, column: Column, most: int) -> Floats:
    """A number's values or a category's codes, in order. It stops at one more than `most`."""
    field, rest = column.field, f"GROUP BY d0 ORDER BY d0 LIMIT {most + 1:d}"
    select = query.compiler.select([Sql(f"{field} AS d0")], rest, Sql(f"{field} IS NOT NULL"))
    return query.engine.cached(select)[0].astype(float)
