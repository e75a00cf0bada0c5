"""Finds the columns and categories that someone names in a command or a script."""

import re
from collections.abc import Sequence

from dashboard.model.cluster_names import typed_cluster
from dashboard.model.dimensions.dimension import MISSING
from dashboard.model.dimensions.periods import Rolling
from dashboard.model.dimensions.ticks import is_tick, is_untick
from dashboard.model.errors import UserError, suggestion
from dashboard.model.reconcile import unknown_keys
from dashboard.model.schema import Schema
from dashboard.model.view import (
    NO_CLUSTER,
    Condition,
    Count,
    Distinct,
    Key,
    Mean,
    OutcomeMetric,
    PerDistinct,
    Quantile,
    Rate,
    Ratio,
    Sum,
)
from dashboard.query.query import Query

MEASURES = (
    "There are count(), sum(COL), median(COL), a percentile such as p90(COL), distinct(COL), "
    "sum(A)/sum(B) and sum(A)/distinct(B)."
)
_CALL = re.compile(r"(?P<function>[a-z][a-z0-9.]*) ?\((?P<argument>.*)\)", re.I | re.S)
_QUOTIENT = re.compile(
    r"sum ?\((?P<above>.+)\) */ *(?P<function>sum|distinct) ?\((?P<below>.+)\)", re.I | re.S
)
_DIVIDED = re.compile(r"\) */ *\w+ ?\(")
_PERCENTILE = re.compile(r"p([0-9]+(?:\.[0-9]+)?)")


def column_name(schema: Schema, name: str) -> str:
    """The column called `name` in any case, or described so, as a Qualtrics question is by Q1."""
    described = [column.name for column in schema.columns if column.description == name != ""]
    described += [known for known in schema.by_name if known.casefold() == name.casefold()]
    described += [
        c.name for c in schema.columns if name == f"{c.topic}: {schema.options.get(c.name)}"
    ]
    # The last part of a name that was joined from several rows.
    described = described or [known for known in schema.by_name if known.endswith(f" - {name}")]
    described = list(dict.fromkeys(described))
    return schema.column(
        name if name in schema.by_name or len(described) != 1 else described[0]
    ).name


def cluster_name(schema: Schema, name: str) -> str:
    """The column that says whose row it is, or NO_CLUSTER for "none"."""
    is_none = name.casefold() in ("none", NO_CLUSTER)
    return typed_cluster(schema, name if is_none else column_name(schema, name))


def category_keys(query: Query, name: str, value: str) -> tuple[Key, ...]:
    column = query.schema.column(name)
    if column.kind in ("text", "multi"):
        return (None,) if value in (MISSING, "") else (value,)
    categories = query.dimension(name).categories
    if labelled := next((c for c in categories if c.label == value), None):
        return labelled.keys
    if not value:
        return (None,)
    if column.labels == ("Yes", "No") and column.topic:
        # A checkbox, as the file writes it.
        if is_tick(value) or value == query.schema.options.get(column.name):
            return ("Yes",)
        if is_untick(value):
            return ("No",)
    if value in column.labels:
        return (value,)
    if not unknown_keys(column, [value]):
        return (rolling.key if (rolling := Rolling.parse(value)) else value,)
    if Rolling.parse(value):
        raise UserError(f"“{name}” holds no dates, months or quarters to count “{value}” in.")
    labels = (category.label for category in categories)
    raise UserError(f"“{name}” has no category “{value}”.{suggestion(value, labels)}")


def typed_outcome(query: Query, name: str, values: Sequence[str] | None) -> OutcomeMetric:
    """The rate of `values`, or without any the average of a number."""
    column = query.schema.column(name)
    if column.missing == query.schema.rows:
        raise UserError(f"“{name}” is missing in every row, so it can't be the outcome.")
    if values is None:
        if column.kind == "number":
            return Mean(column=name)
        example = f"{name}={column.labels[0] if column.labels else 'VALUE'}"
        raise UserError(f"“{name}” has no average. Name a category for its rate: “{example}”.")
    if column.kind == "multi" and len(values) == 1:
        for option, label in query.schema.options_of(column).items():
            if label == values[0]:
                return Rate(condition=Condition(dimension=option, keys=("Yes",)))
    keys = tuple(key for value in values for key in category_keys(query, name, value))
    return Rate(condition=Condition(dimension=name, keys=keys))


def written_outcome(query: Query, text: str) -> OutcomeMetric:
    """COL=VALUE for a rate, COL for an average, or a measure such as sum(A)/sum(B)."""
    names = query.schema.by_name
    is_named = text in names or any(text.startswith(f"{name}=") for name in names)
    if not is_named and (metric := _written_measure(query.schema, text.strip())):
        return metric
    if "=" not in text or text in names:
        return typed_outcome(query, column_name(query.schema, text), None)
    name, value = name_and_value(text, query.schema)
    return typed_outcome(query, name, [value])


def _written_measure(schema: Schema, text: str) -> OutcomeMetric | None:
    if not (call := _CALL.fullmatch(text)):
        return None
    function, argument = call["function"].lower(), call["argument"]

    def named(typed: str) -> str:
        return column_name(schema, typed if typed in schema.by_name else typed.strip())

    def number(typed: str) -> str:
        return schema.number_column(named(typed)).name

    quotient = None if argument in schema.by_name else _QUOTIENT.fullmatch(text)
    if quotient and quotient["function"].lower() == "sum":
        return Ratio(column=number(quotient["above"]), per=number(quotient["below"]))
    if quotient:
        return PerDistinct(column=number(quotient["above"]), per=named(quotient["below"]))
    if function == "count" and not argument.strip():
        return Count()
    if argument not in schema.by_name and _DIVIDED.search(argument):
        raise UserError(f"“{text}” is no measure. {MEASURES}")
    if function == "sum":
        return Sum(column=number(argument))
    if function in ("mean", "average", "avg"):
        return Mean(column=number(argument))
    if function == "distinct":
        return Distinct(column=named(argument))
    if function == "median":
        return Quantile(column=number(argument))
    if percentile := _PERCENTILE.fullmatch(function):
        if float(percentile[1]) > 100:
            raise UserError(f"A percentile is from 0 to 100, and “{text}” asks for more.")
        return Quantile(column=number(argument), percent=float(percentile[1]))
    if argument in schema.by_name or not argument:
        raise UserError(f"“{text}” is no measure. {MEASURES}")
    return None


def name_and_value(text: str, schema: Schema) -> tuple[str, str]:
    """At the first equals sign that ends a column's name, since names and values can hold one."""
    signs = [i for i, character in enumerate(text) if character == "="]
    if not signs:
        raise UserError(f"“{text}” should have the form COL=VALUE.")
    sign = next((i for i in signs if text[:i] in schema.by_name), signs[0])
    return column_name(schema, text[:sign]), text[sign + 1 :]
