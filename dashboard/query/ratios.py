"""What ratios need beside their sums: pairs that are sized by the denominator, and a few rows."""

from collections.abc import Sequence

import numpy as np

from dashboard.model.counts import Floats, PairCounts
from dashboard.model.schema import Column
from dashboard.model.view import Ratio
from dashboard.query.clusters.repeats import sampled, whole_table
from dashboard.query.grouping import Grouping
from dashboard.query.pairs import count_pairs
from dashboard.query.query import Query
from dashboard.query.sql import Sql, literal_number

_SAMPLED_ROWS = 200


def pairs_by_denominator(
    query: Query, metric: Ratio, groupings: Sequence[Grouping], above: float | None = None
) -> PairCounts:
    """Add up the positive denominators, of all rows or of those whose own ratio is `above`."""
    top, bottom = (f"coalesce({query.schema.column(name).field}, 0)" for name in metric.columns)
    is_counted = f"{bottom} > 0"
    if above is not None:
        is_counted += f" AND {top} > {literal_number(above)} * {bottom}"
    size = f"CASE WHEN {is_counted} THEN {query.compiler.weight} * {bottom} ELSE 0 END"
    compiler = query.compiler.sized_by(Sql(f"CAST({size} AS DOUBLE)"))
    return count_pairs(query.engine, compiler, groupings, cache_on_disk=False)


def sampled_numbers(query: Query, columns: Sequence[Column]) -> Floats:
    """Give a row for each of these stored columns, with its numbers in some rows of the table."""
    engine, schema = query.engine, query.stored_schema
    fields = [Sql(f"CAST({column.field} AS DOUBLE) AS d{i}") for i, column in enumerate(columns)]
    is_chosen = sampled(engine, "n", _SAMPLED_ROWS / schema.rows)
    return np.array(engine.cached(whole_table(engine, schema).select(fields, where=is_chosen)))
