"""Measures how a column's values repeat, in the whole table and within a query's memory."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.ingest.stored_hashes import SAMPLING_PRIME
from dashboard.model.schema import Column, Schema
from dashboard.model.view import View
from dashboard.query.cache import Arrays
from dashboard.query.compiler import Compiler, has_value
from dashboard.query.engine import Engine
from dashboard.query.sql import Sql, all_of

_SAMPLED_ROWS = 30_000
_MIN_SAMPLED_VALUES = 1000
_CONSTANT_IN = 0.95
"""A few customers move, and a few orders have a slip in them."""


@dataclass(frozen=True)
class Repeats:
    """What a sample of a column's values, each with all of its rows, shows."""

    value_count: float
    """An estimate for the whole table."""
    typical_rows: float
    """How many rows have the value of a row that is picked at random: Σm² / Σm."""
    constant: frozenset[str]
    """The other columns that have one value in all the rows of nearly each."""


def whole_table(engine: Engine, schema: Schema) -> Compiler:
    return Compiler(schema, View(dataset=""), engine.dialect)


def sampled(engine: Engine, value: str, share: float) -> Sql:
    """True for all the rows of about this share of the values."""
    if share >= 1:
        return Sql("true")
    return Sql(f"{engine.hashed(value, SAMPLING_PRIME)} < {math.ceil(share * SAMPLING_PRIME)}")


def partitions(engine: Engine, value: str, needed_bytes: float) -> list[Sql]:
    """Part the rows by their value, so that grouping each part takes half the memory at most."""
    count = math.ceil(2 * needed_bytes / engine.memory_bytes) if engine.dialect.in_process else 1
    if count <= 1:
        return [Sql("true")]
    bucket = engine.hashed(value, SAMPLING_PRIME)
    return [Sql(f"{bucket} % {count} = {index}") for index in range(count)]


def bytes_to_group(engine: Engine, compiler: Compiler, keys: Sql, group_bytes: int) -> float:
    """Estimate the memory of a GROUP BY, with a scan only if the number of rows leaves a doubt."""
    if 2 * compiler.rows * group_bytes <= engine.memory_bytes or not engine.dialect.in_process:
        return compiler.rows * group_bytes
    [groups] = engine.cached(compiler.select([Sql.of("approx_count_distinct(hash({}))", keys)]))
    return float(groups[0]) * group_bytes


def value_count(engine: Engine, schema: Schema, column: Column) -> int:
    """Count a column's different values exactly."""
    if column.kind == "category" or column.values:
        return len(column.labels or column.values)

    def count() -> Arrays:
        compiler, field = whole_table(engine, schema), column.field
        needed = bytes_to_group(engine, compiler, Sql(field), group_bytes=100)
        counts = [
            engine.fetch(compiler.select([Sql(f"count(DISTINCT {field})")], where=part))[0][0]
            for part in partitions(engine, field, needed)
        ]
        return (np.array([sum(counts)]),)

    return int(engine.cache_on_disk(("values", column.field), count)[0][0])


def repeats_of(engine: Engine, schema: Schema, column: Column, others: Sequence[Column]) -> Repeats:
    def measure_in(share: float) -> Arrays:
        fields = [Sql("count(*) AS m")]
        fields += [Sql(f"min({c.field}) = max({c.field}) AS same{i}") for i, c in enumerate(others)]
        rows = all_of([has_value(column), sampled(engine, column.field, share)])
        by_value = whole_table(engine, schema).select(fields, f"GROUP BY {column.field}", rows)
        repeated = ["m > 1", *(f"m > 1 AND same{i}" for i in range(len(others)))]
        terms = ["1", "m", "m * m", *(f"CASE WHEN {test} THEN 1 ELSE 0 END" for test in repeated)]
        totals = ", ".join(f"CAST(sum({term}) AS DOUBLE) AS f{i}" for i, term in enumerate(terms))
        results = engine.fetch(Sql.of(f"SELECT {totals} FROM ({{}}) AS by_value", by_value))
        return np.nan_to_num(np.concatenate(results)), np.array([share])

    def measure() -> Arrays:
        share = min(1, _SAMPLED_ROWS / schema.rows)
        totals, shares = measure_in(share)
        if share == 1 or totals[0] >= _MIN_SAMPLED_VALUES / 2:
            return totals, shares
        return measure_in(min(1, share * _MIN_SAMPLED_VALUES / max(1, totals[0])))

    key = "repeats", column.field, tuple(other.field for other in others)
    (values, rows, squared_rows, repeated, *constant_in), [share] = engine.cache_on_disk(
        key, measure
    )
    constant = (
        other.name
        for other, count in zip(others, constant_in, strict=True)
        if count and count >= _CONSTANT_IN * repeated
    )
    return Repeats(values / share, squared_rows / max(1, rows), frozenset(constant))
