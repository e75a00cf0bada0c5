"""Guesses the column that says whose row it is, from the columns' names and how they repeat."""

import re
from collections.abc import Sequence

from dashboard.ingest.columns import names
from dashboard.model.cluster_names import Likeness, is_numbered, likeness
from dashboard.model.schema import Column, Schema
from dashboard.query.clusters.repeats import Repeats, repeats_of
from dashboard.query.engine import Engine

_MAX_CANDIDATES = 5
_MAX_ATTRIBUTES = 12
_FIRST_COLUMNS = 3
"""A column whose name says nothing is tried only where identifiers usually stand."""
_MIN_TYPICAL_ROWS = 1.1
"""A few repeated rows widen no interval by enough to mention."""
_MIN_IF_NUMBERED = 10
_MIN_IF_NAMED = 21
_MIN_IF_UNNAMED = 100
"""A column with fewer values is a dimension to compare by, as a Customer of New or Old is."""
_MIN_OUTER = 31
_MIN_CONSTANT_IF_UNNAMED = 2
_MAX_SHARE_OF_COMMONEST = 0.8
"""A column that is nearly always the same is constant within any other by chance."""
_LABELS_LOOKED_AT = 50
_CODE = re.compile(r"\S*[0-9@]\S*")


def guess_cluster(engine: Engine, schema: Schema) -> Column | None:
    """Take the likeliest column whose values repeat, and then any that it is nested in."""
    candidates = schema.derive(_candidates)
    attributes = [column for column in schema.columns if _varies(column)][:_MAX_ATTRIBUTES]
    others = list({column.name: column for column in (*candidates, *attributes)}.values())
    repeating: dict[str, Repeats] = {}
    for column in candidates:
        if repeating and likeness(column) == Likeness.UNNAMED:
            break
        repeats = repeats_of(engine, schema, column, [c for c in others if c is not column])
        if _is_cluster(column, repeats):
            repeating[column.name] = repeats
    if not repeating:
        return None
    inner = repeating[first := next(iter(repeating))]
    outer = [
        name
        for name, repeats in repeating.items()
        if name in inner.constant and first not in repeats.constant
        if repeats.value_count >= _MIN_OUTER
    ]
    return schema.column(min(outer, key=lambda name: repeating[name].value_count, default=first))


def _candidates(schema: Schema) -> Sequence[Column]:
    ranked = []
    for index, column in enumerate(schema.columns):
        if not _may_repeat(column, schema) or (rank := likeness(column)) is None:
            continue
        if rank == Likeness.UNNAMED and not (index < _FIRST_COLUMNS and _holds_codes(column)):
            continue
        if _most_values(column, schema) >= _min_values(column):
            ranked.append((rank, not is_numbered(column.name), index))
    return [schema.columns[index] for *_, index in sorted(ranked)[:_MAX_CANDIDATES]]


def _may_repeat(column: Column, schema: Schema) -> bool:
    if column.derived or column.series or 2 * column.missing > schema.rows:
        return False
    if column.kind == "category":
        return not column.identifier
    return column.kind == "text" or (column.kind == "number" and column.whole and not column.unit)


def _holds_codes(column: Column) -> bool:
    if column.kind == "category":
        return all(map(_CODE.fullmatch, column.labels[:_LABELS_LOOKED_AT]))
    return not (names.of_quantity(column.name) or names.of_event(column.name))


def _most_values(column: Column, schema: Schema) -> float:
    if column.kind == "category" or column.values:
        return len(column.labels or column.values)
    span = column.quantiles[-1] - column.quantiles[0] + 1 if column.quantiles else schema.rows
    return min(span, schema.rows)


def _min_values(column: Column) -> int:
    if likeness(column) == Likeness.UNNAMED:
        return _MIN_IF_UNNAMED
    return _MIN_IF_NUMBERED if is_numbered(column.name) else _MIN_IF_NAMED


def _is_cluster(column: Column, repeats: Repeats) -> bool:
    """A column without a telling name must settle others, as a customer does their region."""
    if repeats.typical_rows < _MIN_TYPICAL_ROWS or repeats.value_count < _min_values(column):
        return False
    return likeness(column) != Likeness.UNNAMED or len(repeats.constant) >= _MIN_CONSTANT_IF_UNNAMED


def _varies(column: Column) -> bool:
    """Whether it is a category that would differ between two rows picked at random."""
    if column.kind != "category" or column.derived or not column.counts:
        return False
    return max(column.counts) < _MAX_SHARE_OF_COMMONEST * sum(column.counts)
