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
_MEASURE_PENALTY = 0.6

# What the names of two columns add to the share of their values that match.
_SAME_NAME = 1
_NAME_WITHIN_NAME = 0.5
_BOTH_NAMED_ID = 0.25
_BOTH_NAMED_AS_KEYS = 0.1


def proposed_keys(table: TypedTable, other: TypedTable, stage: Stage) -> list[tuple[str, str]]:
    """List the columns that tell the other table's rows apart, and whose values this one has.

    The likeliest comes first. Numbers that aren't named like a key may be mere measures.
    """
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
            if matching >= (_MIN_MATCHING_IF_NAMED if likeness >= _SAME_NAME else _MIN_MATCHING):
                is_measure = key.kind in ("number", "date") and not _is_named_as_key(key)
                score = matching + likeness - (_MEASURE_PENALTY if is_measure else 0)
                scores[column.name, key.name] = score, len(keys[key])
    return sorted(scores, key=scores.__getitem__, reverse=True)


def _is_named_as_key(column: Column) -> bool:
    return of_identifier(column.name) or of_code(column.name)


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
    are_keys = map(_is_named_as_key, (column, key))
    if first == second:
        # Each table can have an "ID" of its own.
        return _BOTH_NAMED_ID if first == "id" else _SAME_NAME
    if first in second or second in first:
        return _NAME_WITHIN_NAME
    return _BOTH_NAMED_AS_KEYS if all(are_keys) else 0
