"""The two questions that give every figure but pairs, records and the lines of Profiles.

`aggregate` gives one joint table, and `margins` many small ones from one pass over the rows.
Asked `with_folds`, their sums also give the variance between clusters, if the query has any.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.model.cells import Cells, Margin
from dashboard.model.counts import Ints, sum_by
from dashboard.model.sums import Folds, Sums
from dashboard.model.view import Extreme, Metric, NonAdditiveMetric
from dashboard.query import non_additive
from dashboard.query.bit_margins import bit_margins
from dashboard.query.bit_sets import has_kept_sets
from dashboard.query.clusters.folding import Clusters
from dashboard.query.compiler import Compiler
from dashboard.query.crossed_margins import crossed_margins
from dashboard.query.cubes import cube_cells
from dashboard.query.grouping import ALL_ROWS, Grouping, RuleGrouping, ValueGrouping
from dashboard.query.grouping_sets import margins_by_sets
from dashboard.query.query import Query
from dashboard.query.scan_policy import ScanTooLong
from dashboard.query.splits import split_of
from dashboard.query.sql import Sql
from dashboard.query.terms import terms_of

_MIN_SAMPLED_ROWS = 500
"""Fewer of the sample's rows make no estimate."""

_MIN_MARGINS_FOR_BITS = 8


def aggregate(
    query: Query,
    metric: Metric,
    by: Sequence[Grouping] = (),
    limit: int | None = None,
    with_folds: bool = False,
) -> Cells:
    """Measure the filtered rows in each combination of categories.

    An additive metric takes one GROUP BY at most. With `limit`, that stops after one cell more.
    """
    if isinstance(metric, NonAdditiveMetric):
        cells = _merged(_additive(query.exact(), query.view.size_metric, by), by)
        [sums] = non_additive.by_category(
            query, metric, [non_additive.joint([ALL_ROWS, *by])], with_folds
        )
        return replace(cells, sums=sums[_flat_index(cells, by)])
    # An estimate from a sample is soon replaced, and shouldn't wait for the clusters.
    clusters = query.clusters if with_folds and not query.engine.policy.allow_sample else None
    if clusters is None:
        return _additive(query, metric, by, limit)
    clusters = clusters.for_groups(min(query.schema.rows, math.prod(g.category_count for g in by)))
    by_fold = _additive(query, metric, [*by, clusters.grouping])
    return _merged(by_fold, by, clusters.folds)


def _flat_index(cells: Cells, by: Sequence[Grouping]) -> Ints:
    """Number each cell's combination of categories, with the last grouping's changing fastest."""
    index = np.zeros(len(cells.rows), np.int64)
    for grouping, codes in zip(by, cells.codes, strict=False):
        index = index * grouping.category_count + codes
    return index


def _merged(cells: Cells, by: Sequence[Grouping], folds: Folds | None = None) -> Cells:
    """Make one cell of those with the same categories. With `folds`, the last code is the fold."""
    _, first, merged = np.unique(_flat_index(cells, by), return_index=True, return_inverse=True)
    count = len(first)
    if folds:
        by_fold = cells.sums.pooled(merged * folds.count + cells.codes[-1], count * folds.count)
        sums = by_fold.gathered(folds)
    else:
        sums = cells.sums.pooled(merged, count)
    return replace(
        cells,
        codes=tuple(codes[first] for codes in cells.codes[: len(by)]),
        rows=sum_by(merged, cells.rows, count),
        sizes=sum_by(merged, cells.sizes, count),
        sums=sums,
    )


def _additive(
    query: Query, metric: Metric, by: Sequence[Grouping], limit: int | None = None
) -> Cells:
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
    with_folds: bool = False,
) -> list[Margin]:
    """Measure the filtered rows by each grouping alone. The result is never an estimate.

    `metric` is one for all groupings, or one for each. With `by`, each margin is a table whose
    columns are the categories of the first of those, then of the second, and so on.
    """
    metrics = metric if isinstance(metric, Sequence) else [metric] * len(groupings)
    requests = list(zip(metrics, groupings, strict=True))
    query = query.exact()
    clusters = query.clusters if with_folds and requests else None
    is_additive = not any(isinstance(metric, NonAdditiveMetric) for metric in metrics)
    if is_additive and not (clusters or (by and requests)):
        return _uncrossed(query, requests)
    crossable = [
        (m, g) for m, g in requests if isinstance(g, Grouping) and not isinstance(m, Extreme)
    ]
    if len(crossable) < len(requests) or (not is_additive and len(set(metrics)) > 1):
        raise ValueError("These metrics or groupings can't be counted together in that way.")
    columns = by or [ALL_ROWS]
    if isinstance(first := metrics[0], NonAdditiveMetric):
        tables = non_additive.crossed(query, first, [g for _, g in crossable], columns, with_folds)
    else:
        tables = _crossed(query, crossable, columns, clusters)
    return [
        Margin(np.arange(grouping.category_count, dtype=float), table if by else table[:, 0])
        for (_, grouping), table in zip(crossable, tables, strict=True)
    ]


def _uncrossed(
    query: Query, requests: Sequence[tuple[Metric, Grouping | ValueGrouping]]
) -> list[Margin]:
    """Count from the bit sets that are kept beside the table, where there are many such margins."""
    with_bits = {
        index: (metric, grouping)
        for index, (metric, grouping) in enumerate(requests)
        if isinstance(grouping, Grouping) and has_kept_sets(grouping)
    }
    tables = None
    if len(with_bits) >= _MIN_MARGINS_FOR_BITS:
        tables = bit_margins(query, list(with_bits.values()), [split_of(ALL_ROWS)])
    counted = {}
    for (index, (_, grouping)), table in zip(with_bits.items(), tables or (), strict=False):
        keys = np.arange(grouping.category_count, dtype=float)
        counted[index] = Margin(keys, _by_category(table, grouping)[:, 0])
    others = [request for index, request in enumerate(requests) if index not in counted]
    scanned = iter(margins_by_sets(query, others))
    return [counted[i] if i in counted else next(scanned) for i in range(len(requests))]


def _crossed(
    query: Query,
    requests: Sequence[tuple[Metric, Grouping]],
    by: Sequence[Grouping | RuleGrouping],
    clusters: Clusters | None,
) -> list[Sums]:
    splits = [split_of(grouping) for grouping in by]
    if clusters:
        code_count = sum(grouping.code_count for _, grouping in requests)
        clusters = clusters.for_groups(code_count * sum(split.column_count for split in splits))
        by_fold = crossed_margins(query, requests, splits, clusters.grouping)
        tables = [table.gathered(clusters.folds) for table in by_fold]
    else:
        tables = bit_margins(query, requests, splits) or crossed_margins(query, requests, splits)
    return [_by_category(table, g) for table, (_, g) in zip(tables, requests, strict=True)]


def _by_category(by_code: Sums, grouping: Grouping) -> Sums:
    if np.array_equal(grouping.category_of_code, np.arange(grouping.category_count)):
        return by_code
    return by_code.pooled(grouping.category_of_code, grouping.category_count)
