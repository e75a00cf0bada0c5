"""A code list's hierarchy, as groups that expand and collapse."""

from collections.abc import Iterator

from dashboard.model.schema import Column, Schema
from dashboard.model.view import DimensionSettings, Group

_MAX_OPENED_CATEGORIES = 12


def code_groups(schema: Schema) -> tuple[DimensionSettings, ...]:
    all_settings = (
        DimensionSettings(dimension=column.name, groups=tuple(_groups(column)))
        for column in schema.columns
        if column.parents
    )
    return tuple(settings for settings in all_settings if settings.groups)


def _groups(column: Column) -> Iterator[Group]:
    """Yield the groups, expanded level by level for as long as the axis stays short."""
    members: dict[str, list[str]] = {}
    paths = [[*column.ancestors(label)[::-1], label] for label in column.labels]
    for path in paths:
        for name in path[:-1]:
            members.setdefault(name, []).append(path[-1])

    def shown(depth: int) -> int:
        return len({tuple(path[: depth + 1]) for path in paths})

    depth = 0
    deepest = max(map(len, paths))
    while depth < deepest and (shown(depth) < 2 or shown(depth + 1) <= _MAX_OPENED_CATEGORIES):
        depth += 1
    levels = {name: level for path in paths for level, name in enumerate(path[:-1])}
    # A total that had no parts beside it somewhere is a label too, and is in its own group.
    for name, labels in members.items():
        if name in column.labels:
            labels.append(name)
    # Of a chain of groups with the same members, the innermost says most.
    outermost_first = sorted(members, key=levels.__getitem__)
    name_of_keys = {tuple(members[name]): name for name in outermost_first}
    for keys, name in name_of_keys.items():
        if len(keys) > 1:
            yield Group(label=name, keys=keys, expanded=levels[name] < depth)
