"""How the selection differs: the deviation histograms."""

import math
from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.explore.differences import differences
from dashboard.figures.explore.histograms import histogram_chart
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import table_button
from dashboard.ui.explore.heatmap import half_card
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Panel

_MODES = {"deviation": "Differences", "share": "Percentages"}
_HOW = {
    "deviation": "Bars to the right are more common in the group than in all shown rows.",
    "share": "Bars are shares of the group. Ticks mark the shares of all shown rows.",
}
_MAX_BARS = 60


class Histograms(PanelState):
    whole: bool = False
    """All groups are drawn, however many."""


def _depends(page: Page) -> object:
    view = page.view
    drawn = view.axes, view.coloured_by, view.shapes, view.selections, view.histograms, view.base
    return view.counting, drawn, half_card(page), page.ui_state.of(Histograms)


PANEL = Panel("histograms", _depends, estimates=True)


def layout() -> Component:
    head = [
        html.H2("How groups differ", id="histograms-title"),
        html.Div(id="histograms-mode"),
        table_button("histograms"),
        widgets.exports("the histograms", "histograms.png", "histograms.svg"),
    ]
    foot = widgets.line(widgets.hint("", id="histograms-notes"), html.Div(id="histograms-more"))
    return PANEL.card(head, widgets.chart("histograms"), foot)


@PANEL.gesture
def set_histograms(page: Page, value: Literal["deviation", "share"]) -> View:
    return page.view.but(histograms=value)


@PANEL.gesture
def show_histograms(page: Page, whole: bool) -> Histograms:
    return Histograms(whole=whole)


@PANEL.callback(
    Output("histograms", "figure"),
    *(Output("histograms-title", "children"), Output("histograms-title", "title")),
    *(Output(f"histograms-{id}", "children") for id in ("mode", "notes", "more")),
)
def draw(page: Page) -> Drawn:
    whole, mode = page.ui_state.of(Histograms).whole, page.view.histograms
    limit = math.inf if whole else _MAX_BARS
    found = differences(page.query, page.scene, limit)
    more = None
    if found.held_back or (whole and len(found.histograms) > 1):
        text = "Show fewer" if whole else f"Show all {len(found.histograms) + found.held_back}"
        more = button(text, does(show_histograms, whole=not whole), "link")
    return (
        *(
            histogram_chart(found, mode == "deviation", half_card(page)),
            found.heading,
            found.heading,
        ),
        controls.switch("Bars", _MODES, mode, set_histograms),
        f"{_HOW[mode]} {found.note}" if found.histograms else "",
        more,
    )
