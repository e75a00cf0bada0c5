"""The measures that a reader of a dataset most likely wants to see first."""

import re

from dashboard.analysis.outcome import YES
from dashboard.ingest.columns.names import adds_by_name
from dashboard.model.cluster_names import is_numbered, names_an_entity, plural_noun
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.kinship import is_identifier
from dashboard.model.phrases import spaced
from dashboard.model.schema import Column
from dashboard.model.view import (
    MAX_NAME_LENGTH,
    Count,
    Distinct,
    OutcomeMetric,
    Rate,
    Ratio,
    Sum,
)
from dashboard.query.query import Query

_REVENUE = re.compile(r"\b(revenue|sales|turnover|umsatz)\b", re.IGNORECASE)
_PROFIT = re.compile(r"\b(profit|gewinn)\b", re.IGNORECASE)
_OTHER_FLOW = re.compile(
    r"\b(amount|spend|costs?|quantity|units|betrag|kosten|menge)\b", re.IGNORECASE
)
"""What adds up over time. A balance or a headcount doesn't."""
_FOR_ONE = re.compile(r"\b(unit|each|rep|tax|target|annual|monthly)\b", re.IGNORECASE)
_MAX_SHORT_NAME = 24


def key_measures(opening: Query) -> list[OutcomeMetric]:
    """List the measures of the opening view's table, the most telling first."""
    view = opening.view
    measures: list[OutcomeMetric] = [_named(view.outcome)] if view.outcome else []
    amounts = _amounts(opening)
    measures += [Sum(column=amount.name, name=_short(amount.name)) for amount in amounts[:1]]
    revenue = next((amount for amount in amounts if _REVENUE.search(spaced(amount.name))), None)
    profit = next((amount for amount in amounts if _PROFIT.search(spaced(amount.name))), None)
    if revenue and profit and revenue is not profit:
        name = f"Margin ({profit.name} ÷ {revenue.name})"
        measures.append(
            Ratio(
                column=profit.name, per=revenue.name, format="percent", name=name[:MAX_NAME_LENGTH]
            )
        )
    measures += _entity_counts(opening) or [Count()]
    measures += [Sum(column=amount.name, name=_short(amount.name)) for amount in amounts[1:]]
    return measures


def _named(outcome: OutcomeMetric) -> OutcomeMetric:
    """Call the rate of a yes after its column, as in "Churn rate"."""
    if not isinstance(outcome, Rate) or outcome.name or outcome.condition.negated:
        return outcome
    is_yes = all(YES.fullmatch(key or "") for key in outcome.condition.keys)
    name = _short(outcome.column)
    return outcome.but(name=f"{name} rate") if is_yes and name else outcome


def _short(name: str) -> str:
    return name if len(name) <= _MAX_SHORT_NAME else ""


def _amounts(opening: Query) -> list[Column]:
    """List the numbers whose sum means something: the one that sizes the ribbons, and flows."""
    size = opening.view.size_metric.columns

    def adds_up(column: Column) -> bool:
        if column.kind != "number" or is_identifier(column) or not column.is_computable:
            return False
        if column.name in size:
            return True
        words = spaced(column.name)
        is_flow = any(pattern.search(words) for pattern in (_REVENUE, _PROFIT, _OTHER_FLOW))
        is_average = adds_by_name(words) is False or column.unit == "%" or column.adds is False
        is_part = bool(column.series or column.lineage or _FOR_ONE.search(words))
        return is_flow and not (is_average or is_part or column.made_by == "lookup")

    def unlikeliness(column: Column) -> tuple[bool, ...]:
        words = spaced(column.name)
        return column.name not in size, not _REVENUE.search(words), not _PROFIT.search(words)

    return sorted(filter(adds_up, opening.stored_schema.columns), key=unlikeliness)


def _entity_counts(opening: Query) -> list[OutcomeMetric]:
    """Count the orders, customers and so on that the table's identifiers stand for."""
    if opening.view.weight and not opening.view.has_survey_weights:
        # A row stands for many cases.
        return []
    cluster = opening.clusters.column.name if opening.clusters else None
    times = time_columns(opening.stored_schema)
    columns_by_noun = {
        plural_noun(column.name): column
        for column in opening.stored_schema.columns
        if column.name == cluster or is_identifier(column) or _is_code_text(column)
        if names_an_entity(column.name) and not column.missing and column not in times
    }
    return [
        Distinct(column=column.name, name=noun.capitalize())
        for noun, column in columns_by_noun.items()
    ]


def _is_code_text(column: Column) -> bool:
    return column.kind == "text" and is_numbered(column.name)
