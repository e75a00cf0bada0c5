"""The ribbon chart, with its legend and its drawing options."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.analysis import category_edits
from dashboard.figures.ribbons.chart import ribbon_chart
from dashboard.figures.ribbons.paint import Legend, Swatch
from dashboard.model import edits
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.dialog import table_button
from dashboard.ui.explore import selection
from dashboard.ui.page import Page
from dashboard.ui.panel import Panel, Updates
from dashboard.ui.widgets import does

_STYLES = {"flow": "Flow", "tree": "Tree", "bundled": "Bundled"}
_OPTIONS: dict[str, tuple[str, dict[Any, str]]] = {
    "labels": ("Labels", {"count": "Counts", "share": "Shares", "name": "Names only"}),
    "curved": ("Ribbons", {True: "Curved", False: "Straight"}),
    "direction": ("Direction", {"auto": "Best fit", "across": "Left to right", "down": "Top-down"}),
    "boxes": (
        "Histograms in the boxes",
        {"plain": "None", "deviation": "Deviations", "share": "Frequencies"},
    ),
    "spacing": ("Space between axes", {"even": "Even", "entropy": "By variety (entropy)"}),
}
_NOT_IN_FLOW = ("direction", "boxes", "spacing")


def layout() -> Component:
    head = [
        html.Div(id="legend", className="line legend"),
        html.Div(id="styles"),
        widgets.menu("Options", "look-options"),
        table_button("ribbons"),
    ]
    notes = widgets.hint("", id="ribbon-notes")
    return widgets.card("ribbons", head, notes, widgets.chart("ribbons"), selection.layout())


def set_look(page: Page, part: str, value: str | bool) -> View:
    look = page.view.look.but(**{part: value})
    if part in _NOT_IN_FLOW and look.style == "flow":
        look = look.but(style="tree")
    return page.view.but(look=look)


def order_axes(page: Page, axes: list[str]) -> View:
    return edits.set_axes(page.view, axes) if set(axes) == set(page.view.axes) else page.view


def order_categories(page: Page, dimension: str, tokens: list[str]) -> View:
    return category_edits.reorder(page.query, dimension, tokens)


def draw(page: Page) -> Updates:
    scene, look = page.scene, page.view.look
    figure, legend = ribbon_chart(scene, page.size("ribbons"))
    options = [
        widgets.field(
            title, widgets.switch(title, choices, getattr(look, part), set_look, part=part)
        )
        for part, (title, choices) in _OPTIONS.items()
    ]
    if scene.style == "flow":
        options.append(widgets.hint("Flow has none of the last three, so they switch to Tree."))
    return {
        "ribbons": {"figure": figure},
        "legend": {"children": legend_items(legend)},
        "styles": {
            "children": widgets.switch("Style", _STYLES, scene.style, set_look, part="style")
        },
        "look-options": {"children": options},
        "ribbon-notes": {"children": " ".join(scene.notes)},
    }


def legend_items(legend: Legend) -> list[Component]:
    title = (
        [html.Strong(legend.title, className="name", title=legend.title)] if legend.title else []
    )
    return title + [_swatch(legend.title, swatch) for swatch in legend.swatches]


def _swatch(name: str, swatch: Swatch) -> Component:
    patches = [html.Span(className="patch", style={"background": c}) for c in swatch.colours]
    parts = [html.Span(patches, className="patches"), html.Span(swatch.label, className="name")]
    if swatch.token is None:
        return html.Span(parts, className="swatch")
    click = does(selection.select, path={name: swatch.token})
    return widgets.button(parts, click, "swatch", title=swatch.label)


PANEL = Panel("ribbons", draw, [set_look, order_axes, order_categories], tab="explore")
