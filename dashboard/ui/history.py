"""Undo and Redo, and the browser's Back and Forward."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from dashboard.model.errors import if_it_applies
from dashboard.model.view import links
from dashboard.ui.controls import button
from dashboard.ui.page import Page, UiState
from dashboard.ui.panel import Effect, Panel
from dashboard.ui.undo_history import History
from dashboard.ui.widgets import attributes, icon

PANEL = Panel("history", on_boards=True)


def buttons() -> list[Component]:
    return [
        button(
            [icon(sign), html.Span(label, className="optional")],
            None,
            id=label.lower(),
            title=label,
            disabled=True,
            **attributes(aria_label=label),
        )
        for sign, label in (("arrow-counterclockwise", "Undo"), ("arrow-clockwise", "Redo"))
    ]


@PANEL.gesture
def undo(page: Page) -> Effect:
    return _first_that_opens(page, range(page.history.at - 1, -1, -1))


@PANEL.gesture
def redo(page: Page) -> Effect:
    return _first_that_opens(page, range(page.history.at + 1, len(page.history.links)))


@PANEL.gesture
def open_link(page: Page, link: str, history: History | None = None) -> Effect:
    """Go Back or Forward. `history` is what the page had when it last showed this link."""
    # Only Home has an address without a link.
    link = link or links.HOME
    address = link.partition("#")[0]
    if history is None or not history.has_step(address, history.at):
        return _opened(page, link, page.history.beside(address))
    effect = _opened(page, link, history.at)
    # The page's history also has the later steps, for Redo, unless it has branched off since.
    if page.history.links[: history.at + 1] == history.links[: history.at + 1]:
        return effect
    return replace(effect, history=history.but(left=page.history.left))


def _first_that_opens(page: Page, steps: range) -> Effect:
    """Open the first of these steps whose dataset has not been deleted since."""
    for step in steps[:-1]:
        with if_it_applies():
            return _opened(page, page.history.links[step], step)
    return _opened(page, page.history.links[steps[-1]], steps[-1]) if steps else Effect()


def _opened(page: Page, link: str, step: int | None) -> Effect:
    view = page.workspace.links.view_of(link)
    other = page.workspace.catalogue.open(view.dataset).id != page.dataset.id
    other = other or view.board != page.view.board
    return Effect(view, UiState() if other else None, opened=True, step=step)
