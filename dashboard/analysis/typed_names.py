"""Finds the columns and categories that someone names in a command or a script."""

from collections.abc import Sequence

from dashboard.model.dimensions.dimension import MISSING
from dashboard.model.dimensions.periods import Rolling
from dashboard.model.dimensions.ticks import is_tick, is_untick
from dashboard.model.errors import UserError, suggestion
from dashboard.model.reconcile import unknown_keys
from dashboard.model.schema import Schema
from dashboard.model.view import Condition, Key, Mean, OutcomeMetric, Rate
from dashboard.query.query import Query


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
    """COL=VALUE for a rate, or COL for an average."""
    if "=" not in text or text in query.schema.by_name:
        return typed_outcome(query, column_name(query.schema, text), None)
    name, value = name_and_value(text, query.schema)
    return typed_outcome(query, name, [value])


def name_and_value(text: str, schema: Schema) -> tuple[str, str]:
    """At the first equals sign that ends a column's name, since names and values can hold one."""
    signs = [i for i, character in enumerate(text) if character == "="]
    if not signs:
        raise UserError(f"“{text}” should have the form COL=VALUE.")
    sign = next((i for i in signs if text[:i] in schema.by_name), signs[0])
    return column_name(schema, text[:sign]), text[sign + 1 :]
