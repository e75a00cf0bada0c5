"""Examines a table on Spark, in two passes, for the schema that an import would give."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from dashboard.ingest.columns.labels import FEW, usual_order
from dashboard.ingest.columns.names import of_identifier
from dashboard.model.dimensions.natural_order import natural_order
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.schema import Column, Remote, Schema
from dashboard.query.column_stats import INNER_STEPS
from dashboard.query.dialect import SPARK
from dashboard.query.spark import session as spark
from dashboard.settings import Settings

# Spark finds a label's code by searching the list for each row.
_MAX_LABELS = 500
_EXACT_UP_TO = 1e15


def describe(url: str, table: str, settings: Settings) -> Schema:
    remote = Remote(url=url, table=table)
    session = spark.connect(remote)
    with spark.in_words(remote):
        remote = remote.but(columns=spark.open_table(session, remote))
        columns, notes = _typed(remote, settings)
        facts = ", ".join(f"struct({', '.join(_facts(column))})" for column in columns)
        rows, *structs = session.sql(f"SELECT count(*), {facts} FROM parsets_source").first()
        if not rows:
            raise UserError(f"The table “{table}” has no rows.")
        measured = [_measured(c, rows, *struct) for c, struct in zip(columns, structs, strict=True)]
        # The numbers of distinct values are estimates, so there is room above the limits.
        few = [
            c for c, struct in zip(measured, structs, strict=True) if struct[1] <= _limit(c) * 1.3
        ]
        counts = _counts(session, few)
        session.stop()
    described = (_with_values(column, counts.get(column.field)) for column in measured)
    return Schema(rows=rows, columns=tuple(described), notes=tuple(notes), remote=remote)


def _typed(remote: Remote, settings: Settings) -> tuple[list[Column], list[str]]:
    if len(remote.columns) > settings.max_columns:
        raise UserError(
            f"The table has over {settings.max_columns:,} columns (PARSETS_MAX_COLUMNS)."
        )
    columns, nested = list[Column](), []
    for i, (name, spark_type) in enumerate(remote.columns):
        if kind := spark.kind_of(spark_type):
            name = free_name(" ".join(name.split()) or f"Column {i + 1}", {c.name for c in columns})
            columns.append(Column(name=name, kind=kind, field=f"c{i}"))
        else:
            nested.append(f"“{name}”")
    if not columns:
        raise UserError("The table has no column of text, numbers or dates.")
    return columns, [f"Left out {listed(nested)}: not text, numbers or dates."] * bool(nested)


def _value(column: Column) -> str:
    return spark.value(int(column.field.removeprefix("c")), column.kind)


def _limit(column: Column) -> int:
    return {"text": _MAX_LABELS, "number": FEW}.get(column.kind, -1)


def _facts(column: Column) -> list[str]:
    value = _value(column)
    facts = [f"count({value})", f"approx_count_distinct({value})"]
    facts += [f"min({value})", f"max({value})"] if column.kind != "text" else []
    if column.kind == "number":
        facts += [f"max(abs({value} % 1))", SPARK.quantiles.format(value, INNER_STEPS)]
    return facts


def _measured(column: Column, rows: int, filled: int, distinct: int, *facts: Any) -> Column:
    column = column.but(missing=rows - filled)
    if column.kind == "text" or not filled:
        return column
    if column.kind == "date":
        return column.but(period=facts)
    low, high, fraction, inner = facts
    if not fraction and max(-low, high) >= _EXACT_UP_TO:
        return column.but(kind="text")
    running = distinct > 0.85 * filled > FEW and high - low < 1.2 * filled
    identifier = not fraction and (running or (distinct > FEW and of_identifier(column.name)))
    return column.but(quantiles=(low, *inner, high), whole=not fraction, identifier=identifier)


def _counts(session: Any, columns: Sequence[Column]) -> dict[str, Counter[str]]:
    """The rows for each value of each of `columns`."""
    counts: dict[str, Counter[str]] = {}
    if columns:
        cells = ", ".join(f"struct('{c.field}', CAST({_value(c)} AS STRING))" for c in columns)
        for field, value, rows in session.sql(
            f"SELECT col1, col2, count(*) FROM (SELECT inline(array({cells})) FROM parsets_source) "
            "WHERE col2 IS NOT NULL GROUP BY col1, col2"
        ).collect():
            counts.setdefault(field, Counter())[value] = rows
    return counts


def _with_values(column: Column, counts: Counter[str] | None) -> Column:
    if not counts or len(counts) > _limit(column):
        return column
    if column.kind == "number":
        return column.but(values=tuple(sorted(map(float, counts))))
    if len(counts) > max(FEW, counts.total() / 2):
        return column
    scale = natural_order(list(counts))
    labels = tuple(scale or usual_order(counts))
    return column.but(
        kind="category",
        labels=labels,
        counts=tuple(counts[label] for label in labels),
        ordinal=scale is not None,
        identifier=len(counts) == counts.total() >= 10,
    )
