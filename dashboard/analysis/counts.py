"""The sizes of a query's rows: in all, by category, and by combination."""

from collections.abc import Sequence

import numpy as np

from dashboard.model.counts import Floats, sum_by
from dashboard.model.crosstab import Crosstab
from dashboard.model.view import DimensionSettings, Distinct, Metric, OutcomeMetric, Rate
from dashboard.query.aggregate import aggregate
from dashboard.query.query import Query


def row_count(query: Query) -> float:
    """The number of rows that pass the filters, whatever their weight."""
    return float(aggregate(query, query.view.size_metric).rows.sum())


def total_size(query: Query) -> float:
    return float(aggregate(query, query.view.size_metric).sizes.sum())


def category_sizes(query: Query, name: str) -> Floats:
    grouping = query.grouping(name)
    cells = aggregate(query, query.view.size_metric, [grouping])
    return sum_by(cells.codes[0], cells.sizes, grouping.category_count)


def crosstab(
    query: Query,
    names: Sequence[str],
    metric: Metric | None = None,
    limit: int | None = None,
    like: Query | None = None,
) -> Crosstab:
    """Give the size of each combination that has rows, and its `metric`.

    The categories are those that `like` has. With `limit`, it stops after one cell more than that.
    """
    groupings = [(like or query).grouping(name) for name in names]
    cells = aggregate(query, metric or query.view.size_metric, groupings, limit)
    ungrouped = Crosstab(
        dimensions=(),
        codes=np.zeros((len(cells.rows), 0), dtype=np.int64),
        rows=cells.rows,
        sizes=cells.sizes,
        selected=np.zeros(len(cells.rows), dtype=bool),
        sums=cells.sums if metric else None,
    )
    return ungrouped.recoded([grouping.dimension for grouping in groupings], cells.codes)


def under_own_weight(query: Query, outcome: OutcomeMetric) -> Query:
    """Give the query with the weight that an outcome is under.

    An amount that sizes the ribbons weighs only a rate. A count of different values takes no
    survey weights.
    """
    view = query.view
    if isinstance(outcome, Rate) or view.measure is None:
        return query
    if not view.weight:
        return query.but(measure=None)
    if view.has_survey_weights and isinstance(outcome, Distinct):
        raking = view.raked
        return query.but(measure=raking.start if raking and raking.counts_cases else None)
    return query


def sorted_settings(query: Query, name: str) -> DimensionSettings:
    """A dimension's settings, with an order by the outcome spelled out: the highest first."""
    settings, outcome = query.view.settings_of(name), query.view.outcome
    if settings.sort != "outcome" or outcome is None:
        return settings
    grouping = query.grouping(name)
    cells = aggregate(under_own_weight(query, outcome), outcome, [grouping])
    values = cells.sums.pooled(cells.codes[0], grouping.category_count).value
    categories = grouping.dimension.categories
    known = [i for i, c in enumerate(categories) if c.role == "value" and not np.isnan(values[i])]
    known.sort(key=lambda i: -values[i])
    return settings.but(sort="manual", order=[key for i in known for key in categories[i].keys])
