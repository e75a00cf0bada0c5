"""The route to percentiles: the numbers are fetched and sorted once, for many groupings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.model.counts import Floats, ratio, sum_by
from dashboard.model.errors import UserError
from dashboard.model.sums import LADDER, Folds, Sums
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
_TIE = 1e-9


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


@dataclass(frozen=True, eq=False)
class SortedRows:
    """Numbers in ascending order. Each other array has an entry for each of them."""

    values: Floats
    weights: Floats | None = None
    squared_weights: Floats | None = None
    """Only survey weights have these."""
    folds: NDArray[Any] | None = None


def quantiles(
    query: Query, metric: Quantile, groupings: Sequence[Grouping], clusters: Clusters | None
) -> list[Sums]:
    engine, compiler, view = query.engine, query.compiler, query.view
    if not engine.dialect.in_process:
        raise UserError(
            "A table on Spark has no medians or percentiles. Use the average, or import the table."
        )
    column, weight = query.schema.number_column(metric.column), Sql(compiler.weight)
    is_counted = Sql.of("{} AND {} > 0", has_value(column), weight)
    rows = _Rows(query, [*(predicate.sql for predicate in compiler.predicates), is_counted])
    level, folds = metric.percent / 100, clusters.folds if clusters else None

    def measure() -> Arrays:
        _check_size(query, is_counted)
        values = rows.fetch(Sql(column.field), "DOUBLE")
        order = np.argsort(values).astype(np.int32)
        values = values[order]
        squared_weight = Sql.of("{} * {}", weight, compiler.per_case(weight))
        sorted_rows = SortedRows(
            values,
            rows.fetch(weight, "DOUBLE")[order] if view.weight else None,
            rows.fetch(squared_weight, "DOUBLE")[order] if view.has_survey_weights else None,
            rows.fetch(clusters.fold, "UTINYINT")[order] if clusters else None,
        )
        tables = []
        for grouping in groupings:
            count = grouping.category_count
            category_of_code = grouping.category_of_code.astype(np.min_scalar_type(count))
            categories = category_of_code[rows.fetch(grouping.sql, "INTEGER")][order]
            tables.append(quantile_sums(sorted_rows, categories, count, level, folds).terms)
        return tuple(tables)

    fields = [Sql(column.field), *(grouping.sql for grouping in groupings)]
    statement = compiler.select([*fields, *([clusters.fold] if clusters else [])], where=is_counted)
    categories_key = tuple(grouping.category_of_code.tobytes() for grouping in groupings)
    key = "quantiles", statement, categories_key, level, view.has_survey_weights
    return [Sums(terms, "quantile", 0, folds, level) for terms in engine.memoize(key, measure)]


def quantile_sums(
    rows: SortedRows, categories: NDArray[Any], count: int, level: float, folds: Folds | None = None
) -> Sums:
    """Give each category's quantile, with the rate of the rows that are at or below it."""
    ladder = _ladder(rows, categories, count, level)
    is_below = rows.values <= ladder[len(LADDER) // 2][categories]
    cells, cell_count = categories, count
    if folds and rows.folds is not None:
        cells = categories.astype(np.int32) * folds.count + rows.folds
        cell_count = count * folds.count

    def add_up(weights: Floats | None) -> tuple[Floats, Floats]:
        weights_below = None if weights is None else weights[is_below]
        of_all = np.bincount(cells, weights, cell_count)
        below = np.bincount(cells[is_below], weights_below, cell_count)
        return of_all.astype(float), below.astype(float)

    sum_w, sum_wy = add_up(rows.weights)
    terms = [sum_w, sum_w, sum_wy, sum_wy]
    if rows.squared_weights is not None:
        sum_w2, sum_w2y = add_up(rows.squared_weights)
        terms = [sum_w, sum_w2, sum_wy, sum_wy, sum_w2y, sum_w2y]
    rate = Sums(np.array(terms), "rate")
    rate = rate.gathered(folds) if folds else rate
    all_terms = np.concatenate([rate.terms[: len(terms)], ladder, rate.terms[len(terms) :]])
    return Sums(all_terms, "quantile", 0, folds, level)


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


def _ladder(rows: SortedRows, categories: NDArray[Any], count: int, level: float) -> Floats:
    """Give each category's quantile and its neighbours.

    They are interpolated between the two nearest cases (type 7 of Hyndman and Fan 1996). Under
    survey weights, they are where the weights add up to the level, or midway at a tie (type 2).
    """
    if not len(rows.values):
        return np.zeros((len(LADDER), count))
    by_category, weights = np.argsort(categories, kind="stable"), rows.weights
    row_counts = np.bincount(categories, minlength=count)
    sizes = row_counts.astype(float) if weights is None else sum_by(categories, weights, count)
    kish_n = sizes
    if rows.squared_weights is not None:
        kish_n = ratio(sizes**2, sum_by(categories, rows.squared_weights, count))
    levels = (level + np.outer(LADDER, np.sqrt(ratio(level * (1 - level), kish_n)))).clip(0, 1)
    last_rows = row_counts.cumsum() - 1
    ends_of_rows = None if weights is None else weights[by_category].cumsum()

    def value_at(positions: Floats) -> Floats:
        """The value of the row that holds a position, which is counted in weight from 0."""
        index = sizes.cumsum() - sizes + positions
        if ends_of_rows is not None:
            index = np.searchsorted(ends_of_rows, index, side="right").astype(float)
        within = index.astype(np.intp).clip(last_rows - row_counts + 1, last_rows)
        return np.where(row_counts > 0, rows.values[by_category[within]], 0)

    if rows.squared_weights is not None:
        return (value_at((levels - _TIE) * sizes) + value_at((levels + _TIE) * sizes)) / 2
    positions = levels * (sizes - 1).clip(0)
    lower, upper = value_at(np.floor(positions)), value_at(np.ceil(positions))
    interpolated: Floats = lower + positions % 1 * (upper - lower)
    return interpolated
