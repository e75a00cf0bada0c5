"""The sliders of a number axis. They are a filter of the view that keeps one range."""

import math
from collections.abc import Iterable

from dashboard.model.dimensions.bins import Span
from dashboard.model.schema import Column
from dashboard.model.view import Condition, View

Range = tuple[float, float]
"""From the lowest to the highest value, with both included."""

# About as fine as a pointer can be set on an axis.
_STEPS = 200


def brush(view: View, name: str) -> Span | None:
    condition = _condition(view, name)
    return _span(condition) if condition else None


def with_brush(view: View, name: str, span: Span | None) -> View:
    """A span that is open at both ends is no brush."""
    old, new = _condition(view, name), []
    if span and (math.isfinite(span.low) or math.isfinite(span.high)):
        new = [Condition(dimension=name, keys=(span.key,))]
    place = view.filters.index(old) if old else len(view.filters)
    return view.but(filters=(*view.filters[:place], *new, *view.filters[place + 1 :]))


def without_brushes(view: View, names: Iterable[str]) -> View:
    conditions = {_condition(view, name) for name in names}
    return view.but(filters=tuple(c for c in view.filters if c not in conditions))


def dragged(values: Range, scale: Range, column: Column) -> Span:
    """A span with round ends, for values that a pointer marked on an axis of this scale."""
    low, high = sorted(values)
    if column.whole and math.ceil(low) <= high:
        return Span(math.ceil(low), math.floor(high) + 1)
    digits = -math.floor(math.log10((scale[1] - scale[0]) / _STEPS))
    low = round(low, digits)
    return Span(low, max(round(high, digits), round(low + 10.0**-digits, digits)))


def covering(values: Range, column: Column) -> Span:
    """A span with round ends that holds both of `values`."""
    low, high = values
    digits = 0 if column.whole else -math.floor(math.log10((high - low or 1) / _STEPS))
    step = 10.0**-digits
    first, last = round(low, digits), round(high, digits)
    return Span(
        first if first <= low else round(first - step, digits),
        last if last > high else round(last + step, digits),
    )


def opened(span: Span, extent: Range) -> Span:
    """Without the ends that keep no value of `extent` out."""
    return Span(
        -math.inf if span.low <= extent[0] else span.low,
        math.inf if span.high > extent[1] else span.high,
    )


def _condition(view: View, name: str) -> Condition | None:
    found = (c for c in reversed(view.filters) if c.dimension == name and _span(c))
    return next(found, None)


def _span(condition: Condition) -> Span | None:
    if condition.negated or len(condition.keys) != 1 or condition.keys[0] is None:
        return None
    span = Span.parse(condition.keys[0])
    return span if span and span.low < span.high else None
