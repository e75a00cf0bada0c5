"""The route to many margins that are crossed with nothing: GROUP BY GROUPING SETS."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dashboard.model.cells import Margin
from dashboard.model.counts import Floats
from dashboard.model.sums import Sums
from dashboard.model.view import Metric
from dashboard.query.compiler import Compiler
from dashboard.query.grouping import Grouping, ValueGrouping
from dashboard.query.query import Query
from dashboard.query.sql import Sql
from dashboard.query.terms import terms_of

_BATCH_SETS = 50
"""Spark takes 64 at most."""
_MAX_PACKED_CODES = 1000
"""Small groupings share one set, up to this many combinations of their codes."""

AnyGrouping = Grouping | ValueGrouping


def margins_by_sets(query: Query, requests: Sequence[tuple[Metric, AnyGrouping]]) -> list[Margin]:
    """Each grouping is counted for all the metrics, so that they take one statement together."""
    metrics = list(dict.fromkeys(metric for metric, _ in requests))
    groupings = list(dict.fromkeys(grouping for _, grouping in requests))
    packs = _packs([grouping for grouping in groupings if isinstance(grouping, Grouping)])
    by_value = [grouping for grouping in groupings if isinstance(grouping, ValueGrouping)]
    keys = [*map(_packed_code, packs), *(grouping.sql for grouping in by_value)]
    counted = list(_count(query, metrics, keys))

    margins: dict[tuple[Metric, AnyGrouping], Margin] = {}
    for pack, (values, sums_by_metric) in zip(packs, counted, strict=False):
        codes = np.unravel_index(values.astype(int), [grouping.code_count for grouping in pack])
        for grouping, code in zip(pack, codes, strict=True):
            categories, count = grouping.category_of_code[code], grouping.category_count
            for metric, sums in sums_by_metric.items():
                pooled = sums.pooled(categories, count)
                margins[metric, grouping] = Margin(np.arange(count, dtype=float), pooled)
    for value_grouping, (values, sums_by_metric) in zip(
        by_value, counted[len(packs) :], strict=True
    ):
        for metric, sums in sums_by_metric.items():
            margins[metric, value_grouping] = Margin(values, sums)
    return [margins[request] for request in requests]


def _packs(groupings: Sequence[Grouping]) -> list[list[Grouping]]:
    packs: list[list[Grouping]] = []
    for grouping in groupings:
        joined = [*packs[-1], grouping] if packs else []
        if joined and math.prod(member.code_count for member in joined) <= _MAX_PACKED_CODES:
            packs[-1] = joined
        else:
            packs.append([grouping])
    return packs


def _packed_code(pack: Sequence[Grouping]) -> Sql:
    """One code for each combination of the groupings' codes."""
    code = Sql("0")
    for grouping in pack:
        template = f"({{}}) * {grouping.code_count} + CAST({{}} AS INTEGER)"
        code = Sql.of(template, code, grouping.sql)
    return code


def _count(
    query: Query, metrics: Sequence[Metric], keys: Sequence[Sql]
) -> Iterator[tuple[Floats, dict[Metric, Sums]]]:
    """Yield for each key its values in order, and each metric's sums for those."""

    def aggregates_of(compiler: Compiler) -> list[Sql]:
        of_metrics = (terms_of(compiler, metric).aggregates(compiler) for metric in metrics)
        return list(dict.fromkeys(sql for aggregates in of_metrics for sql in aggregates))

    for start in range(0, len(keys), _BATCH_SETS):
        batch = keys[start : start + _BATCH_SETS]
        groupings = [ValueGrouping(key) for key in batch]
        compiler = query.compiler_for(groupings, aggregates_of)
        aggregates = aggregates_of(compiler)
        fields = [Sql.of(f"{{}} AS d{i}", key) for i, key in enumerate(batch)]
        fields += [Sql.of(f"{{}} AS f{i}", aggregate) for i, aggregate in enumerate(aggregates)]
        sets = ", ".join(f"(d{i})" for i in range(len(batch)))
        columns = query.engine.cached(compiler.select(fields, f"GROUP BY GROUPING SETS ({sets})"))
        results = dict(zip(aggregates, columns[len(batch) :], strict=True))
        sums = {metric: terms_of(compiler, metric).sums(compiler, results) for metric in metrics}
        for column in columns[: len(batch)]:
            # A key is NULL in the rows of the other sets, and NaN sorts last.
            values = np.asarray(column, dtype=float)
            rows = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
            yield values[rows], {metric: all_sets[rows] for metric, all_sets in sums.items()}
