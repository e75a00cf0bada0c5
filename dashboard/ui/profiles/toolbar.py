"""What can be done to one axis of Profiles, with the mouse or from the bar under the chart."""

import math
from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.profiles.profile import ShownAxis
from dashboard.model import edits
from dashboard.model.dimensions.bins import Span, plain_number, typed_number
from dashboard.model.errors import UserError
from dashboard.model.profiles import brushes, number_axes
from dashboard.model.view import View
from dashboard.query.numbers import extremes
from dashboard.ui import controls
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Effect, Panel


class Picked(PanelState):
    axis: str | None = None
    """The axis that the toolbar acts on."""


PANEL = Panel("axis-tools", lambda page: (page.view.but(slicers=None), page.ui_state.of(Picked)))


def layout() -> Component:
    return PANEL.frame(html.Div(id="axis-tools", className="line wrapping"))


def _axis(page: Page, name: str) -> ShownAxis:
    for axis in page.profile.axes:
        if axis.name == name:
            return axis
    raise UserError(f"“{name}” is no longer on the chart.")


@PANEL.gesture
def pick_axis(page: Page, value: str) -> Picked:
    return Picked(axis=value)


@PANEL.gesture
def place_axis(
    page: Page, name: str, place: int | None = None, ancestors: tuple[str, ...] = ()
) -> View:
    return number_axes.add(page.view, page.schema.number_column(name).name, ancestors, place)


@PANEL.gesture
def shift_axis(page: Page, name: str, step: Literal[-1, 1]) -> Effect:
    index = max(0, page.profile.names.index(_axis(page, name).name) + step)
    return Effect(place_axis(page, name, index), Picked(axis=name))


@PANEL.gesture
def drop_axis(page: Page, name: str) -> View:
    return number_axes.remove(page.view, name)


@PANEL.gesture
def invert_axis(page: Page, name: str) -> View:
    return number_axes.change(page.view, name, inverted=not _axis(page, name).state.inverted)


@PANEL.gesture
def brush_axis(page: Page, name: str, ends: tuple[float | None, float | None] | None) -> Effect:
    """Keep a range of an axis.

    `ends` are the lower and the upper value under the pointer. None leaves that end as it is.
    """
    axis = _axis(page, name)
    span = None
    if ends and axis.extent:
        old = axis.brush or Span(-math.inf, math.inf)
        low, high = (
            usual if end is None else end for end, usual in zip(ends, axis.scale, strict=True)
        )
        new = brushes.dragged((low, high), axis.scale, axis.column)
        # A brush that is pulled to the end of the axis takes in whatever lies there.
        top = math.inf if high >= axis.extent[1] else new.high
        bottom = -math.inf if low <= axis.extent[0] else new.low
        span = Span(old.low if ends[0] is None else bottom, old.high if ends[1] is None else top)
    view = brushes.with_brush(page.view, name, span if span and span.low < span.high else None)
    return Effect(view, pick_axis(page, name))


@PANEL.gesture
def type_brush(page: Page, name: str, low: str, high: str) -> View:
    span = Span(typed_number(low, -math.inf), typed_number(high, math.inf))
    if span.low >= span.high:
        raise UserError("The first number must be smaller than the second.")
    return brushes.with_brush(page.view, name, span)


@PANEL.gesture
def zoom_in(page: Page, name: str) -> View:
    extent = extremes(page.query, name)
    if extent is None or extent[0] == extent[1] or extent == _axis(page, name).scale:
        raise UserError(
            f"To zoom in, first drag along “{name}” to keep a range with several values."
        )
    return number_axes.change(page.view, name, scale=extent)


@PANEL.gesture
def zoom_out(page: Page, name: str) -> View:
    return number_axes.change(page.view, name, scale=None)


@PANEL.gesture
def explore_number(page: Page, name: str) -> View:
    axes = page.view.axes
    view = edits.set_axes(page.view, [*axes[:1], _axis(page, name).name, *axes[1:]])
    return view.but(tab="explore")


@PANEL.callback(Output("axis-tools", "children"))
def draw(page: Page) -> Drawn:
    names = page.profile.names
    if not names:
        return (None,)
    picked = page.ui_state.of(Picked).axis
    name = picked if picked and picked in names else names[0]
    axis = _axis(page, name)
    index = names.index(name)
    ends = (axis.brush.low, axis.brush.high) if axis.brush else (math.inf, math.inf)
    low, high = (plain_number(end) if math.isfinite(end) else "" for end in ends)
    titles = {axis_name: page.schema.title(axis_name) for axis_name in names}
    keep = does(type_brush, name=name)
    boxes = [
        html.Span("from"),
        controls.form_box(keep, "low", "From", low, placeholder="lowest"),
        html.Span("to below"),
        controls.form_box(keep, "high", "To below", high, placeholder="no limit"),
    ]
    tools = [
        controls.choice("Axis", titles, name, does(pick_axis)),
        controls.form(keep, "Keep", *boxes),
        button(
            "Zoom in", does(zoom_in, name=name), title="Fit this axis to the rows that are kept"
        ),
        button("Use in Explore", does(explore_number, name=name)),
        icon_button(
            "arrow-left",
            "Move this axis left",
            does(shift_axis, name=name, step=-1),
            disabled=not index,
        ),
        icon_button(
            "arrow-right",
            "Move this axis right",
            does(shift_axis, name=name, step=1),
            disabled=name == names[-1],
        ),
        icon_button("x-lg", "Remove this axis", does(drop_axis, name=name)),
    ]
    return (tools,)
