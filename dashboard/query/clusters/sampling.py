"""A sample of whole clusters, with their rows' categories, from which pairs get a design effect."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashboard.model.counts import Floats, Ints
from dashboard.query.clusters.folding import Clusters
from dashboard.query.clusters.repeats import sampled
from dashboard.query.compiler import has_value
from dashboard.query.grouping import Grouping
from dashboard.query.query import Query
from dashboard.query.sql import Sql, all_of

_WANTED_ROWS = 6000
_WANTED_CLUSTERS = 256
_MAX_CODES = 3_000_000
"""Rows times dimensions. Where the wanted clusters have more, only some of their rows are taken."""


class ClusterSample(NamedTuple):
    categories: list[Ints]
    """For each grouping, the index of each row's category."""
    folds: Ints
    sizes: Floats
    row_share: float
    """The share of each sampled cluster's rows that it has."""


def cluster_sample(
    query: Query, clusters: Clusters, groupings: Sequence[Grouping], rows: float
) -> ClusterSample:
    """Sample the filtered rows, of which there are `rows`."""
    engine, compiler, column = query.engine, query.compiler, clusters.column
    share = min(1, max(_WANTED_ROWS / max(1, rows), _WANTED_CLUSTERS / clusters.count))
    row_share = min(1, _MAX_CODES / max(1, share * rows * len(groupings)))
    is_chosen = sampled(engine, column.field, share)
    if column.missing:
        template = "CASE WHEN {} THEN {} ELSE {} END"
        is_chosen = Sql.of(template, has_value(column), is_chosen, sampled(engine, "-n", share))
    codes = [clusters.fold, *(grouping.sql for grouping in groupings)]
    fields = [Sql.of("CAST({} AS DOUBLE) AS size", compiler.size or Sql("1"))]
    fields += [Sql.of(f"CAST({{}} AS INTEGER) AS d{i}", code) for i, code in enumerate(codes)]
    where = all_of([is_chosen, sampled(engine, "n", row_share)])
    sizes, folds, *columns = engine.fetch(compiler.select(fields, where=where))
    categories = [g.category_of_code[code] for g, code in zip(groupings, columns, strict=True)]
    return ClusterSample(categories, folds.astype(np.int64), sizes, row_share)
