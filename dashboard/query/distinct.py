"""The route to counts of different values, and to sums for each such value.

The rows are grouped by value first. Each value is in one part of the rows, so the parts add up.
"""

from collections.abc import Sequence

import numpy as np

from dashboard.model.counts import Floats, sum_by
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.sums import Sums
from dashboard.model.view import Distinct, PerDistinct
from dashboard.query.clusters.folding import Clusters, folded_by
from dashboard.query.clusters.repeats import bytes_to_group, partitions, repeats_of
from dashboard.query.compiler import has_value
from dashboard.query.grouping import Grouping
from dashboard.query.groupings import category_sql
from dashboard.query.query import Query
from dashboard.query.sql import Sql

_BYTES_PER_VALUE = 200
_TERMS_OF_COUNT = ("units", "units", "cases")
_TERMS_OF_RATIO = ("units", "units * units", "amount", "cases", "amount * units", "amount * amount")


def distinct_counts(query: Query, metric: Distinct, groupings: Sequence[Grouping]) -> list[Sums]:
    column = _counted_column(query, metric.column)
    fields = [Sql("0 AS fold"), Sql.of("max({}) AS units", _where_known(column, Sql("1")))]
    return [
        Sums(_count(query, column, grouping, fields, _TERMS_OF_COUNT, fold_count=1), "distinct")
        for grouping in groupings
    ]


def sums_per_distinct(
    query: Query, metric: PerDistinct, groupings: Sequence[Grouping]
) -> list[Sums]:
    """A value's rows always belong together, whatever the view's cluster is.

    Under survey weights, a value stands for as many as its rows do on average.
    """
    compiler, column = query.compiler, _counted_column(query, metric.per)
    summed, weight = query.schema.number_column(metric.column), Sql(compiler.weight)
    units = _where_known(column, weight if query.view.has_survey_weights else Sql("1"))
    amount = Sql.of(f"{{}} * CAST(coalesce({summed.field}, 0) AS DOUBLE)", weight)
    clusters = _outermost(query, column).for_groups(sum(g.category_count for g in groupings))
    fields = [
        Sql.of("min({}) AS fold", clusters.fold),
        Sql.of("avg({}) AS units", units),
        Sql.of("{} AS amount", compiler.total(amount)),
    ]
    tables = (
        _count(query, column, grouping, fields, _TERMS_OF_RATIO, clusters.folds.count)
        for grouping in groupings
    )
    return [Sums(table, "per_distinct").gathered(clusters.folds) for table in tables]


def _counted_column(query: Query, name: str) -> Column:
    column = query.schema.column(name)
    if column.kind == "multi":
        raise UserError(f"“{name}” holds several answers in a row, so its values can't be counted.")
    return column


def _where_known(column: Column, value: Sql) -> Sql:
    return Sql.of("CAST(CASE WHEN {} THEN {} ELSE 0 END AS DOUBLE)", has_value(column), value)


def _outermost(query: Query, column: Column) -> Clusters:
    """The view's clusters if each value lies in one of them, as an order does in a customer."""
    engine, schema, clusters = query.engine, query.stored_schema, query.clusters
    if column.name not in schema.by_name:
        raise UserError("A sum can be divided only among the values of a column of the data.")
    if clusters and clusters.column.name != column.name:
        repeats = repeats_of(engine, schema, column, [clusters.column])
        if repeats.constant or repeats.typical_rows == 1:
            return clusters
    return folded_by(engine, schema, column)


def _count(
    query: Query,
    column: Column,
    grouping: Grouping,
    fields: Sequence[Sql],
    terms: Sequence[str],
    fold_count: int,
) -> Floats:
    """Give each of the `terms` by category and fold. They are made of a value's `fields`."""
    engine, compiler = query.engine, query.compiler
    value = query.grouping(column.name).sql if column.kind == "category" else Sql(column.field)
    category = category_sql(query, grouping)
    # Rows without a value are nobody's, so they are spread over the folds.
    spread = engine.hashed("n", fold_count) if column.missing else "0"
    keys = [
        Sql.of("{} AS d0", category),
        Sql.of("{} AS d1", value),
        Sql.of(f"CASE WHEN {{}} THEN 0 ELSE {spread} END AS d2", has_value(column)),
    ]
    cases = Sql.of("{} AS cases", compiler.total(compiler.weight))
    totals = ", ".join(f"CAST(sum({term}) AS DOUBLE) AS f{i}" for i, term in enumerate(terms))
    outer = f"SELECT d0, fold, {totals} FROM ({{}}) AS by_value GROUP BY d0, fold"
    needed = bytes_to_group(engine, compiler, Sql.of("{}, {}", category, value), _BYTES_PER_VALUE)
    # Merged labels have several codes, so a part can't go by those.
    is_whole = column.kind == "category" and query.view.settings_of(column.name).groups
    table = np.zeros((len(terms), grouping.category_count * fold_count))
    for part in partitions(engine, column.field, 0 if is_whole else needed):
        rows = Sql.of("{} AND {} > 0", part, Sql(compiler.weight))
        by_value = compiler.select([*keys, *fields, cases], "GROUP BY d0, d1, d2", rows)
        categories, folds, *results = engine.cached(Sql.of(outer, by_value))
        cells = categories.astype(np.int64) * fold_count + folds.astype(np.int64)
        table += [sum_by(cells, result, table.shape[1]) for result in results]
    return table
