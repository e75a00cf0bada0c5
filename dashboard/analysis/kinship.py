"""Links between dimensions that hold by definition, and so are no findings."""

import re

from dashboard.model.edits import composition
from dashboard.model.phrases import spaced
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.schema import Column
from dashboard.model.view import View

IDENTIFIES = "is an identifier"
"""To follow a dimension's name in a sentence."""

_NAMED_AS_IDENTIFIER = re.compile(
    r"(^|\W)(id|uuid|guid|key|ref|reference|code|zip|postcode)$|\w\W+(no|nr|num|number)\.?$"
    r"|#$|nummer$|^id\W"
)
_MAX_LABELS = 30
_MIN_ROWS_PER_LABEL = 100
"""Labels that are this few, or that each have so many rows, name stores or products."""


def is_identifier(column: Column) -> bool:
    """Whether a column only says whose row it is, though its values repeat, as Order ID's do."""
    if column.identifier:
        return True
    if not _NAMED_AS_IDENTIFIER.search(spaced(column.name).casefold().strip()):
        return False
    if column.kind == "number":
        # Its categories would be ranges, and a range of identifiers means nothing.
        return column.whole and not (column.values or column.unit)
    labels = len(column.labels)
    return labels > _MAX_LABELS and sum(column.counts) < _MIN_ROWS_PER_LABEL * labels


def ingredients(view: View, names: list[str]) -> list[str]:
    """These dimensions, and all those that any of them is built from."""
    names, hierarchy = list(dict.fromkeys(names)), Hierarchy(view.rollups)
    for name in names:
        composed = composition.find(view, name)
        parts = composed.inputs if composed else hierarchy.members(name)
        names += [part for part in parts if part not in names]
    return names


def share_a_column(view: View, first: str, second: str) -> bool:
    """Whether one is built from the other, or both from a third, as a group and its member are."""
    if not (view.composed or view.rollups):
        return first == second
    return not set(ingredients(view, [first])).isdisjoint(ingredients(view, [second]))
