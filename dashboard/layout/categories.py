"""Which categories an axis shows, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.model.counts import Floats, Regrouping
from dashboard.model.dimensions.dimension import OTHER, Category, Dimension, unique_label
from dashboard.model.dimensions.natural_order import by_name, natural_order
from dashboard.model.view import DimensionSettings, Key


@dataclass(frozen=True)
class _Node:
    """A category, or an expanded group with its members."""

    label: str
    members: list[int]
    is_group: bool


def category_order(dimension: Dimension, settings: DimensionSettings, sizes: Floats) -> list[int]:
    """The indices of all categories, in order. An expanded group's members stay together."""
    categories = dimension.categories
    manual = {key: position for position, key in enumerate(settings.order)}

    def manual_position(node: _Node) -> int:
        keys: list[Key] = [key for i in node.members for key in categories[i].keys]
        return min((manual[key] for key in keys if key in manual), default=len(manual))

    def ordered(members: Sequence[int], depth: int) -> list[int]:
        nodes = _nodes(categories, members, depth)
        if settings.sort == "size":
            nodes.sort(key=lambda node: -sizes[node.members].sum())
        elif settings.sort == "name" or (settings.sort == "natural" and not dimension.ordinal):
            scale = (
                natural_order([node.label for node in nodes]) if settings.sort != "name" else None
            )
            rank = {label: i for i, label in enumerate(scale or ())}
            nodes.sort(key=lambda node: (rank.get(node.label, 0), by_name(node.label)))
        nodes.sort(key=lambda node: all(categories[i].role == "missing" for i in node.members))
        if settings.sort == "manual":
            nodes.sort(key=manual_position)
        parts = (ordered(n.members, depth + 1) if n.is_group else n.members for n in nodes)
        return [index for part in parts for index in part]

    return sorted(ordered(range(len(categories)), 0), key=lambda i: categories[i].role == "other")


def _nodes(categories: Sequence[Category], members: Sequence[int], depth: int) -> list[_Node]:
    nodes: dict[object, _Node] = {}
    for index in members:
        within = categories[index].within
        if depth < len(within):
            group = within[depth]
            nodes.setdefault(group, _Node(group.label, [], True)).members.append(index)
        else:
            nodes[index] = _Node(categories[index].label, [index], False)
    return list(nodes.values())


def shown_categories(
    dimension: Dimension, settings: DimensionSettings, sizes: Floats, limit: int
) -> Regrouping:
    """The categories that have rows, in order, with the smallest beyond `limit` folded into Other.

    Missing is never folded. Cells without size belong to no category, and must be dropped.
    """
    categories = dimension.categories
    present = [i for i in category_order(dimension, settings, sizes) if sizes[i] > 0]
    named = [i for i in present if categories[i].role != "other"]
    if len(present) > limit:
        largest = sorted(named, key=lambda i: (categories[i].role != "missing", -sizes[i], i))
        unfolded = set(largest[: limit - 1])
        named = [i for i in named if i in unfolded]
    new_index = np.full(len(categories), len(named))
    new_index[named] = range(len(named))
    shown = [categories[i] for i in named]
    if len(named) < len(present):
        keys = tuple(
            key for i in present if new_index[i] == len(named) for key in categories[i].keys
        )
        shown.append(Category(unique_label(OTHER, (c.label for c in categories)), keys, "other"))
    new_index[sizes <= 0] = 0
    return Regrouping(replace(dimension, categories=tuple(shown)), new_index)
