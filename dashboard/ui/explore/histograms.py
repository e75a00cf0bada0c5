"""How the selection differs: the deviation histograms."""

import math
from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.cards.explore import HistogramsCard
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.dialog import card_actions, table_button
from dashboard.ui.explore.heatmap import half_card
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Panel

_MODES = {"deviation": "Differences", "share": "Percentages"}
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
        card_actions("histograms"),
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
    Output("histograms-title", "children"),
    Output("histograms-title", "title"),
    *(Output(f"histograms-{id}", "children") for id in ("mode", "notes", "more")),
)
def draw(page: Page) -> Drawn:
    whole = page.ui_state.of(Histograms).whole
    mode = page.view.histograms
    card = HistogramsCard(page.query, page.scene, math.inf if whole else _MAX_BARS)
    picture = card.picture(half_card(page))
    drawn = card.differences
    more = None
    if drawn.held_back or (whole and len(drawn.histograms) > 1):
        more = controls.show_all(show_histograms, len(drawn.histograms) + drawn.held_back, whole)
    switch = controls.switch("Bars", _MODES, mode, set_histograms)
    return picture.figure, picture.title, picture.title, switch, " ".join(picture.notes), more
