"""Adds to a stored schema what only a query can tell, such as the ranges of roll-ups."""

import threading
from collections.abc import Iterator, Sequence

import numpy as np
from cachetools import LRUCache, cached

from dashboard.ingest.column_facts import NumberFacts, with_missing, with_number_facts
from dashboard.ingest.columns.labels import FEW
from dashboard.model.dimensions.yes_no import with_yes_no
from dashboard.model.profiles.hierarchy import Hierarchy, with_rollups
from dashboard.model.schema import QUANTILE_STEPS, Column, Schema
from dashboard.model.view import Rollup, View
from dashboard.query.compiler import Compiler
from dashboard.query.engine import Engine
from dashboard.query.placeholder_dates import may_have_placeholders, with_last_real_dates
from dashboard.query.sql import Sql

INNER_STEPS = ", ".join(f"{i / QUANTILE_STEPS:.8e}" for i in range(1, QUANTILE_STEPS))
_SAMPLED_ROWS = 50_000
# DuckDB takes memory for each expression.
_BATCH_COLUMNS = 12


def with_measured(engine: Engine, stored: Schema, view: View) -> Schema:
    """Give the schema as the view shows it, with a number column for each roll-up."""
    in_words = view.zero_one == "words"
    has_placeholders = stored.derive(may_have_placeholders)
    if view.rollups or has_placeholders:
        return _measured(engine, stored, view.rollups, in_words)
    return stored.derive(with_yes_no) if in_words else stored


@cached(
    LRUCache(32),
    lambda engine, _, rollups, in_words: (engine.path, rollups, in_words),
    condition=threading.Condition(),
)
def _measured(
    engine: Engine, stored: Schema, rollups: tuple[Rollup, ...], in_words: bool
) -> Schema:
    stored = with_last_real_dates(engine, with_yes_no(stored) if in_words else stored)
    schema = with_rollups(stored, rollups)
    hierarchy = Hierarchy(rollups)
    compiler = Compiler(schema, View(dataset="", rollups=rollups), engine.dialect)
    added = schema.columns[len(stored.columns) :]
    columns = []
    for first in range(0, len(added), _BATCH_COLUMNS):
        for column in _with_facts(engine, compiler, added[first : first + _BATCH_COLUMNS]):
            units = {stored.column(name).unit for name in hierarchy.columns(column.name)}
            columns.append(column.but(unit=max(units) if len(units) == 1 else ""))
    return stored.but(columns=(*stored.columns, *columns))


def _with_facts(engine: Engine, compiler: Compiler, columns: Sequence[Column]) -> Iterator[Column]:
    rows = compiler.schema.rows
    dialect = engine.dialect
    templates = ("count({0})", "min({0})", "max({0})", "max(abs({0} % 1))")
    aggregates = (Sql(template.format(c.field)) for c in columns for template in templates)
    summaries = np.reshape(engine.fetch(compiler.select(aggregates)), (-1, len(templates)))
    quantiles = (Sql(dialect.quantiles.format(column.field, INNER_STEPS)) for column in columns)
    part = dialect.sampled.format(max(1, rows // _SAMPLED_ROWS))
    [sampled] = engine.records(compiler.select(quantiles, part=part))
    for column, inner, summary in zip(columns, sampled, summaries, strict=True):
        filled, low, high, largest_fraction = map(float, summary)
        if not filled:
            yield with_missing(column, rows, 0)
            continue
        whole = not largest_fraction
        facts = NumberFacts(
            filled=int(filled),
            low=low,
            high=high,
            inner_quantiles=inner or [low] * (QUANTILE_STEPS - 1),
            whole=whole,
            values=np.arange(low, high + 1).tolist() if whole and high - low < FEW else (),
        )
        yield with_number_facts(column, rows, facts)
