"""What goes with what: the mutual-information heatmap."""

from typing import Literal

import numpy as np
from dash import Input, Output, State, html
from dash.development.base_component import Component

from dashboard.analysis.relations import Relations
from dashboard.cards.explore import HeatmapCard
from dashboard.figures.theme import Size
from dashboard.model import edits
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.dialog import card_actions, table_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_MEASURES = {"clear": "Beyond chance", "plain": "Plain"}


def _depends(page: Page) -> object:
    view = page.view
    return view.counting, view.colour, sorted(view.axes), view.heatmap, half_card(page)


PANEL = Panel("heatmap", _depends, estimates=True)
PANEL.clientside_callback("cell", Input("heatmap", "clickData"), State("heatmap", "figure"))


def layout() -> Component:
    head = [
        html.H2("What goes with what"),
        html.Div(id="heatmap-measure"),
        table_button("heatmap"),
        card_actions("heatmap"),
    ]
    return PANEL.card(head, widgets.chart("heatmap"), widgets.hint("", id="heatmap-notes"))


@PANEL.gesture
def pair_axes(page: Page, first: str, second: str) -> View:
    first, second = (page.schema.column(name).name for name in (first, second))
    return edits.pair_axes(page.view, first, second).but(tab="explore")


@PANEL.gesture
def set_heatmap(page: Page, value: Literal["plain", "clear"]) -> View:
    return page.view.but(heatmap=value)


@PANEL.callback(
    Output("heatmap", "figure"),
    *(Output(f"heatmap-{id}", "children") for id in ("measure", "notes")),
)
def draw(page: Page) -> Drawn:
    size = half_card(page)
    card = HeatmapCard(page.query, size.height)
    picture = card.picture(size)
    switch = controls.switch("Measure", _MEASURES, page.view.heatmap, set_heatmap)
    return picture.figure, switch, " ".join([_how(card.relations), *picture.notes])


def _how(relations: Relations) -> str:
    linked = np.tril(relations.strengths, -1).any() or len(relations.names) < 2
    return "Click a pair: darker is closer." if linked else "No pair has a link that is sure."


def half_card(page: Page) -> Size:
    return page.viewport.chart(HeatmapCard.room_on_the_page, share=1 / 2, gaps=34)
