"""Tells a long table: one in which the same identifier recurs over periods or stages."""

import math
import re
from itertools import product

from dashboard.ingest.columns.names import of_code, of_identifier
from dashboard.ingest.options import Pivot
from dashboard.ingest.spreading.steps import known
from dashboard.ingest.staging import Stage
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.phrases import spaced
from dashboard.model.schema import Column, Schema

_STAGE = re.compile(r"\b(stage|step|phase|visit|term|semester|season|time ?point|snapshot)\b", re.I)
_WHO = re.compile(
    r"\b(customer|client|user|account|member|employee|patient|student|respondent|person|subject"
    r"|household|product|store|company|country|name|email|lead|case|kunde)\b",
    re.IGNORECASE,
)
_MAX_TRIED = 4
"""So many columns are tried as the identifier, and so many as the periods."""
_SAMPLE_ROWS = 200_000
_MAX_STAGES = 60
_MIN_IDENTIFIERS = 3
_MIN_PERIODS_PER_IDENTIFIER = 1.3
# The share of the rows that must differ in identifier or period, by whether its name says so.
_MIN_DISTINCT_IF_NAMED = 0.7
_MIN_DISTINCT = 0.99


def offer(stage: Stage, long: Schema) -> Pivot | None:
    stages = [
        c for c in long.columns if _STAGE.search(spaced(c.name)) and 1 < _variety(c) <= _MAX_STAGES
    ]
    times = list(dict.fromkeys([*time_columns(long), *stages]))
    named = [c for c in long.columns if c not in times and _may_identify(c)]
    named.sort(
        key=lambda c: (not of_identifier(c.name), not _WHO.search(spaced(c.name)), -_variety(c))
    )
    for who, when in product(named[:_MAX_TRIED], times[:_MAX_TRIED]):
        # All the rows of some identifiers, wherever in the file they are.
        some = f"hash({who.field}) % {math.ceil(long.rows / _SAMPLE_ROWS)}::UBIGINT = 0"
        [(rows, ids, moments, pairs)] = stage.fetch(
            f"""SELECT count(*), count(DISTINCT {who.field}), count(DISTINCT {when.field}),
                    count(DISTINCT ({who.field}, {when.field}))
                FROM long WHERE {known(who)} AND {known(when)} AND {some}"""
        )
        sure = of_identifier(who.name) or _WHO.search(spaced(who.name))
        # Any column has one row for each moment, if no two rows share one.
        if sure:
            fitting = pairs >= _MIN_DISTINCT_IF_NAMED * rows
        else:
            fitting = pairs >= max(_MIN_DISTINCT * rows, 2 * moments)
        if ids >= _MIN_IDENTIFIERS and pairs >= _MIN_PERIODS_PER_IDENTIFIER * ids and fitting:
            return Pivot(one_row_per=(who.name,), across=when.name)
    return None


def _variety(column: Column) -> int:
    return len(column.labels or column.values) or 10**9


def _may_identify(column: Column) -> bool:
    if column.derived or column.kind in ("date", "multi") or _variety(column) < _MIN_IDENTIFIERS:
        return False
    named = of_code(column.name) or of_identifier(column.name) or _WHO.search(spaced(column.name))
    return column.kind != "number" or bool(column.whole and named)
