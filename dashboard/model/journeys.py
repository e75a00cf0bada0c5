"""A category that was spread over periods: its axes, and the ways from one to the next."""

from collections.abc import Iterator

from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.phrases import named_like_outcome
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Condition, Rule, View

MOVES_WITHOUT_ABSENCE = ("Stayed", "Moved")
MOVES = (*MOVES_WITHOUT_ABSENCE, "Came", "Went")
_MAX_AXES = 12
_MANY_CATEGORIES = 12


def periods_of(schema: Schema, column: Column) -> list[Column]:
    return [c for c in schema.columns if column.series and c.series == column.series]


def opening_axes(schema: Schema) -> tuple[str, ...]:
    """The latest periods of the likeliest journey, if the table has one of its own."""
    candidates = [
        column
        for column in schema.columns
        if column.series
        and column.kind == "category"
        and not column.derived
        and "_" not in column.field
    ]
    if not candidates:
        return ()

    def unlikeliness(column: Column) -> tuple[bool, bool]:
        return len(column.labels) > _MANY_CATEGORIES, not named_like_outcome(column.series)

    best = min(candidates, key=unlikeliness)
    return tuple(column.name for column in periods_of(schema, best)[-_MAX_AXES:])


def in_step(before: View, after: View, schema: Schema) -> View:
    """Do to the categories of all periods what was done to those of one."""
    names = dict.fromkeys(settings.dimension for settings in (*before.shapes, *after.shapes))
    changed = [name for name in names if before.settings_of(name) != after.settings_of(name)]
    if len(changed) != 1 or not (column := schema.by_name.get(changed[0])):
        return after
    periods = [period.name for period in periods_of(schema, column)]
    edited = after.settings_of(column.name)
    others = [settings for settings in after.shapes if settings.dimension not in periods]
    copies = [edited.but(dimension=name) for name in periods]
    return after.but(shapes=others + copies)


def move_between(first: Category, second: Category, absent: str) -> str | None:
    """Name the move, as one of MOVES. There is none for who was never there, or didn't answer."""
    here, there = (absent not in category.keys for category in (first, second))
    if here != there:
        return "Came" if there else "Went"
    if not here or None in (*first.keys, *second.keys):
        return None
    return "Stayed" if set(first.keys) & set(second.keys) else "Moved"


def rules_of(move: str, first: Dimension, second: Dimension, absent: str) -> Iterator[Rule]:
    """Yield the rules for a move. Whoever meets any of them made it."""
    starts: dict[tuple[Category, ...], list[Category]] = {}
    for start in first.categories:
        ends = (end for end in second.categories if move_between(start, end, absent) == move)
        starts.setdefault(tuple(ends), []).append(start)
    for destinations, origins in starts.items():
        if destinations:
            yield _shortest(first, origins), _shortest(second, list(destinations))


def _shortest(dimension: Dimension, chosen: list[Category]) -> Condition:
    others = [category for category in dimension.categories if category not in chosen]
    if 0 < len(others) < len(chosen):
        return dimension.condition(others).opposite()
    return dimension.condition(chosen)
