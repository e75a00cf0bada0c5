"""The dimensions that are the chart's axes, in their order."""

from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model import edits
from dashboard.model.view import View
from dashboard.ui import dropdowns
from dashboard.ui.controls import does, icon_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.sidebar.categories import edit_categories

PANEL = Panel("axes", lambda page: (page.view.axes, page.view.own_columns))


def layout() -> Component:
    return PANEL.frame(dropdowns.field("Axes", "axes", html.Ol(id="axis-list"), multi=True))


@PANEL.chosen("axes")
def tick_axes(page: Page, ticked: list[str], unticked: list[str]) -> View:
    remaining = (axis for axis in page.view.axes if axis not in unticked)
    return edits.set_axes(page.view, [*remaining, *filter(page.known, ticked)])


@PANEL.gesture
def move_axis(page: Page, axis: str, step: Literal[-1, 1]) -> View:
    return edits.move_axis(page.view, axis, step)


@PANEL.gesture
def remove_axis(page: Page, axis: str) -> View:
    return tick_axes(page, [], [axis])


@PANEL.callback(dropdowns.output("axes"), Output("axis-list", "children"))
def draw(page: Page) -> Drawn:
    axes = page.view.axes
    listed = [_axis(page, name) for name in axes]
    return dropdowns.offer(page, dropdowns.columns(page.schema), axes), listed


def _axis(page: Page, name: str) -> Component:
    axes = page.view.axes
    earlier, later = (does(move_axis, axis=name, step=step) for step in (-1, 1))
    parts = [
        html.Span(page.schema.title(name), title=name, className="name"),
        icon_button("arrow-up", f"Move {name} earlier", earlier, disabled=name == axes[0]),
        icon_button("arrow-down", f"Move {name} later", later, disabled=name == axes[-1]),
        icon_button("pencil", f"Merge and sort {name}", does(edit_categories, value=name)),
        icon_button("x-lg", f"Remove the axis {name}", does(remove_axis, axis=name)),
    ]
    return html.Li(parts, key=name)
