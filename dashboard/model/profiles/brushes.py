"""The sliders of a number axis. They show and set the view's filters on that number."""

import math
from collections.abc import Iterable

from dashboard.model.dimensions.bins import Span
from dashboard.model.schema import Column
from dashboard.model.view import Condition, View

Range = tuple[float, float]
"""From the lowest to the highest value, with both included."""

# About as fine as a pointer can be set on an axis.
_STEPS = 200
_EVERY_NUMBER = Span(-math.inf, math.inf)


def bands(view: View, name: str, whole: bool = False) -> list[Span]:
    """The ranges of a number that the filters keep, in order. Without any limit, there are none.

    With `whole`, the number has no fractions, so 3 and 4 are one range.
    """
    spans = [_EVERY_NUMBER]
    for condition in view.filters:
        if condition.dimension == name:
            spans = _intersection(spans, _spans_that_meet(condition, whole))
    return [] if spans == [_EVERY_NUMBER] else spans


def brush(view: View, name: str) -> Span | None:
    """The range that the filters keep, if it is a single one, whose ends can then be dragged."""
    spans = bands(view, name)
    return spans[0] if len(spans) == 1 else None


def with_brush(view: View, name: str, span: Span | None) -> View:
    """Put `span` in the place of all filters on `name`. One that is open at both ends is none."""
    filters = list(without_brushes(view, [name]).filters)
    if span and span != _EVERY_NUMBER:
        filtered = [condition.dimension for condition in view.filters]
        index = filtered.index(name) if name in filtered else len(filters)
        filters.insert(index, Condition(dimension=name, keys=(span.key,)))
    return view.but(filters=filters)


def without_brushes(view: View, names: Iterable[str]) -> View:
    cleared = set(names)
    return view.but(filters=tuple(c for c in view.filters if c.dimension not in cleared))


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
    """Open the ends of `span` that keep no value of `extent` out."""
    return Span(
        -math.inf if span.low <= extent[0] else span.low,
        math.inf if span.high > extent[1] else span.high,
    )


def _spans_that_meet(condition: Condition, whole: bool) -> list[Span]:
    """The numbers that meet `condition`, as spans that don't touch, in order."""
    parsed = (Span.parse(key) for key in condition.keys if key is not None)
    joined: list[Span] = []
    for span in sorted(filter(None, parsed), key=lambda span: span.low):
        high = span.high
        if span.low == high:
            high = high + 1 if whole else math.nextafter(high, math.inf)
        if joined and span.low <= joined[-1].high:
            joined[-1] = Span(joined[-1].low, max(joined[-1].high, high))
        else:
            joined.append(Span(span.low, high))
    return _complement(joined) if condition.negated else joined


def _complement(spans: list[Span]) -> list[Span]:
    lows = [-math.inf, *(span.high for span in spans)]
    highs = [*(span.low for span in spans), math.inf]
    return [Span(low, high) for low, high in zip(lows, highs, strict=True) if low < high]


def _intersection(first: list[Span], second: list[Span]) -> list[Span]:
    overlaps = (Span(max(a.low, b.low), min(a.high, b.high)) for a in first for b in second)
    return [span for span in overlaps if span.low < span.high]
