"""A typed range of numbers or of days. Both ends belong to it, and either can be left open."""

import math
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from dashboard.model.dimensions.bins import Span, plain_number, typed_number
from dashboard.model.dimensions.periods import Days
from dashboard.model.schema import Column
from dashboard.model.view import Key
from dashboard.ui import controls


def form(column: Column, ticked: Sequence[Key], submit: str) -> Component:
    dates = column.kind == "date"
    ends = _ends(column, ticked[0]) if len(ticked) == 1 and ticked[0] else ("", "")
    first, last = (
        controls.form_box(
            submit, name, label, value, type="date" if dates else "text", placeholder=label
        )
        for name, label, value in zip(("first", "last"), ("From", "To"), ends, strict=True)
    )
    return controls.form(submit, "Apply", first, html.Span("–"), last)


def keys(column: Column, first: str, last: str) -> list[Key]:
    """Give the keys of the condition for what was typed. Nothing typed is no condition."""
    if not (first + last).strip():
        return []
    if column.kind == "date":
        return [Days.typed(first, last).key]
    low, high = (
        typed_number(first, -math.inf, column.unit),
        typed_number(last, math.inf, column.unit),
    )
    return [Span.closed(low, high, column).key]


def _ends(column: Column, key: str) -> tuple[str, str]:
    """What would have to be typed to get `key`, if anything would."""
    if column.kind == "date":
        days = Days.parse(key) or Days(None, None)
        return f"{days.first or ''}", f"{days.last or ''}"
    span = Span.parse(key)
    if span is None or (last := span.last(column)) is None:
        return "", ""
    low, high = (plain_number(end) if math.isfinite(end) else "" for end in (span.low, last))
    return low, high
