"""The ribbon chart, with its legend."""

import math
from dataclasses import replace

from dash import Output, html, no_update
from dash.development.base_component import Component

from dashboard.analysis import category_edits
from dashboard.cards.explore import RibbonsCard
from dashboard.figures.ribbons.paint import Legend, Swatch
from dashboard.figures.theme import TEXT
from dashboard.layout.labels import text_width
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model import edits
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.controls import does
from dashboard.ui.dialog import card_actions, table_button
from dashboard.ui.explore import highlights, journey, selection
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_LINE = 18
_JOURNEY_LINES = 2
_HIGHLIGHTS = 52
_SWATCH = 170


def _depends(page: Page) -> object:
    return page.view.but(slicers=None), page.viewport, highlights.is_shown(page)


# Its callback is the edit callback itself, so the card stays mounted on every tab.
PANEL = Panel("ribbons", _depends, estimates=True, on_boards=True)


def layout(look: Component, moves: Component, selected: Component) -> Component:
    head = [
        html.Div(id="legend", className="line legend"),
        look,
        table_button("ribbons"),
        card_actions("ribbons"),
    ]
    notes = widgets.hint("", id="ribbon-notes")
    return PANEL.card(head, notes, widgets.chart("ribbons"), moves, selected)


@PANEL.gesture
def order_axes(page: Page, axes: list[str]) -> View:
    shown = page.view.axes
    return edits.set_axes(page.view, [*(axis for axis in axes if axis in shown), *shown])


@PANEL.gesture
def order_categories(page: Page, dimension: str, tokens: list[str]) -> View:
    return category_edits.reorder(page.query, dimension, tokens)


@PANEL.callback(
    Output("ribbons-panel", "hidden"),
    Output("ribbons", "figure"),
    Output("legend", "children"),
    Output("ribbon-notes", "children"),
)
def draw(page: Page) -> Drawn:
    if page.view.tab != "explore":
        return True, no_update, no_update, no_update
    notes = " ".join(page.scene.notes)
    lines = math.ceil(text_width(notes, TEXT) / page.viewport.chart(0).width)
    if journey.is_shown(page):
        lines += _JOURNEY_LINES
    height = max(300, page.viewport.height - 550 - _LINE * lines)
    if highlights.is_shown(page):
        height = max(280, height - _HIGHLIGHTS)
    picture = RibbonsCard(page.query, page.scene).picture(page.viewport.chart(height))
    return False, picture.figure, legend_items(picture.legend), notes


def legend_items(legend: Legend, selects: bool = True) -> list[Component]:
    """With `selects`, a click on a swatch selects its category."""
    swatches = [swatch if selects else replace(swatch, token=None) for swatch in legend.swatches]
    title = (
        [html.Strong(legend.title, className="name", title=legend.title)] if legend.title else []
    )
    labels = shorten_distinctly([swatch.label for swatch in legend.swatches], _SWATCH, 13)
    return title + [
        _swatch(legend.title, swatch, label) for swatch, label in zip(swatches, labels, strict=True)
    ]


def _swatch(name: str, swatch: Swatch, label: str) -> Component:
    patches = [html.Span(className="patch", style={"background": c}) for c in swatch.colours]
    parts = [html.Span(patches, className="patches"), html.Span(label, className="name")]
    if swatch.token is None:
        return html.Span(parts, className="swatch", title=swatch.label)
    click = does(selection.select, path={name: swatch.token})
    return controls.button(parts, click, "swatch", title=swatch.label)
