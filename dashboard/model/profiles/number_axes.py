"""The axes of aggregated parallel coordinates: their ranges, expanding and collapsing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from dashboard.model.dimensions.bins import Span
from dashboard.model.errors import UserError
from dashboard.model.profiles import brushes
from dashboard.model.profiles.brushes import Range
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.schema import Schema
from dashboard.model.view import MAX_NUMBER_AXES, Ancestor, NumberAxis, View

Kind = Literal["atomic", "root", "inner", "leaf"]

# Columns that would each take less of a common scale than this are in different units.
_MIN_OF_SCALE = 1 / 20


def axes_of(view: View) -> tuple[NumberAxis, ...]:
    return view.profiles.axes or ()


def find(view: View, name: str | None) -> NumberAxis | None:
    return next((axis for axis in axes_of(view) if axis.name == name), None)


def with_axes(view: View, axes: Sequence[NumberAxis]) -> View:
    if len(axes) > MAX_NUMBER_AXES:
        raise UserError(
            f"That would make {len(axes):,} axes, and {MAX_NUMBER_AXES} is the most. "
            "Collapse or remove some, or make smaller groups."
        )
    return view.but(profiles=view.profiles.but(axes=tuple(axes)))


def kind(axis: NumberAxis, hierarchy: Hierarchy) -> Kind:
    if hierarchy.members(axis.name):
        return "inner" if axis.ancestors else "root"
    return "leaf" if axis.ancestors else "atomic"


def placed(axis: NumberAxis, hierarchy: Hierarchy) -> NumberAxis:
    """Give an axis its ancestors up to a root: those it names that hold it, or else the first."""
    named = {ancestor.name: ancestor for ancestor in axis.ancestors}
    ancestors: list[Ancestor] = []
    name = axis.name
    while parents := hierarchy.parents(name):
        name = next((parent for parent in parents if parent in named), parents[0])
        ancestors.insert(0, named.get(name) or Ancestor(name=name))
    return axis.but(ancestors=tuple(ancestors))


def add(view: View, name: str, ancestors: Sequence[str] = (), place: int | None = None) -> View:
    """Put an axis at `place`, or last. One that is already there moves."""
    new = NumberAxis(name=name, ancestors=tuple(Ancestor(name=ancestor) for ancestor in ancestors))
    axes = [axis for axis in axes_of(view) if axis.name != name]
    axis = find(view, name) or placed(new, Hierarchy(view.rollups))
    axes.insert(len(axes) if place is None else max(0, place), axis)
    return with_axes(view, axes)


def remove(view: View, name: str) -> View:
    """Take an axis away, and its brush with it."""
    view = brushes.without_brushes(view, [name])
    return with_axes(view, [axis for axis in axes_of(view) if axis.name != name])


def change(view: View, name: str, **changes: Any) -> View:
    return with_axes(view, [a.but(**changes) if a.name == name else a for a in axes_of(view)])


def extent(axis: NumberAxis, hierarchy: Hierarchy, schema: Schema) -> Range | None:
    """What the axis spans unless it is zoomed, or None if it has no values.

    An aggregate spans its direct members, and a sum only itself. Columns of one group share
    that span, so that they can be compared.
    """
    axis_ranges = _ranges([axis.name], schema)
    rollup = hierarchy.rollups.get(axis.name)
    if rollup and rollup.aggregate != "sum":
        return _hull(_ranges(rollup.members, schema))
    if axis_ranges and not rollup and axis.ancestors:
        siblings = _ranges(hierarchy.members(axis.ancestors[-1].name), schema)
        low, high = _hull(siblings) or axis_ranges[0]
        if all(a == b or b - a >= (high - low) * _MIN_OF_SCALE for a, b in siblings):
            return low, high
    return _hull(axis_ranges)


def shared_extent(axis: NumberAxis, hierarchy: Hierarchy, schema: Schema) -> Range | None:
    """What the axis and its siblings span together."""
    siblings = hierarchy.members(axis.ancestors[-1].name) if axis.ancestors else [axis.name]
    extents = (extent(axis.but(name=name), hierarchy, schema) for name in siblings)
    return _hull([*filter(None, extents)])


def expand(view: View, name: str) -> View:
    """Put the members in the axis's place, with its inversion, scale and brush.

    The members of a sum each get an equal part of its scale and its brush. Where the view is not
    `inheriting`, the brush stays a filter on the roll-up, and so the rows stay.
    """
    parent = find(view, name)
    rollup = Hierarchy(view.rollups).rollups.get(name)
    if parent is None or rollup is None:
        return view
    parts = len(rollup.members) if rollup.aggregate == "sum" else 1

    def part(low: float, high: float) -> Range:
        return (low, high) if parts == 1 else (_tidy(low / parts), _tidy(high / parts))

    inherited = parent.but(
        ancestors=(*parent.ancestors, Ancestor(name=name, inverted=parent.inverted)),
        scale=parent.scale and part(*parent.scale),
    )
    axes = [axis for axis in axes_of(view) if axis.name not in rollup.members]
    index = axes.index(parent)
    axes[index : index + 1] = [inherited.but(name=member) for member in rollup.members]
    view = with_axes(view, axes)
    if view.profiles.inheriting and (span := brushes.brush(view, name)):
        view = brushes.with_brush(view, name, None)
        for member in rollup.members:
            view = brushes.with_brush(view, member, Span(*part(span.low, span.high)))
    return view


def leaving(view: View, hierarchy: Hierarchy, parent: str) -> list[str]:
    """The axes that collapsing `parent` takes away."""
    below = hierarchy.descendants(parent)
    return [axis.name for axis in axes_of(view) if axis.name in below]


def collapse(view: View, name: str, schema: Schema) -> View:
    """Replace the axis `name`, and all others below its parent, by that parent.

    Their brushes become one on the parent, unless the view is not `inheriting`.
    """
    child = find(view, name)
    hierarchy = Hierarchy(view.rollups)
    if child is None or not child.ancestors:
        return view
    parent = child.ancestors[-1]
    state = _Collapsing(view, hierarchy, schema).gathered(
        NumberAxis(name=parent.name, ancestors=child.ancestors[:-1], inverted=parent.inverted)
    )
    gone = leaving(view, hierarchy, parent.name)
    axes = [
        state.axis if axis is child else axis
        for axis in axes_of(view)
        if axis is child or axis.name not in (*gone, parent.name)
    ]
    view = with_axes(view, axes)
    if not view.profiles.inheriting:
        return view
    view = brushes.without_brushes(view, gone)
    return brushes.with_brush(view, parent.name, state.brush) if state.brush else view


@dataclass(frozen=True)
class _State:
    axis: NumberAxis
    brush: Span | None


@dataclass(frozen=True)
class _Collapsing:
    view: View
    hierarchy: Hierarchy
    schema: Schema

    def gathered(self, parent: NumberAxis) -> _State:
        """The state that `parent` takes from its members, of which one or more are on the chart."""
        rollup = self.hierarchy.rollups[parent.name]
        states = [self._member(parent, member) for member in rollup.members]
        shown = [state for state in states if state]
        lead = sum(1 if state.axis.inverted else -1 for state in shown)
        axis = parent.but(inverted=lead > 0 if lead else parent.inverted)
        whole = self._extent(parent)
        summed = rollup.aggregate == "sum"
        if whole is None:
            return _State(axis, None)
        if summed:
            # A member that was taken off the chart still adds to the sum.
            named = zip(rollup.members, states, strict=True)
            shown = [state or _State(NumberAxis(name=name), None) for name, state in named]
        scales = []
        spans = []
        for state in shown:
            if member_extent := self._extent(state.axis):
                span = state.brush or brushes.covering(
                    member_extent, self.schema.column(state.axis.name)
                )
                scales.append(state.axis.scale or member_extent)
                spans.append((span.low, span.high))
        spanning = _total if summed else _hull
        scale = spanning(scales) if any(state.axis.scale for state in shown) else None
        ends = spanning(spans) if any(state.brush for state in shown) else None
        brush = brushes.opened(Span(*ends), whole) if ends else None
        return _State(axis.but(scale=None if scale == whole else scale), brush)

    def _member(self, parent: NumberAxis, name: str) -> _State | None:
        """Give a member's state. One that was expanded counts as what it would collapse to."""
        if axis := find(self.view, name):
            return _State(axis, brushes.brush(self.view, name))
        if not leaving(self.view, self.hierarchy, name):
            return None
        earlier = (a for axis in axes_of(self.view) for a in axis.ancestors if a.name == name)
        inverted = next((ancestor.inverted for ancestor in earlier), parent.inverted)
        return self.gathered(NumberAxis(name=name, inverted=inverted))

    def _extent(self, axis: NumberAxis) -> Range | None:
        return extent(axis, self.hierarchy, self.schema)


def _ranges(names: Iterable[str], schema: Schema) -> list[Range]:
    quantiles = (schema.column(name).quantiles for name in names)
    return [(steps[0], steps[-1]) for steps in quantiles if steps]


def _hull(ranges: Sequence[Range]) -> Range | None:
    return (min(low for low, _ in ranges), max(high for _, high in ranges)) if ranges else None


def _total(ranges: Sequence[Range]) -> Range | None:
    if not ranges:
        return None
    lows, highs = zip(*ranges, strict=True)
    return _tidy(math.fsum(lows), 6), _tidy(math.fsum(highs), 6)


def _tidy(value: float, digits: int = 8) -> float:
    """Round so that the equal parts of a round number add up to it again."""
    return float(f"{value:.{digits}g}")
