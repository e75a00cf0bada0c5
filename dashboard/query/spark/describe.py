"""Examines a table on Spark, in two passes, for the schema that an import would give."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from dashboard.ingest.column_facts import (
    NumberFacts,
    with_date_facts,
    with_missing,
    with_number_facts,
)
from dashboard.ingest.columns.labels import FEW, are_identifiers, usual_order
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
"""A longer whole number may not fit a double, and is kept as text."""
# Spark only estimates the number of distinct values, so these two leave room for its error.
_DISTINCT_HEADROOM = 1.3
_MIN_UNIQUE_SHARE = 0.85


class _Summary(NamedTuple):
    """What the first pass gives for a column, in the order of `_summary_sql`."""

    filled: int
    distinct: int
    low: Any = None
    high: Any = None
    largest_fraction: float | None = None
    inner_quantiles: Sequence[float] = ()


def describe(url: str, table: str, settings: Settings) -> Schema:
    remote = Remote(url=url, table=table)
    session = spark.connect(remote)
    with spark.in_words(remote):
        remote = remote.but(columns=spark.open_table(session, remote))
        columns, notes = _typed(remote, settings)
        selected = ", ".join(f"struct({', '.join(_summary_sql(column))})" for column in columns)
        rows, *structs = session.sql(f"SELECT count(*), {selected} FROM parsets_source").first()
        if not rows:
            raise UserError(f"The table “{table}” has no rows.")
        measured = []
        with_few_values = []
        for column, struct in zip(columns, structs, strict=True):
            summary = _Summary(*struct)
            column = _with_summary(column, rows, summary)
            measured.append(column)
            if summary.distinct <= _limit(column) * _DISTINCT_HEADROOM:
                with_few_values.append(column)
        counts = _counts(session, with_few_values)
        session.stop()
    described = (_with_values(column, counts.get(column.field)) for column in measured)
    return Schema(rows=rows, columns=tuple(described), notes=tuple(notes), remote=remote)


def _typed(remote: Remote, settings: Settings) -> tuple[list[Column], list[str]]:
    if len(remote.columns) > settings.max_columns:
        raise UserError(
            f"The table has over {settings.max_columns:,} columns (PARSETS_MAX_COLUMNS)."
        )
    columns: list[Column] = []
    nested = []
    for i, (name, spark_type) in enumerate(remote.columns):
        if kind := spark.kind_of(spark_type):
            name = free_name(" ".join(name.split()) or f"Column {i + 1}", {c.name for c in columns})
            columns.append(Column(name=name, kind=kind, field=f"c{i}"))
        else:
            nested.append(f"“{name}”")
    if not columns:
        raise UserError("The table has no column of text, numbers or dates.")
    notes = [f"Left out {listed(nested)}: not text, numbers or dates."] if nested else []
    return columns, notes


def _value(column: Column) -> str:
    return spark.value(int(column.field.removeprefix("c")), column.kind)


def _limit(column: Column) -> int:
    return {"text": _MAX_LABELS, "number": FEW}.get(column.kind, -1)


def _summary_sql(column: Column) -> list[str]:
    value = _value(column)
    aggregates = [f"count({value})", f"approx_count_distinct({value})"]
    if column.kind != "text":
        aggregates += [f"min({value})", f"max({value})"]
    if column.kind == "number":
        aggregates += [f"max(abs({value} % 1))", SPARK.quantiles.format(value, INNER_STEPS)]
    return aggregates


def _with_summary(column: Column, rows: int, summary: _Summary) -> Column:
    filled = summary.filled
    if column.kind == "text" or not filled:
        return with_missing(column, rows, filled)
    if column.kind == "date":
        return with_date_facts(column, rows, filled, summary.low, summary.high)
    whole = not summary.largest_fraction
    if whole and max(-summary.low, summary.high) >= _EXACT_UP_TO:
        return with_missing(column, rows, filled).but(kind="text")
    facts = NumberFacts(
        filled=filled,
        low=summary.low,
        high=summary.high,
        inner_quantiles=summary.inner_quantiles,
        whole=whole,
        distinct=summary.distinct,
        unique=summary.distinct > _MIN_UNIQUE_SHARE * filled > FEW,
    )
    return with_number_facts(column, rows, facts)


def _counts(session: Any, columns: Sequence[Column]) -> dict[str, Counter[str]]:
    """Count the rows for each value of each of `columns`."""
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
        identifier=are_identifiers(counts),
    )
