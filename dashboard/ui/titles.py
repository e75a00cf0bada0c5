"""The name of what is open, on the page and in the browser's tab."""

from contextlib import suppress

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.boards.dating import data_date
from dashboard.model.errors import Unavailable
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Slot


class Title(PanelState):
    text: str = ""
    saved_view: str = ""
    """The name of the saved view that is open, or that was before the user changed it."""
    dataset: str = ""
    """The id of that view's dataset."""
    date: str = ""
    """The date of a board's data."""
    version: str = ""
    """The version of the board that the page shows. An edit of any other is refused."""


def title_of(page: Page) -> Title:
    if page.view.place == "home":
        return Title(text="Home")
    if page.view.place == "board":
        item = page.open_board.item
        return Title(
            text=item.name, date=data_date(page.dataset, page.board_query), version=item.version
        )
    name = ""
    with suppress(Unavailable):
        name = page.workspace.views.name_of(page.view, page.dataset)
    if name:
        return Title(text=name, saved_view=name, dataset=page.dataset.id)
    earlier = page.ui_state.of(Title)
    if earlier.saved_view and earlier.dataset == page.dataset.id:
        return earlier.but(text=f"{earlier.saved_view} (changed)")
    return Title(text=page.dataset.name)


def _heading_key(page: Page) -> tuple[str, ...]:
    title = page.ui_state.of(Title)
    return ("Parsets", "") if page.view.place == "workbench" else (title.text, title.date)


def _heading(key: tuple[str, str]) -> list[Component]:
    text, date = key
    return [html.H1(text), html.Span(date, id="data-date", className="count")]


def _view_name_key(page: Page) -> str:
    title = page.ui_state.of(Title)
    return title.text if title.saved_view else ""


HEADING = Slot("heading", _heading_key, _heading)
VIEW_NAME = Slot(
    "view-name", _view_name_key, lambda name: html.Strong(name, id="view-name", className="name")
)
