"""Turns what was measured of a column's values into its description.

An import, a roll-up and a table on Spark are each measured in their own way, and share these rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from dashboard.ingest.columns.labels import FEW
from dashboard.ingest.columns.names import of_identifier
from dashboard.model.schema import Column

_MAX_SPAN_PER_ROW = 1.2
"""Running numbers leave few gaps, so their range is hardly more than their count."""


@dataclass(frozen=True, kw_only=True)
class NumberFacts:
    """What was measured of a column that has at least one number."""

    filled: int
    low: float
    high: float
    inner_quantiles: Sequence[float]
    whole: bool
    values: Sequence[float] = ()
    """The different numbers in order, if they are known."""
    distinct: int = 0
    """How many different numbers were seen. 0 if they weren't counted."""
    unique: bool = False
    """No number was seen to repeat."""


def with_missing(column: Column, rows: int, filled: int) -> Column:
    return column.but(missing=rows - filled)


def with_date_facts(
    column: Column, rows: int, filled: int, first: datetime, last: datetime
) -> Column:
    return with_missing(column, rows, filled).but(period=(first, last) if filled else None)


def with_number_facts(column: Column, rows: int, facts: NumberFacts) -> Column:
    return with_missing(column, rows, facts.filled).but(
        quantiles=(facts.low, *facts.inner_quantiles, facts.high),
        values=tuple(facts.values) if len(facts.values) <= FEW else (),
        whole=facts.whole,
        identifier=_is_identifier(column, facts),
    )


def _is_identifier(column: Column, facts: NumberFacts) -> bool:
    """Whether the numbers name their rows: they run on, or vary and have an identifier's name."""
    if not facts.whole or column.adds is not None:
        return False
    dense = facts.high - facts.low < _MAX_SPAN_PER_ROW * facts.filled
    running = facts.unique and facts.filled > FEW and dense
    varied = facts.distinct > FEW or facts.unique
    return running or (varied and of_identifier(column.name))
