"""The page's one dialog, which is mounted with the panel that fills it."""

from typing import Any, Literal

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from dashboard.cards.all import CARDS, CardName
from dashboard.model.phrases import counted
from dashboard.ui import widgets
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Gesture, Panel

Name = Literal[
    "add", "formula", "manage", "views", "removed", "table", "targets", "consent", "boards", "rules"
]

PANEL = Panel("dialog")


class Dialog(PanelState):
    name: Name | None = None
    chart: CardName = "ribbons"
    """The card whose table it shows, or that it adds to a board."""
    asking: str | None = None
    """What the user is being asked about."""
    damaged: str | None = None
    """The id of the dataset that it is about, if that is too damaged to open."""


def layout(
    panel: Panel,
    *,
    above: Any = None,
    body: Any = None,
    below: Any = None,
    close: Gesture | None = None,
    **more: Any,
) -> Component:
    """Lay out the dialog, in which the panel fills NAME-title, and NAME-body unless it is given."""
    title = f"{panel.name}-title"
    closer = icon_button("x-lg", "Close", does(close or close_dialog))
    framed = panel.frame(html.Div(body, id=f"{panel.name}-body", className="stack wide"))
    modal: Component = dbc.Modal(
        [
            dbc.ModalHeader([html.H2("…", id=title), closer], close_button=False),
            above,
            dbc.ModalBody(framed),
            below,
        ],
        id=f"{panel.name}-dialog",
        labelledby=title,
        is_open=True,
        scrollable=True,
        fade=False,
        # Closing is a gesture like any other, so the dialog must not close by itself.
        backdrop="static",
        keyboard=False,
        **more,
    )
    return modal


@PANEL.gesture
def open_dialog(page: Page, name: Name) -> Dialog:
    return Dialog(name=name)


@PANEL.gesture
def open_table(page: Page, chart: CardName) -> Dialog:
    return Dialog(name="table", chart=chart)


@PANEL.gesture
def choose_board(page: Page, card: CardName) -> Dialog:
    return Dialog(name="boards", chart=card)


@PANEL.gesture
def ask_first(page: Page, about: str | None) -> Dialog:
    return page.ui_state.of(Dialog).but(asking=about)


@PANEL.gesture
def close_dialog(page: Page) -> Dialog:
    return Dialog()


def question(page: Page, about: str, text: str, *answers: Component) -> list[Component]:
    """Show a question below the button that asks it, where the second click of two can't land."""
    if page.ui_state.of(Dialog).asking != about:
        return []
    buttons = html.Div(
        [button("Cancel", does(ask_first, about=None)), *answers], className="line wrapping"
    )
    return [html.Div([html.P(text), buttons], className="warning question-box", role="alert")]


def days_kept(page: Page) -> str:
    return counted(page.workspace.settings.keep_days, "day")


def table_button(card: CardName) -> Component:
    label = f"Show {CARDS[card].noun} as a table"
    return icon_button("table", label, does(open_table, chart=card))


def board_button(card: CardName) -> Component:
    label = "Add to a board"
    named = widgets.attributes(aria_label=label, aria_description=CARDS[card].heading)
    click = does(choose_board, card=card)
    return button(widgets.icon("pin-angle"), click, "icon pin", title=label, **named)


def card_actions(card: CardName) -> Component:
    """Give the buttons that every card has: for a board, and for its files."""
    exports = widgets.exports(CARDS[card].noun, *CARDS[card].files)
    return html.Div([board_button(card), exports], className="slot")
