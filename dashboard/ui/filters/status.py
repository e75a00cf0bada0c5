"""How many rows the filters keep, and how old the data is."""

from datetime import datetime

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.counts import crosstab
from dashboard.analysis.small_groups.people import fewer_than
from dashboard.model.phrases import amount, counted, short_date, sized
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

PANEL = Panel("status", lambda page: (page.view.counting, page.view.place), on_boards=True)


def layout() -> Component:
    count = html.Strong(id="row-count", role="status")
    return PANEL.frame(html.Span(id="as-of", className="count"), count, className="line")


@PANEL.callback(Output("row-count", "children"), Output("as-of", "children"))
def draw(page: Page) -> Drawn:
    if page.dataset.smallest_group:
        # A count of rows, less a tile's figures, could leave a small group.
        return f"No figures for {fewer_than(page.board_query)}", _age(page)
    if page.view.tab == "explore":
        rows = page.scene.rows
        total = page.scene.total
    else:
        totals = crosstab(page.query, [])
        rows = totals.rows.sum()
        total = totals.total
    text = f"{amount(rows)} of {counted(page.schema.rows, 'row')}"
    if page.dataset.plan and not page.dataset.plan.has_every_row:
        text += " shared with you"
    measure = page.view.measure
    return f"{text} · {sized(total, measure)}" if measure else text, _age(page)


def _age(page: Page) -> Component | str | None:
    dataset = page.dataset
    text = f"Data from {_moment(dataset.as_of)}" if dataset.as_of else None
    feed = page.workspace.catalogue.feed(dataset.id) if dataset.origin == "stored" else None
    if not (feed and feed.failing_since):
        # A board has the date beside its name.
        return None if page.view.place == "board" else text
    failing = f"{text}. Refreshing has failed since {_moment(feed.failing_since)}"
    return html.Span(failing, className="failing")


def _moment(time: datetime) -> str:
    return f"{short_date(time)}, {time:%H:%M} UTC"
