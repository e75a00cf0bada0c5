"""Asks before an edit that deletes what a filter names, and so changes the rows."""

import json
from typing import Any

from dash import Output, html
from dash.development.base_component import Component

from dashboard.ui import dialog, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Focus, Page, Part
from dashboard.ui.panel import Drawn, Panel

CONSENTED = "consented"
"""The argument with which a gesture comes a second time, once the user has agreed."""


class HeldGesture(Part):
    warning: str = ""
    gesture: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults


PANEL = Panel("consent", lambda page: page.focus.of(HeldGesture))


def layout() -> Component:
    return dialog.layout(PANEL, close=keep_filters)


def ask(focus: Focus, gesture: dict[str, Any], warning: str) -> Focus:
    held = HeldGesture(warning=warning, gesture=gesture)
    return focus.holding(dialog.Dialog(name="consent"), held)


def close(focus: Focus) -> Focus:
    return focus.holding(dialog.Dialog(), HeldGesture())


@PANEL.gesture
def keep_filters(page: Page) -> Focus:
    return close(page.focus)


@PANEL.callback(Output("consent-title", "children"), Output("consent-body", "children"))
def draw(page: Page) -> Drawn:
    held = page.focus.of(HeldGesture)
    answers = widgets.line(
        button("Cancel", does(keep_filters)),
        button("Go ahead", json.dumps(held.gesture | {CONSENTED: True}), "main"),
    )
    return "A filter uses this", [html.P(held.warning, role="alert"), answers]
