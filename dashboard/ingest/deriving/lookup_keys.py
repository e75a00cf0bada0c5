"""Proposes the pair of columns by which one table's rows find those of another."""

from collections.abc import Iterator
from itertools import product

from dashboard.ingest.columns.names import of_code, of_identifier
from dashboard.ingest.deriving.keys import loose_sql
from dashboard.ingest.deriving.typed import TypedTable
from dashboard.ingest.stacking.matching import plain_name
from dashboard.ingest.staging import Stage
from dashboard.model.schema import Column

_MAX_CANDIDATES = 40
_SAMPLED_ROWS = 50_000
_MAX_KEYS = 200_000
_MIN_DISTINCT_SHARE = 0.8
"""A few keys may repeat, which the lookup then names."""
_MIN_MATCHING_IF_NAMED = 0.02
_MIN_MATCHING = 0.6


def proposed_key(table: TypedTable, other: TypedTable, stage: Stage) -> tuple[str, str] | None:
    """Choose a column that tells the other table's rows apart, and whose values this one has."""
    keys = dict(_unique_columns(other, stage))
    values: dict[str, set[str]] = {}
    scores = {}
    for column, key in product(_candidates(table, keys), keys):
        likeness = _likeness_of_names(column, key)
        # Small whole numbers occur in many columns, so their names must agree.
        if likeness or "number" not in (column.kind, key.kind):
            if column.name not in values:
                values[column.name] = set(_sampled(column, table, _SAMPLED_ROWS, stage))
            matching = len(values[column.name] & keys[key]) / max(1, len(values[column.name]))
            if matching >= (_MIN_MATCHING_IF_NAMED if likeness >= 1 else _MIN_MATCHING):
                scores[column.name, key.name] = matching + likeness, len(keys[key])
    return max(scores, key=scores.__getitem__, default=None)


def _candidates(table: TypedTable, keys: dict[Column, set[str]] | None = None) -> list[Column]:
    names = {plain_name(key.name) for key in keys or ()}
    columns = [c for c in table.schema.columns if not c.derived and c.kind != "multi"]
    columns.sort(key=lambda c: (plain_name(c.name) not in names, not of_identifier(c.name)))
    return columns[:_MAX_CANDIDATES]


def _unique_columns(table: TypedTable, stage: Stage) -> Iterator[tuple[Column, set[str]]]:
    for column in _candidates(table):
        values = _sampled(column, table, _MAX_KEYS, stage)
        if values and len(set(values)) >= _MIN_DISTINCT_SHARE * len(values):
            yield column, set(values)


def _sampled(column: Column, table: TypedTable, rows: int, stage: Stage) -> list[str]:
    select = f"SELECT {loose_sql(column, stage)} FROM {table.relation} LIMIT {rows}"
    return [value for (value,) in stage.fetch(select) if value is not None]


def _likeness_of_names(column: Column, key: Column) -> float:
    first, second = plain_name(column.name), plain_name(key.name)
    are_keys = [of_identifier(c.name) or of_code(c.name) for c in (column, key)]
    if first == second:
        # Each table can have an "ID" of its own.
        return 0.25 if first == "id" else 1
    if first in second or second in first:
        return 0.5
    return 0.1 if all(are_keys) else 0
