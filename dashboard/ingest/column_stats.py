"""The facts about stored columns that only their converted values can give."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.ingest.columns.labels import FEW
from dashboard.ingest.columns.names import of_identifier
from dashboard.ingest.staging import Stage
from dashboard.model.schema import QUANTILE_STEPS, Column

_QUANTILE_SAMPLE, _BATCH_COLUMNS = 500_000, 100


def measured(columns: Sequence[Column], rows: int, stage: Stage) -> Iterator[Column]:
    step = max(1, min(_BATCH_COLUMNS, _QUANTILE_SAMPLE // rows))
    for batch in (columns[start : start + step] for start in range(0, len(columns), step)):
        numbers = ", ".join(
            c.field for c in batch if c.kind == "number" and rows <= _QUANTILE_SAMPLE
        )
        arrays = (
            stage.db.execute(f"SELECT {numbers} FROM stored.rows").fetchnumpy() if numbers else {}
        )
        for column in batch:
            if column.field in arrays and len(values := np.ma.compressed(arrays[column.field])):
                ends = float(values.min()), float(values.max())
                whole = bool((values == np.floor(values)).all())
                yield _number(column, rows, len(values), ends, whole, values, stage)
            else:
                yield _queried(column, rows, stage)


def _queried(column: Column, rows: int, stage: Stage) -> Column:
    field = column.field
    if column.kind == "category":
        return column.but(missing=rows - sum(column.counts))
    if column.kind in ("text", "multi"):
        [(filled,)] = stage.fetch(f"SELECT count({field}) FROM stored.rows")
        return column.but(missing=rows - filled)
    whole = f"bool_and({field} = floor({field}))" if column.kind == "number" else "false"
    [(filled, low, high, whole)] = stage.fetch(
        f"SELECT count({field}), min({field}), max({field}), {whole} FROM stored.rows"
    )
    if column.kind == "date" or not filled:
        return column.but(missing=rows - filled, period=(low, high) if filled else None)
    # A hash picks the same rows on every run, and doesn't fall in step with a pattern in them.
    picked = f"hash(rowid) % {-(-filled // _QUANTILE_SAMPLE)}::UBIGINT = 0"
    sample = stage.db.execute(
        f"SELECT {field} AS value FROM stored.rows WHERE value IS NOT NULL AND {picked}"
    ).fetchnumpy()["value"]
    return _number(column, rows, filled, (low, high), bool(whole), np.asarray(sample), stage)


def _number(
    column: Column,
    rows: int,
    filled: int,
    ends: tuple[float, float],
    whole: bool,
    sample: NDArray[Any],
    stage: Stage,
) -> Column:
    inner = np.quantile(sample, np.arange(1, QUANTILE_STEPS) / QUANTILE_STEPS, method="higher")
    (low, high), field, values = ends, column.field, np.unique(sample).tolist()
    distinct = len(values)
    if distinct <= FEW and len(sample) < filled:
        query = (
            f"SELECT DISTINCT {field} FROM stored.rows WHERE {field} IS NOT NULL LIMIT {FEW + 1}"
        )
        values = sorted(value for (value,) in stage.fetch(query))
    named = of_identifier(column.name)
    unique = distinct == len(sample)
    running = unique and filled > FEW and high - low < 1.2 * filled
    return column.but(
        missing=rows - filled,
        quantiles=(low, *map(float, inner), high),
        values=tuple(values) if len(values) <= FEW else (),
        whole=whole,
        identifier=whole
        and column.adds is None
        and (running or (named and (distinct > FEW or unique))),
    )
