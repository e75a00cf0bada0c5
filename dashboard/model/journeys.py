"""A category that was spread over periods: its axes, and the ways from one to the next."""

from collections.abc import Iterator

from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.phrases import named_like_outcome
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Condition, Rule, View

MOVES = ("Stayed", "Moved", "Came", "Went")
_MAX_AXES = 12


def periods_of(schema: Schema, column: Column) -> list[Column]:
    return [c for c in schema.columns if column.series and c.series == column.series]


def opening_axes(schema: Schema) -> tuple[str, ...]:
    """The latest periods of the likeliest journey, if the table has one of its own."""
    own = [c for c in schema.columns if c.series and c.kind == "category" and not c.derived]
    if not (own := [column for column in own if "_" not in column.field]):
        return ()
    best = min(own, key=lambda c: (len(c.labels) > 12, not named_like_outcome(c.series)))
    return tuple(column.name for column in periods_of(schema, best)[-_MAX_AXES:])


def in_step(before: View, after: View, schema: Schema) -> View:
    """What was done to the categories of one period is done to those of the others."""
    names = dict.fromkeys(shape.dimension for shape in (*before.shapes, *after.shapes))
    changed = [name for name in names if before.settings_of(name) != after.settings_of(name)]
    if len(changed) != 1 or not (column := schema.by_name.get(changed[0])):
        return after
    own, shape = [each.name for each in periods_of(schema, column)], after.settings_of(column.name)
    others = [each for each in after.shapes if each.dimension not in own]
    return after.but(shapes=[*others, *(shape.but(dimension=name) for name in own)])


def move_between(first: Category, second: Category, absent: str) -> str | None:
    """One of MOVES. It is none for who was never there, or didn't answer."""
    here, there = (absent not in category.keys for category in (first, second))
    if here != there:
        return "Came" if there else "Went"
    if not here or None in (*first.keys, *second.keys):
        return None
    return "Stayed" if set(first.keys) & set(second.keys) else "Moved"


def rules_of(move: str, first: Dimension, second: Dimension, absent: str) -> Iterator[Rule]:
    """Those who met any of these made that move."""
    starts: dict[tuple[Category, ...], list[Category]] = {}
    for start in first.categories:
        ends = (end for end in second.categories if move_between(start, end, absent) == move)
        starts.setdefault(tuple(ends), []).append(start)
    for own, categories in starts.items():
        if own:
            yield _shortest(first, categories), _shortest(second, list(own))


def _shortest(dimension: Dimension, chosen: list[Category]) -> Condition:
    others = [category for category in dimension.categories if category not in chosen]
    if 0 < len(others) < len(chosen):
        return dimension.condition(others).opposite()
    return dimension.condition(chosen)
