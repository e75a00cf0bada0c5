"""Fetches a stretch of rows in their stored order, so that columns can be paired by place."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.sql import Sql

# DuckDB takes memory for each expression.
_BATCH_COLUMNS = 32


def in_order(
    engine: Engine,
    compiler: Compiler,
    fields: Sequence[Sql],
    rows: range,
    predicates: Sequence[Sql] | None = None,
) -> Iterator[NDArray[Any]]:
    """A column for each field. A long IN becomes a join, after which DuckDB keeps no order."""
    part, position = (
        f"rowid >= {rows.start} AND rowid < {rows.stop}",
        f"(n - {rows.start})::UINTEGER",
    )
    for first in range(0, len(fields), _BATCH_COLUMNS):
        batch = [*fields[first : first + _BATCH_COLUMNS], Sql(f"{position} AS place")]
        *columns, positions = engine.fetch(compiler.select(batch, part=part, predicates=predicates))
        order = (
            np.argsort(positions, kind="stable")
            if (positions[1:] < positions[:-1]).any()
            else slice(None)
        )
        yield from (column[order] for column in columns)
