"""A diverging bar chart for one of the table's grids."""

from dash import Output, html, no_update
from dash.development.base_component import Component

from dashboard.cards.tables import ScalesCard
from dashboard.model.errors import if_it_applies
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.dialog import card_actions, table_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_MAX_TITLE_LENGTH = 90

PANEL = Panel("scales", lambda page: (page.view.but(selection=()), page.viewport))


def layout() -> Component:
    head = [
        html.H2("How the ratings spread"),
        html.Div(id="scales-grid"),
        table_button("scales"),
        card_actions("scales"),
    ]
    note = widgets.hint(ScalesCard.note)
    return PANEL.card(head, widgets.chart("scales"), note, hidden=True)


@PANEL.gesture
def chart_grid(page: Page, value: str) -> View:
    return page.view.but(tables=page.view.tables.but(charted=value))


@PANEL.callback(
    Output("scales", "figure"), Output("scales-grid", "children"), Output(PANEL.id, "hidden")
)
def draw(page: Page) -> Drawn:
    with if_it_applies():
        card = ScalesCard(page.query)
        grids = [question for question in card.table.questions if question.kind == "grid"]
        titles = {grid.key: grid.title[:_MAX_TITLE_LENGTH] for grid in grids}
        choice = controls.choice("Grid", titles, card.grid.key, controls.does(chart_grid))
        return card.picture(page.viewport.chart(0)).figure, choice, False
    return no_update, None, True
