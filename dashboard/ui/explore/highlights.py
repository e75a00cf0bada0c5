"""The findings that a dataset opens with, each a link to the view that shows it."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.compare.highlights import Highlight, highlights
from dashboard.analysis.opening import opening_view
from dashboard.model import edits
from dashboard.model.view import Look, View
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.widgets import attributes

PANEL = Panel(
    "highlights", lambda page: (page.view.measure, page.view.raked, page.view.own_columns)
)


class Welcome(PanelState):
    shown: bool = False


WELCOMING = UiState().holding(Welcome(shown=True))
"""The state for a dataset that opens on its own view, and not on a link."""


def is_shown(page: Page) -> bool:
    # On Spark, they would cost a dozen jobs that nobody asked for.
    wanted = page.ui_state.of(Welcome).shown and not page.dataset.schema.remote
    return wanted and page.view.tab == "explore"


def layout() -> Component:
    named = attributes(aria_label="Findings in all rows")
    closer = icon_button("x-lg", "Hide the findings", does(hide_highlights))
    parts = html.H2("In all rows"), html.Ul(id="highlights"), closer
    return PANEL.frame(*parts, tag=html.Section, className="panel", hidden=True, **named)


@PANEL.gesture
def hide_highlights(page: Page) -> Welcome:
    return Welcome()


@PANEL.gesture
def open_highlight(page: Page, highlight: Highlight) -> Effect:
    view = edits.set_colour(
        edits.set_axes(_opening(page), highlight.axes), highlight.outcome.column
    )
    view = view.but(
        outcome=highlight.outcome, look=Look(labels="outcome"), selection=highlight.selection
    )
    changed = page.view.filters or page.view.without or page.view.shapes or page.view.composed
    notice = "This finding is about all rows, as they were read. Undo brings your view back."
    return Effect(view.but(tab="explore"), notice=notice if changed else None)


def _opening(page: Page) -> View:
    """Give the dataset's opening view under the user's weight, which holds everywhere.

    A sum is not taken over, since its shares get no test.
    """
    opening = opening_view(page.workspace, page.dataset)
    view = page.view
    if view.measure and view.measure.kind == "sum":
        return opening
    definitions = {"composed": view.composed, "rollups": view.rollups} if view.raked else {}
    return opening.but(measure=view.measure, raking=view.raked, **definitions)


@PANEL.callback(Output("highlights", "children"), Output(PANEL.id, "hidden"))
def draw(page: Page) -> Drawn:
    opening = page.query.but(**dict(_opening(page)))
    items = [_link(page, highlight) for highlight in highlights(opening)]
    return items, not items


def _link(page: Page, highlight: Highlight) -> Component:
    click = does(open_highlight, highlight=highlight.model_dump())
    label = page.schema.with_titles(highlight.sentence)
    return html.Li(button(label, click, "link", title=highlight.sentence))
