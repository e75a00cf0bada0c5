"""Links between dimensions that hold by definition, and so are no findings."""

import re
from collections.abc import Iterable

from dashboard.model.edits import composition
from dashboard.model.phrases import spaced
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Rule, View

IDENTIFIES = "is an identifier"
"""To follow a dimension's name in a sentence."""

_NAMED_AS_IDENTIFIER = re.compile(
    r"(^|\W)(id|uuid|guid|key|ref|reference)$|\w\W+(no|nr|num|number)\.?$|#$|nummer$|^id\W"
)
_NAMED_AS_CODE = re.compile(r"(^|\W)(code|zip|postcode)$")
_NAMED_AS_RECORD = re.compile(r"invoice|order|account|ticket|customer|receipt|transaction|case")
_MAX_LABELS = 30
_MIN_ROWS_PER_LABEL = 100
_MIN_SHARE_OF_A_GROUP = 0.1
"""Labels that are so few, have so many rows, or of which one is so common, name real groups."""


def is_identifier(column: Column) -> bool:
    """Whether a column only says whose row it is, though its values repeat, as Order ID's do."""
    if column.identifier:
        return True
    name = spaced(column.name).casefold().strip()
    is_named, is_record = _NAMED_AS_IDENTIFIER.search(name), _NAMED_AS_RECORD.fullmatch(name)
    if column.kind == "category":
        return bool(is_named or is_record) and _has_only_small_groups(column)
    if not (column.whole and column.quantiles) or column.values or column.unit:
        return False
    # Its categories would be ranges, and a range of identifiers or of codes means nothing.
    lowest, highest = column.quantiles[0], column.quantiles[-1]
    is_serial = highest - lowest < lowest
    return bool(is_named or _NAMED_AS_CODE.search(name) or (is_record and is_serial))


def _has_only_small_groups(column: Column) -> bool:
    labels, rows = len(column.counts), sum(column.counts)
    return (
        labels > _MAX_LABELS
        and rows < _MIN_ROWS_PER_LABEL * labels
        and max(column.counts) < _MIN_SHARE_OF_A_GROUP * rows
    )


def ingredients(view: View, names: list[str]) -> list[str]:
    """These dimensions, and all those that any of them is built from."""
    names, hierarchy = list(dict.fromkeys(names)), Hierarchy(view.rollups)
    for name in names:
        composed = composition.find(view, name)
        parts = composed.inputs if composed else hierarchy.members(name)
        names += [part for part in parts if part not in names]
    return names


def defining(view: View, rules: Iterable[Rule | None]) -> list[str]:
    """The dimensions that `rules` name, and those that any of these is built from."""
    return ingredients(view, [condition.dimension for rule in rules for condition in rule or ()])


def share_a_column(view: View, first: str, second: str) -> bool:
    """Whether one is built from the other, or both from a third, as a group and its member are."""
    if not (view.composed or view.rollups):
        return first == second
    return not set(ingredients(view, [first])).isdisjoint(ingredients(view, [second]))


def is_gathered_from(schema: Schema, first: str, second: str) -> bool:
    """Whether one is an option of the multi-select that gathers the other's mentions."""
    a, b = schema.column(first).field, schema.column(second).field
    return not {(a, b), (b, a)}.isdisjoint(schema.derive(_gathered_pairs))


def is_worked_out_from(schema: Schema, first: str, second: str) -> bool:
    """Whether one is a formula's column, and the other goes into that formula."""
    return first in schema.column(second).made_from or second in schema.column(first).made_from


def _gathered_pairs(schema: Schema) -> set[tuple[str, str]]:
    return {
        (schema.column(option).field, source)
        for multi in schema.columns
        for source in multi.gathered_from
        for option in schema.options_of(multi)
    }
