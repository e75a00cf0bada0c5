"""Cuts a number finely, at round values, so that a threshold can be found in it."""

import math
from collections.abc import Sequence

import numpy as np

from dashboard.model.dimensions.bins import spans
from dashboard.model.dimensions.dimension import Category, Dimension, key_label
from dashboard.model.schema import Column
from dashboard.query.grouping import Grouping, ValueGrouping
from dashboard.query.sql import Sql, literal_number


def rounded_down(column: Column) -> ValueGrouping:
    """Group by three digits, or more where the numbers lie close together. Missing is infinite."""
    quantiles, field = column.quantiles, column.field
    tenth = len(quantiles) // 10
    low, high = quantiles[tenth], quantiles[-1 - tenth]
    low, high = (low, high) if low < high else (quantiles[0], quantiles[-1])
    size = max(abs(low), abs(high), 1e-290)
    digits = min(12, 3 + max(0, round(math.log10(size / (high - low or size)))))
    least = literal_number(10.0 ** math.floor(math.log10(size) - 6))
    step = f"pow(1e1, floor(log10(greatest(abs({field}), {least}))) - {digits - 1})"
    down = f"floor({field} / {step} + 1e-9) * {step}"
    return ValueGrouping(Sql(f"coalesce({down}, CAST('Infinity' AS DOUBLE))"))


def cut_at(column: Column, edges: Sequence[float]) -> Grouping:
    """A category for each range between `edges`, of which there is one at least, and Missing."""

    def halved(first: int, last: int) -> str:
        if first == last:
            return str(first)
        middle = (first + last) // 2
        below = f"{column.field} < {literal_number(edges[middle])}"
        return f"CASE WHEN {below} THEN {halved(first, middle)} ELSE {halved(middle + 1, last)} END"

    categories = [Category(span.label(column), (span.key,)) for span in spans(column, edges)]
    categories.append(Category(key_label(column, None), (None,), "missing"))
    code = (
        f"CASE WHEN {column.field} IS NULL THEN {len(edges) + 1} ELSE {halved(0, len(edges))} END"
    )
    dimension = Dimension(column.name, tuple(categories), ordinal=True, binned=True)
    return Grouping(dimension, Sql(code), np.arange(len(categories)))
