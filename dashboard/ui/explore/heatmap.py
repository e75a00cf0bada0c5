"""What goes with what: the mutual-information heatmap."""

from dash import Input, Output, State, html
from dash.development.base_component import Component

from dashboard.analysis.relations import Relations, left_out, nearest_relations, ranked
from dashboard.figures.explore.heatmap import ROW, heatmap_chart
from dashboard.figures.theme import Size
from dashboard.model import edits
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.dialog import table_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

PANEL = Panel(
    "heatmap",
    lambda page: (page.view.counting, page.view.colour, sorted(page.view.axes), half_card(page)),
)
PANEL.clientside_callback("cell", Input("heatmap", "clickData"), State("heatmap", "figure"))


def layout() -> Component:
    head = [
        html.H2("What goes with what"),
        widgets.hint("Bolder cells are stronger links. Click one."),
        table_button("heatmap"),
    ]
    return PANEL.card(head, widgets.chart("heatmap"), widgets.hint("", id="heatmap-notes"))


@PANEL.gesture
def pair_axes(page: Page, first: str, second: str) -> View:
    first, second = (page.schema.column(name).name for name in (first, second))
    return edits.pair_axes(page.view, first, second).but(tab="explore")


@PANEL.callback(Output("heatmap", "figure"), Output("heatmap-notes", "children"))
def draw(page: Page) -> Drawn:
    found = shown_relations(page)
    figure = heatmap_chart(found, ranked(found, page.view), page.view.axes, half_card(page))
    return figure, left_out(page.query, found)


def half_card(page: Page) -> Size:
    return page.room.chart(252, share=1 / 2, gaps=34)


def shown_relations(page: Page) -> Relations:
    rows = int(half_card(page).height // ROW)
    return nearest_relations(page.query, page.most_categories, rows)
