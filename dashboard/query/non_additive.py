"""Measures the metrics whose groups can't be pooled, at exactly the grouping that is wanted."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from dashboard.model.errors import UserError
from dashboard.model.sums import Sums
from dashboard.model.view import Distinct, NonAdditiveMetric, PerDistinct
from dashboard.query.distinct import distinct_counts, sums_per_distinct
from dashboard.query.grouping import Grouping, RuleGrouping
from dashboard.query.quantiles import quantiles
from dashboard.query.query import Query
from dashboard.query.sql import Sql

_MAX_CODES = 2_000_000
_MAX_CATEGORIES = 250_000


def by_category(
    query: Query, metric: NonAdditiveMetric, groupings: Sequence[Grouping], with_folds: bool
) -> list[Sums]:
    query = query.exact()
    group_count = sum(grouping.category_count for grouping in groupings)
    if group_count > _MAX_CATEGORIES:
        raise _too_many(group_count)
    if isinstance(metric, Distinct):
        return distinct_counts(query, metric, groupings)
    if isinstance(metric, PerDistinct):
        return sums_per_distinct(query, metric, groupings)
    clusters = query.clusters if with_folds else None
    return quantiles(query, metric, groupings, clusters and clusters.for_groups(group_count))


def crossed(
    query: Query,
    metric: NonAdditiveMetric,
    groupings: Sequence[Grouping],
    by: Sequence[Grouping | RuleGrouping],
    with_folds: bool,
) -> list[Sums]:
    """Give a table for each grouping, whose columns are the categories of each of `by` in turn."""
    parts = [part for columns in by for part in _partitions(columns)]
    joint_groupings = [joint([grouping, part]) for grouping in groupings for part, _ in parts]
    results = iter(by_category(query, metric, joint_groupings, with_folds))
    tables = []
    for grouping in groupings:
        blocks = list(islice(results, len(parts)))
        terms = [
            sums.terms.reshape(len(sums.terms), grouping.category_count, -1)[:, :, :width]
            for sums, (_, width) in zip(blocks, parts, strict=True)
        ]
        tables.append(blocks[0].with_terms(np.concatenate(terms, axis=2)))
    return tables


def joint(groupings: Sequence[Grouping]) -> Grouping:
    """Make a category for each combination, in which the last grouping's changes fastest."""
    outer, *others = groupings
    for inner in others:
        if outer.code_count * inner.code_count > _MAX_CODES:
            raise _too_many(outer.code_count * inner.code_count)
        outer = outer.crossed_with(inner)
    return outer


def _partitions(columns: Grouping | RuleGrouping) -> list[tuple[Grouping, int]]:
    """Give groupings whose categories don't overlap, each with how many of those are columns."""
    if isinstance(columns, Grouping):
        return [(columns, columns.category_count)]
    masks = (sum(2**rule for rule in rules) for rules in columns.groups)
    codes = (Sql.of(f"CASE WHEN ({{}} & {m}) = {m} THEN 0 ELSE 1 END", columns.sql) for m in masks)
    return [(Grouping.of_codes("", code, 2), 1) for code in codes]


def _too_many(count: int) -> UserError:
    return UserError(
        f"This measure would have to be worked out anew in {count:,} groups, which is too many. "
        "Choose fewer categories or longer periods."
    )
