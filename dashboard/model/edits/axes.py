"""Edits of the axes and the colours."""

from collections.abc import Sequence

from dashboard.model.errors import UserError
from dashboard.model.view import (
    MAX_AXES,
    RibbonMetric,
    View,
)


def set_axes(view: View, axes: Sequence[str]) -> View:
    if len(set(axes)) > MAX_AXES:
        raise UserError(f"A chart can have {MAX_AXES} axes at most.")
    return _keep_selection_in_sight(view.but(axes=tuple(axes)))


def move_axis(view: View, axis: str, step: int) -> View:
    if axis not in view.axes:
        return view
    others = [name for name in view.axes if name != axis]
    others.insert(max(0, view.axes.index(axis) + step), axis)
    return set_axes(view, others)


def pair_axes(view: View, first: str, second: str) -> View:
    """Put two dimensions side by side, moving as little as possible."""
    axes = list(view.axes)
    if first in axes and second in axes and abs(axes.index(first) - axes.index(second)) == 1:
        return view
    if first not in axes and second not in axes:
        return set_axes(view, [*axes, first, second])
    anchor = next(axis for axis in axes if axis in (first, second))
    partner = second if anchor == first else first
    axes = [axis for axis in axes if axis != partner]
    axes.insert(axes.index(anchor) + 1, partner)
    return set_axes(view, axes)


def set_colour(view: View, dimension: str | None) -> View:
    statistic = view.statistic and view.statistic.but(colours=False)
    return _keep_selection_in_sight(view.but(colour=dimension, statistic=statistic))


def set_statistic(view: View, statistic: RibbonMetric | None) -> View:
    return _keep_selection_in_sight(view.but(statistic=statistic))


def _keep_selection_in_sight(view: View) -> View:
    return view.selecting(
        tuple(c for c in rule if c.dimension in view.shown) for rule in view.selections
    )
