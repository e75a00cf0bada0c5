"""Results as tables, for the command line and the downloads."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from dashboard.analysis.counts import crosstab, sorted_settings
from dashboard.analysis.relations import relations
from dashboard.layout.categories import category_order
from dashboard.model.counts import Regrouping
from dashboard.model.crosstab import Crosstab
from dashboard.model.dimensions.dimension import Dimension, unique_label
from dashboard.model.schema import Schema
from dashboard.model.table import Cell, Table
from dashboard.model.view import Sum
from dashboard.query.query import Query
from dashboard.query.records import record_columns, record_order, records


def description(schema: Schema) -> dict[str, Any]:
    """What `parsets inspect` prints."""
    columns = []
    for column in (column for column in schema.columns if not column.derived):
        facts: dict[str, Any] = column.model_dump(include={"name", "kind", "missing"})
        if column.kind in ("category", "multi"):
            facts["categories"] = dict(zip(column.labels, column.counts, strict=True))
        columns.append(facts)
    return {"rows": schema.rows, "notes": list(schema.notes), "columns": columns}


def in_order(query: Query, table: Crosstab) -> Crosstab:
    """`table` with each dimension's categories in the view's order. Nothing is folded."""
    regroupings = {}
    for dimension in table.dimensions:
        name = dimension.name
        order = category_order(dimension, sorted_settings(query, name), table.margin(name))
        ordered = Dimension(name, tuple(dimension.categories[i] for i in order))
        regroupings[name] = Regrouping(ordered, np.argsort(order))
    return table.regrouped(regroupings)


def crosstab_table(query: Query, by: Sequence[str], summed: str | None = None) -> Table:
    """A row for each combination that occurs, with its count, and the sum of `summed`."""
    by, measure = list(dict.fromkeys(by)), query.view.measure
    if measure and measure.kind == "sum":
        query, summed = query.but(measure=None), summed or measure.column
    table = in_order(query, crosstab(query, by, Sum(column=summed) if summed else None))
    figures = {"count": table.sizes}
    if table.sums:
        figures["sum"] = table.sums.value
    labels = [[category.label for category in d.categories] for d in table.dimensions]
    rows: Iterable[list[Cell]] = (
        [*(known[code] for known, code in zip(labels, codes, strict=True)), *values]
        for codes, *values in zip(table.codes.tolist(), *figures.values(), strict=True)
    )
    return Table([*by, *(unique_label(name, by) for name in figures)], rows)


def associations_table(query: Query) -> Table:
    """A row for each pair of informative dimensions, the strongest first."""
    related = relations(query.unfolded())
    measures, names = related.based, related.names
    columns = {
        "mutual_information": measures.mutual_information,
        "joint_entropy": measures.joint_entropy,
        "normalised_mi": measures.normalised_information,
        "theils_u_a_given_b": measures.theils_u,
        "theils_u_b_given_a": measures.theils_u.T,
        "cramers_v": measures.cramers_v,
        "cramers_v_uncorrected": measures.cramers_v_uncorrected,
        "lambda_a_given_b": measures.goodman_kruskal_lambda,
        "lambda_b_given_a": measures.goodman_kruskal_lambda.T,
    }
    pairs = sorted(
        combinations(range(len(names)), 2), key=lambda pair: -measures.mutual_information[pair]
    )
    rows: Iterable[list[Cell]] = (
        [names[a], names[b], *(matrix[a, b] for matrix in columns.values())] for a, b in pairs
    )
    return Table(["a", "b", *columns], rows if related.pairs.total else [])


def records_table(query: Query) -> Table:
    header = [column.name for column in record_columns(query)]
    return Table(header, records(query, record_order(query)), rounded=False)
