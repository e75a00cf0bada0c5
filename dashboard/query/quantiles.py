"""The route to percentiles: the numbers are fetched and sorted once, for many groupings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Floats, ratio, sum_by
from dashboard.model.errors import UserError
from dashboard.model.sums import LADDER, Sums
from dashboard.model.view import Quantile
from dashboard.query.cache import Arrays
from dashboard.query.clusters.folding import Clusters
from dashboard.query.compiler import has_value
from dashboard.query.grouping import Grouping
from dashboard.query.ordered_rows import in_order
from dashboard.query.query import Query
from dashboard.query.sql import Sql

_MAX_ROWS = 25_000_000
_ROWS_PER_BYTE = 0.08
"""The rows that may be sorted, by the memory that a query has. They take about 40 bytes each."""
_BATCH_ROWS = 1_000_000


@dataclass(frozen=True)
class _Rows:
    """The filtered rows that have a value."""

    query: Query
    predicates: Sequence[Sql]

    def fetch(self, field: Sql, sql_type: str) -> NDArray[Any]:
        """Give one field of each, in their stored order."""
        engine, compiler = self.query.engine, self.query.compiler
        typed = Sql.of(f"({{}})::{sql_type}", field)
        batches = (
            range(start, start + _BATCH_ROWS) for start in range(0, compiler.rows, _BATCH_ROWS)
        )
        return np.concatenate(
            [next(in_order(engine, compiler, [typed], rows, self.predicates)) for rows in batches]
        )


def quantiles(
    query: Query, metric: Quantile, groupings: Sequence[Grouping], clusters: Clusters | None
) -> list[Sums]:
    """A row counts as many times as its weight says."""
    engine, compiler = query.engine, query.compiler
    if not engine.dialect.in_process:
        raise UserError(
            "A table on Spark has no medians or percentiles. Use the average, or import the table."
        )
    column = query.schema.number_column(metric.column)
    is_counted = Sql.of("{} AND {} > 0", has_value(column), Sql(compiler.weight))
    rows = _Rows(query, [*(predicate.sql for predicate in compiler.predicates), is_counted])
    level, folds = metric.percent / 100, clusters.folds if clusters else None

    def measure() -> Arrays:
        _check_size(query, is_counted)
        values = rows.fetch(Sql(column.field), "DOUBLE")
        order = np.argsort(values).astype(np.int32)
        values = values[order]
        weights = rows.fetch(Sql(compiler.weight), "DOUBLE")[order] if query.view.weight else None
        fold = rows.fetch(clusters.fold, "UTINYINT")[order] if clusters else None
        tables = []
        for grouping in groupings:
            count = grouping.category_count
            category_of_code = grouping.category_of_code.astype(np.min_scalar_type(count))
            categories = category_of_code[rows.fetch(grouping.sql, "INTEGER")][order]
            ladder = _ladder(values, weights, categories, count, level)
            is_below = values <= ladder[len(LADDER) // 2][categories]
            cells, cell_count = categories, count
            if folds:
                cells = categories.astype(np.int32) * folds.count + fold
                cell_count = count * folds.count
            sizes = np.bincount(cells, weights, cell_count)
            weights_below = None if weights is None else weights[is_below]
            below = np.bincount(cells[is_below], weights_below, cell_count)
            rate = Sums(np.array([sizes, sizes, below, below], dtype=float), "rate")
            terms = rate.gathered(folds).terms if folds else rate.terms
            tables.append(np.concatenate([terms[:4], ladder, terms[4:]]))
        return tuple(tables)

    fields = [
        Sql(column.field),
        *(g.sql for g in groupings),
        *([clusters.fold] if clusters else []),
    ]
    categories_key = tuple(grouping.category_of_code.tobytes() for grouping in groupings)
    key = "quantiles", compiler.select(fields, where=is_counted), categories_key, level
    return [Sums(terms, "quantile", 0, folds, level) for terms in engine.memoize(key, measure)]


def _check_size(query: Query, is_counted: Sql) -> None:
    limit = min(_MAX_ROWS, int(query.engine.memory_bytes * _ROWS_PER_BYTE))
    if query.compiler.rows <= limit:
        return
    [[rows]] = query.engine.cached(query.compiler.select([Sql("count(*)")], where=is_counted))
    if rows > limit:
        raise UserError(
            f"A percentile needs all its numbers in memory, which has room for {limit:,} of these "
            f"{rows:,}. Filter the rows, or use the average."
        )


def _ladder(
    values: Floats, weights: Floats | None, categories: NDArray[Any], count: int, level: float
) -> Floats:
    """Give each category's quantile and its neighbours, from `values` in ascending order.

    They are interpolated between the two nearest rows (type 7 of Hyndman and Fan 1996).
    """
    if not len(values):
        return np.zeros((len(LADDER), count))
    by_category = np.argsort(categories, kind="stable")
    rows = np.bincount(categories, minlength=count)
    sizes = rows.astype(float) if weights is None else sum_by(categories, weights, count)
    levels = level + np.outer(LADDER, np.sqrt(ratio(level * (1 - level), sizes)))
    positions = levels.clip(0, 1) * (sizes - 1).clip(0)
    cases_before, last_rows = sizes.cumsum() - sizes, rows.cumsum() - 1
    ends_of_rows = None if weights is None else weights[by_category].cumsum()

    def value_of_case(cases: Floats) -> Floats:
        index = cases_before + cases
        if ends_of_rows is not None:
            index = np.searchsorted(ends_of_rows, index, side="right").astype(float)
        picked: Floats = values[by_category[np.minimum(index.astype(np.intp), last_rows)]]
        return picked

    lower, upper = value_of_case(np.floor(positions)), value_of_case(np.ceil(positions))
    return np.where(rows > 0, lower + positions % 1 * (upper - lower), 0)
