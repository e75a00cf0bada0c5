"""A code list's hierarchy, as groups that expand and collapse."""

from collections.abc import Iterator

from dashboard.model.schema import Column, Schema
from dashboard.model.view import DimensionSettings, Group

_READABLE = 12


def code_groups(schema: Schema) -> tuple[DimensionSettings, ...]:
    shapes = (
        DimensionSettings(dimension=c.name, groups=tuple(_groups(c)))
        for c in schema.columns
        if c.parents
    )
    return tuple(shape for shape in shapes if shape.groups)


def _groups(column: Column) -> Iterator[Group]:
    """Opened level by level, for as long as the axis stays short."""
    members: dict[str, list[str]] = {}
    paths = [[*column.ancestors(label)[::-1], label] for label in column.labels]
    for path in paths:
        for name in path[:-1]:
            members.setdefault(name, []).append(path[-1])

    def shown(depth: int) -> int:
        return len({tuple(path[: depth + 1]) for path in paths})

    depth, deepest = 0, max(map(len, paths))
    while depth < deepest and (shown(depth) < 2 or shown(depth + 1) <= _READABLE):
        depth += 1
    levels = {name: level for path in paths for level, name in enumerate(path[:-1])}
    # A total that had no parts beside it somewhere is a label too, and is in its own group.
    held = {n: (*own, *([n] if n in column.labels else ())) for n, own in members.items()}
    # Of a chain of groups with the same members, the innermost says most.
    for keys, name in {held[n]: n for n in sorted(held, key=levels.__getitem__)}.items():
        if len(keys) > 1:
            yield Group(label=name, keys=keys, expanded=levels[name] < depth)
