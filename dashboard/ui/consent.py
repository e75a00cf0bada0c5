"""Asks before an edit that deletes what a filter names, and so changes the rows."""

import json
from typing import Any

from dash import Output, html
from dash.development.base_component import Component

from dashboard.ui import dialog, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Panel

CONSENTED = "consented"
"""The argument with which a gesture comes a second time, once the user has agreed."""


class HeldGesture(PanelState):
    warning: str = ""
    gesture: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults


PANEL = Panel("consent", lambda page: page.ui_state.of(HeldGesture))


def layout() -> Component:
    return dialog.layout(PANEL, close=keep_filters)


def ask(ui_state: UiState, gesture: dict[str, Any], warning: str) -> UiState:
    held_gesture = HeldGesture(warning=warning, gesture=gesture)
    return ui_state.holding(dialog.Dialog(name="consent"), held_gesture)


def close(ui_state: UiState) -> UiState:
    return ui_state.holding(dialog.Dialog(), HeldGesture())


@PANEL.gesture
def keep_filters(page: Page) -> UiState:
    return close(page.ui_state)


@PANEL.callback(Output("consent-title", "children"), Output("consent-body", "children"))
def draw(page: Page) -> Drawn:
    held_gesture = page.ui_state.of(HeldGesture)
    answers = widgets.line(
        button("Cancel", does(keep_filters)),
        button("Go ahead", json.dumps(held_gesture.gesture | {CONSENTED: True}), "main"),
    )
    return "A filter uses this", [html.P(held_gesture.warning, role="alert"), answers]
