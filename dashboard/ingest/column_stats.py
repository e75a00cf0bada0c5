"""The facts about stored columns that only their converted values can give."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.column_facts import (
    NumberFacts,
    with_date_facts,
    with_missing,
    with_number_facts,
)
from dashboard.ingest.columns.labels import FEW
from dashboard.ingest.staging import Stage
from dashboard.model.schema import QUANTILE_STEPS, Column

_MAX_SAMPLED_VALUES = 500_000
_BATCH_COLUMNS = 100


def measured(columns: Sequence[Column], rows: int, stage: Stage) -> Iterator[Column]:
    """Yield each column with the facts about its values in `stored.rows`."""
    step = max(1, min(_BATCH_COLUMNS, _MAX_SAMPLED_VALUES // rows))
    for start in range(0, len(columns), step):
        batch = columns[start : start + step]
        numbers_of_field = _fetch_numbers(batch, stage) if rows <= _MAX_SAMPLED_VALUES else {}
        for column in batch:
            numbers = numbers_of_field.get(column.field)
            if numbers is not None and len(numbers):
                ends = float(numbers.min()), float(numbers.max())
                whole = bool((numbers == np.floor(numbers)).all())
                facts = _number_facts(column.field, len(numbers), ends, whole, numbers, stage)
                yield with_number_facts(column, rows, facts)
            else:
                yield _measure_in_sql(column, rows, stage)


def _fetch_numbers(columns: Sequence[Column], stage: Stage) -> dict[str, NDArray[Any]]:
    """Fetch all values of the number columns in one query, without the missing ones."""
    fields = ", ".join(column.field for column in columns if column.kind == "number")
    if not fields:
        return {}
    arrays = stage.db.execute(f"SELECT {fields} FROM stored.rows").fetchnumpy()
    return {field: np.ma.compressed(array) for field, array in arrays.items()}


def _measure_in_sql(column: Column, rows: int, stage: Stage) -> Column:
    field = column.field
    if column.kind == "category":
        return with_missing(column, rows, sum(column.counts))
    if column.kind in ("text", "multi"):
        [(filled,)] = stage.fetch(f"SELECT count({field}) FROM stored.rows")
        return with_missing(column, rows, filled)
    whole_sql = f"bool_and({field} = floor({field}))" if column.kind == "number" else "false"
    [(filled, low, high, whole)] = stage.fetch(
        f"SELECT count({field}), min({field}), max({field}), {whole_sql} FROM stored.rows"
    )
    if column.kind == "date":
        return with_date_facts(column, rows, filled, low, high)
    if not filled:
        return with_missing(column, rows, 0)
    # A hash picks the same rows on every run, and doesn't fall in step with a pattern in them.
    picked = f"hash(rowid) % {math.ceil(filled / _MAX_SAMPLED_VALUES)}::UBIGINT = 0"
    sample = stage.db.execute(
        f"SELECT {field} AS value FROM stored.rows WHERE value IS NOT NULL AND {picked}"
    ).fetchnumpy()["value"]
    facts = _number_facts(field, filled, (low, high), bool(whole), np.asarray(sample), stage)
    return with_number_facts(column, rows, facts)


def _number_facts(
    field: str,
    filled: int,
    ends: tuple[float, float],
    whole: bool,
    sample: NDArray[Any],
    stage: Stage,
) -> NumberFacts:
    inner = np.quantile(sample, np.arange(1, QUANTILE_STEPS) / QUANTILE_STEPS, method="higher")
    values = np.unique(sample).tolist()
    distinct = len(values)
    if distinct <= FEW and len(sample) < filled:
        query = (
            f"SELECT DISTINCT {field} FROM stored.rows WHERE {field} IS NOT NULL LIMIT {FEW + 1}"
        )
        values = sorted(value for (value,) in stage.fetch(query))
    low, high = ends
    return NumberFacts(
        filled=filled,
        low=low,
        high=high,
        inner_quantiles=[float(quantile) for quantile in inner],
        whole=whole,
        values=values,
        distinct=distinct,
        unique=distinct == len(sample),
    )
