"""The two questions that give every figure but pairs, records and the lines of Profiles.

`aggregate` gives one joint table, and `margins` many small ones from one pass over the rows.
"""

from collections.abc import Sequence

import numpy as np

from dashboard.model.cells import Cells, Margin
from dashboard.model.sums import Sums
from dashboard.model.view import Extreme, Metric
from dashboard.query.bit_margins import bit_margins
from dashboard.query.compiler import Compiler
from dashboard.query.crossed_margins import crossed_margins
from dashboard.query.cubes import cube_cells
from dashboard.query.grouping import Grouping, RuleGrouping, ValueGrouping
from dashboard.query.grouping_sets import margins_by_sets
from dashboard.query.query import Query
from dashboard.query.scan_policy import ScanTooLong
from dashboard.query.splits import split_of
from dashboard.query.sql import Sql
from dashboard.query.terms import terms_of

_MIN_SAMPLED_ROWS = 500
"""Fewer of the sample's rows make no estimate."""


def aggregate(
    query: Query, metric: Metric, by: Sequence[Grouping] = (), limit: int | None = None
) -> Cells:
    """Measure the filtered rows in each combination of categories, with one GROUP BY at most.

    With `limit`, it stops after one cell more than that.
    """

    def size_of(compiler: Compiler) -> Sql:
        return terms_of(compiler, query.view.size_metric).aggregates(compiler)[0]

    def aggregates_of(compiler: Compiler) -> list[Sql]:
        of_metric = terms_of(compiler, metric).aggregates(compiler)
        return list(dict.fromkeys([compiler.count, size_of(compiler), *of_metric]))

    compiler = query.compiler_for(by, aggregates_of)
    aggregates = aggregates_of(compiler)
    codes, columns = cube_cells(query.engine, compiler, by, aggregates, limit)
    results = {sql: column.astype(float) for sql, column in zip(aggregates, columns, strict=True)}
    rows, sampling_factor = results[compiler.count], compiler.sampling_factor
    if sampling_factor > 1 and rows.sum() < _MIN_SAMPLED_ROWS * sampling_factor:
        raise ScanTooLong
    return Cells(
        codes=tuple(g.category_of_code[code] for g, code in zip(by, codes, strict=True)),
        rows=rows,
        sizes=np.nan_to_num(results[size_of(compiler)]),
        sums=terms_of(compiler, metric).sums(compiler, results),
        sampling_factor=sampling_factor,
    )


def margins(
    query: Query,
    metric: Metric | Sequence[Metric],
    groupings: Sequence[Grouping | ValueGrouping],
    by: Sequence[Grouping | RuleGrouping] = (),
) -> list[Margin]:
    """Measure the filtered rows by each grouping alone. The result is never an estimate.

    `metric` is one for all groupings, or one for each. With `by`, each margin is a table whose
    columns are the categories of the first of those, then of the second, and so on.
    """
    metrics = metric if isinstance(metric, Sequence) else [metric] * len(groupings)
    requests = list(zip(metrics, groupings, strict=True))
    query = query.exact()
    if not (by and requests):
        return margins_by_sets(query, requests)
    crossable = [
        (m, g) for m, g in requests if isinstance(g, Grouping) and not isinstance(m, Extreme)
    ]
    if len(crossable) < len(requests):
        raise ValueError("Only additive metrics by categories can be crossed with other groupings.")
    splits = [split_of(grouping) for grouping in by]
    tables = bit_margins(query, crossable, splits) or crossed_margins(query, crossable, splits)
    return [
        Margin(np.arange(grouping.category_count, dtype=float), _by_category(table, grouping))
        for (_, grouping), table in zip(crossable, tables, strict=True)
    ]


def _by_category(by_code: Sums, grouping: Grouping) -> Sums:
    if np.array_equal(grouping.category_of_code, np.arange(grouping.category_count)):
        return by_code
    return by_code.pooled(grouping.category_of_code, grouping.category_count)
