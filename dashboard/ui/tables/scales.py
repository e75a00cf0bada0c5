"""A diverging bar chart for one of the table's grids."""

from dash import Output, html, no_update
from dash.development.base_component import Component

from dashboard.analysis.tables.spreads import spread_of
from dashboard.figures.tables.diverging import diverging_chart
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.dialog import table_button
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.tables.grid import table_of

PANEL = Panel("scales", lambda page: (page.view.but(selection=()), page.viewport))


def layout() -> Component:
    head = [
        html.H2("How the ratings spread"),
        html.Div(id="scales-grid"),
        table_button("ratings"),
        widgets.exports("the ratings", "scales.png", "scales.svg"),
    ]
    note = widgets.hint("In percent of all shown rows that have an answer on the scale.")
    return PANEL.card(head, widgets.chart("scales"), note, hidden=True)


@PANEL.gesture
def chart_grid(page: Page, value: str) -> View:
    return page.view.but(tables=page.view.tables.but(charted=value))


@PANEL.callback(
    Output("scales", "figure"), Output("scales-grid", "children"), Output(PANEL.id, "hidden")
)
def draw(page: Page) -> Drawn:
    table = table_of(page)
    if (grid := table.charted) is None:
        return no_update, None, True
    titles = {q.key: q.title[:90] for q in table.questions if q.kind == "grid"}
    choice = controls.choice("Grid", titles, grid.key, controls.does(chart_grid))
    return diverging_chart(spread_of(table, grid), page.viewport.chart(0).width), choice, False
