"""What goes with what: the mutual-information heatmap."""

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.relations import Relations, left_out, nearest_relations, ranked
from dashboard.figures.explore.heatmap import ROW, heatmap_chart
from dashboard.model import edits
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.dialog import table_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Panel, Updates


def layout() -> Component:
    head = [
        html.H2("What goes with what"),
        widgets.hint("Bolder cells are stronger links. Click one."),
        table_button("heatmap"),
    ]
    return widgets.card(
        "heatmap", head, widgets.chart("heatmap"), widgets.hint("", id="heatmap-notes")
    )


def pair_axes(page: Page, first: str, second: str) -> View:
    first, second = (page.schema.column(name).name for name in (first, second))
    return edits.pair_axes(page.view, first, second).but(tab="explore")


def inputs(page: Page) -> object:
    return page.view.counting, page.view.colour, sorted(page.view.axes), page.size("heatmap")


def shown_relations(page: Page) -> Relations:
    rows = int(page.size("heatmap").height // ROW)
    return nearest_relations(page.query, page.most_categories, rows)


def draw(page: Page) -> Updates:
    found, size = shown_relations(page), page.size("heatmap")
    shown = ranked(found, page.view)
    return {
        "heatmap": {"figure": heatmap_chart(found, shown, page.view.axes, size)},
        "heatmap-notes": {"children": left_out(page.query, found)},
    }


PANEL = Panel("heatmap", draw, [pair_axes], tab="explore", inputs=inputs)
