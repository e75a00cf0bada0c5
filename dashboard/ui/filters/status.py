"""How many rows the filters keep, and how old the data is."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.counts import crosstab
from dashboard.model.phrases import amount, counted, sized
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

PANEL = Panel("status", lambda page: page.view.counting)


def layout() -> Component:
    count = html.Strong(id="row-count", role="status")
    return PANEL.frame(html.Span(id="as-of", className="count"), count, className="line")


@PANEL.callback(Output("row-count", "children"), Output("as-of", "children"))
def draw(page: Page) -> Drawn:
    if page.view.tab == "explore":
        rows = page.scene.rows
        total = page.scene.total
    else:
        totals = crosstab(page.query, [])
        rows = totals.rows.sum()
        total = totals.total
    text = f"{amount(rows)} of {counted(page.schema.rows, 'row')}"
    measure = page.view.measure
    as_of = page.dataset.as_of
    return (
        f"{text} · {sized(total, measure)}" if measure else text,
        as_of and f"Data from {as_of.day} {as_of:%b %Y, %H:%M} UTC",
    )
