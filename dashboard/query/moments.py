"""The dates, years or waves that a column holds under a view's filters."""

import numpy as np

from dashboard.model.counts import Floats, Ints
from dashboard.model.schema import Column
from dashboard.query.query import Query
from dashboard.query.sql import Sql


def rows_by(query: Query, code: Sql, timed: Column | None = None) -> tuple[Ints, Floats]:
    """The codes that occur, in order, and four figures for each.

    Those are its rows, the number of its first, and the first and last minute of `timed`.
    """
    fields = [Sql.of("{} AS d0", code), Sql("count(*) AS f0"), Sql("min(n) AS f1")]
    for end in ("min", "max"):
        moment = timed and f"{end}({timed.field})"
        fields.append(
            Sql(f"{f'hour({moment}) * 60 + minute({moment})' if moment else 0} AS {end}s")
        )
    codes, *figures = query.engine.cached(query.compiler.select(fields, "GROUP BY d0 ORDER BY d0"))
    return codes.astype(np.int64), np.array(figures, dtype=float)


def values_held(query: Query, column: Column, limit: int) -> Floats:
    """A number's values, in order. It stops at one more than `limit`."""
    field, rest = column.field, f"GROUP BY d0 ORDER BY d0 LIMIT {limit + 1:d}"
    select = query.compiler.select([Sql(f"{field} AS d0")], rest, Sql(f"{field} IS NOT NULL"))
    return query.engine.cached(select)[0].astype(float)
