"""Edits of one dimension's categories: merges, bins and their order."""

from collections.abc import Sequence
from typing import Any

from dashboard.model.view import (
    Bins,
    DimensionSettings,
    Group,
    Key,
    Sort,
    View,
)


def merge(view: View, dimension: str, keys: Sequence[Key], label: str) -> View:
    """Show `keys` as one category, or rename it if they are one. Filters keep their meaning."""
    members = set(keys)
    other_groups = [
        group
        for group in view.settings_of(dimension).groups
        if members > set(group.keys) or members < set(group.keys) or members.isdisjoint(group.keys)
    ]
    group = Group(label=label, keys=tuple(dict.fromkeys(keys)))
    return _deselect(reshape(view, dimension, groups=(*other_groups, group)), dimension)


def split(view: View, dimension: str, keys: Sequence[Key]) -> View:
    """Undo the merge or the renaming that made a category of `keys`."""
    other_groups = tuple(g for g in view.settings_of(dimension).groups if set(g.keys) != set(keys))
    return _deselect(reshape(view, dimension, groups=other_groups), dimension)


def expand(view: View, dimension: str, keys: Sequence[Key], expanded: bool = True) -> View:
    """Show the members of the group of `keys` in its place, or the group again."""
    groups = tuple(
        group.but(expanded=expanded) if set(group.keys) == set(keys) else group
        for group in view.settings_of(dimension).groups
    )
    return _deselect(reshape(view, dimension, groups=groups), dimension)


def set_bins(view: View, dimension: str, bins: Bins | None) -> View:
    """Cut a number or a date anew. Merges of the old bins go; filters keep their ranges."""
    return _deselect(reshape(view, dimension, bins=bins, groups=(), order=()), dimension)


def sort_categories(view: View, dimension: str, sort: Sort) -> View:
    return reshape(view, dimension, sort=sort, order=())


def order_categories(view: View, dimension: str, whole: Sequence[Key], seen: Sequence[Key]) -> View:
    """Give the categories on screen the order `seen`. The rest of `whole` keep their places."""
    moved = set(seen)
    in_order = iter(seen)
    order = [next(in_order, key) if key in moved else key for key in whole]
    return reshape(view, dimension, sort="manual", order=tuple(dict.fromkeys([*order, *seen])))


def reshape(view: View, dimension: str, **changes: Any) -> View:
    settings = view.settings_of(dimension).but(**changes)
    all_settings = [other for other in view.shapes if other.dimension != dimension]
    if settings != DimensionSettings(dimension=dimension):
        all_settings.append(settings)
    return view.but(shapes=tuple(sorted(all_settings, key=lambda entry: entry.dimension)))


def _deselect(view: View, dimension: str) -> View:
    return view.but(selection=()) if dimension in view.selected_on else view
