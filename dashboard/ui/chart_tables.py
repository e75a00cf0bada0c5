"""Each chart's numbers as a table, with a button for whatever a click on the chart does."""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any

from dash import Output, html
from dash.development.base_component import Component

from dashboard.cards.all import CARDS, CardName
from dashboard.model.table import Table
from dashboard.ui import dialog, widgets
from dashboard.ui.compare import why
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import Dialog
from dashboard.ui.explore import heatmap, selection
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Effect, Panel

_MAX_ROWS = 300


PANEL = Panel("chart-table")


def layout() -> Component:
    return dialog.layout(PANEL, size="xl")


@PANEL.gesture
def select_row(page: Page, path: dict[str, str], add: bool = False) -> Effect:
    return Effect(selection.select(page, path, add), dialog.close_dialog(page))


@PANEL.gesture
def pair_row(page: Page, first: str, second: str) -> Effect:
    return Effect(heatmap.pair_axes(page, first, second), dialog.close_dialog(page))


@PANEL.gesture
def inside_row(page: Page, dimension: str, token: str, rows: bool) -> Effect:
    gesture = why.open_rows if rows else why.look_inside
    return Effect(gesture(page, dimension, token), dialog.close_dialog(page))


def _select_button(label: str, subject: Mapping[str, str]) -> list[Component]:
    return [button(label, does(select_row, path=subject), "link")]


def _pair_button(label: str, subject: Mapping[str, str]) -> list[Component]:
    first, second = subject
    return [button(label, does(pair_row, first=first, second=second), "link")]


def _inside_buttons(label: str, subject: Mapping[str, str]) -> list[Component]:
    [(dimension, token)] = subject.items()
    return [
        button(text, does(inside_row, dimension=dimension, token=token, rows=rows), "link")
        for text, rows in ((label, False), ("Rows", True))
    ]


_BUTTONS: dict[CardName, Callable[[str, Mapping[str, str]], list[Component]]] = {
    "ribbons": _select_button,
    "heatmap": _pair_button,
    "matrix": _pair_button,
    "waterfall": _inside_buttons,
}
"""A row's first button takes the place of its first cell, and any others follow the last."""


@PANEL.callback(Output("chart-table-title", "children"), Output("chart-table-body", "children"))
def draw(page: Page) -> Drawn:
    name = page.ui_state.of(Dialog).chart
    card = CARDS[name](page.query)
    return card.heading, [part for table in card.tables().values() for part in _table(name, table)]


def _table(name: CardName, table: Table) -> list[Component]:
    rows: list[list[Any]] = list(islice(table.texts(), _MAX_ROWS + 1))
    if not rows:
        return [widgets.hint("The chart is empty.")]
    if buttons_of := _BUTTONS.get(name):
        for row, subject in zip(rows, table.subjects, strict=False):
            row[0], *further_buttons = buttons_of(row[0], subject)
            row += further_buttons
    header = table.headings + [""] * (len(rows[0]) - len(table.headings))
    parts: list[Component] = [html.Div(widgets.table(header, rows[:_MAX_ROWS]), tabIndex=0)]
    if len(rows) > _MAX_ROWS:
        parts.append(widgets.hint(f"Only the first {_MAX_ROWS} rows are listed."))
    return parts
