"""The facts about a stored column that only its converted values can give."""

import numpy as np

from dashboard.ingest.columns.labels import FEW
from dashboard.ingest.columns.names import of_identifier
from dashboard.ingest.staging import Stage
from dashboard.model.schema import QUANTILE_STEPS, Column

_QUANTILE_SAMPLE = 500_000


def measured(column: Column, rows: int, stage: Stage) -> Column:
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
    inner = np.quantile(sample, np.arange(1, QUANTILE_STEPS) / QUANTILE_STEPS, method="higher")
    distinct = len(np.unique(sample))
    values = []
    if distinct <= FEW:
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
