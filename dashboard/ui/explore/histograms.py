"""How the selection differs: the deviation histograms."""

from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.explore.differences import differences
from dashboard.figures.explore.histograms import histogram_chart
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.dialog import table_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Panel, Updates

_MODES = {"deviation": "Difference", "share": "Share"}
_HOW = {
    "deviation": "Bars to the right are more common in the group than in all shown rows.",
    "share": "Bars are shares of the group. Ticks mark the shares of all shown rows.",
}


def layout() -> Component:
    head = [
        html.H2("How groups differ", id="histograms-title"),
        html.Div(id="histograms-mode"),
        table_button("histograms"),
    ]
    notes = widgets.hint("", id="histograms-notes")
    return widgets.card("histograms", head, widgets.chart("histograms", scrolls=True), notes)


def set_histograms(page: Page, value: Literal["deviation", "share"]) -> View:
    return page.view.but(histograms=value)


def inputs(page: Page) -> object:
    view = page.view
    drawn = view.axes, view.coloured_by, view.shapes, view.selection, view.histograms
    return view.counting, drawn, page.size("histograms")


def draw(page: Page) -> Updates:
    found, mode = differences(page.query, page.scene, page.most_categories), page.view.histograms
    figure = histogram_chart(found, mode == "deviation", page.size("histograms"))
    return {
        "histograms": {"figure": figure},
        "histograms-title": {"children": found.heading, "title": found.heading},
        "histograms-mode": {"children": widgets.switch("Bars", _MODES, mode, set_histograms)},
        "histograms-notes": {"children": f"{_HOW[mode]} {found.note}" if found.histograms else ""},
    }


PANEL = Panel("histograms", draw, [set_histograms], tab="explore", inputs=inputs)
