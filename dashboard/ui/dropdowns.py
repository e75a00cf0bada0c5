"""Dropdowns, whose value both the user and the server set.

A panel's callback doesn't set that value itself, since a late answer would undo newer ticks. It
makes an offer in a store beside the dropdown, which assets/dropdowns.js takes unless it is stale.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component

from dashboard.model.edits.composition import TOPIC
from dashboard.model.schema import Column, Schema
from dashboard.ui.page import Page

Option = dict[str, Any]


def dropdown(id: str, placeholder: str = "Choose…", multi: bool = False, **more: Any) -> Component:
    settings: dict[str, Any] = {"clearable": False, "maxHeight": 380, "search_order": "original"}
    control = dcc.Dropdown(
        id=id,
        className="choice-button",
        options=[],
        placeholder=placeholder,
        multi=multi,
        **settings | more,
    )
    return html.Div([control, offer_store(id)], className="choice")


def field(label: str, id: str, *below: Any, **settings: Any) -> Component:
    parts = [html.Label(label, htmlFor=id), dropdown(id, **settings), *below]
    return html.Div(parts, className="field")


def unseen_label(label: str, id: str) -> Component:
    return html.Label(label, htmlFor=id, className="visually-hidden")


def offer_store(id: str) -> Component:
    return dcc.Store(id=f"{id}-offer", data={})


def output(id: str) -> Output:
    """Give the output that takes a dropdown's `offer`."""
    return Output(f"{id}-offer", "data")


def offer(
    page: Page, options: Sequence[Option], value: str | Sequence[str] | None, **fixed: object
) -> dict[str, Any]:
    """Offer a dropdown options and a value. Its gesture gets the `fixed` arguments too."""
    # It would drop any other value by itself, and that would look like a gesture.
    listed = {option["value"] for option in options}
    if isinstance(value, str):
        value = value if value in listed else None
    elif value is not None:
        value = [ticked for ticked in value if ticked in listed]
    return {"options": options, "value": value, "fixed": fixed, "applied": page.applied}


def callbacks(id: str) -> list[tuple[str, tuple[Any, ...]]]:
    # Dash holds a callback back while another that leads to its input is running, unless that
    # output allows duplicates. A gesture must never wait.
    offered = (
        Output(id, "options"),
        Output(id, "value", allow_duplicate=True),
        Input(f"{id}-offer", "data"),
        State(id, "value"),
    )
    chosen = Output("gestures", "data", allow_duplicate=True), Input(id, "value")
    return [("offered", offered), ("chosen", chosen)]


def heading(text: str) -> Option:
    """Make a heading, as an option that can't be chosen, since a dropdown has no groups."""
    return {"label": text, "value": f"\n{text}", "disabled": True}


def under(text: str, options: list[Option]) -> list[Option]:
    return [heading(text), *options] if options else []


def columns(schema: Schema, only: Iterable[Column] | None = None) -> list[Option]:
    """The user's dimensions, the plain columns, and then those of each question together."""
    topics: dict[str | None, list[Option]] = {TOPIC: [], None: []}
    for column in schema.columns if only is None else only:
        if column.kind == "multi" or (column.derived and column.identifier):
            continue
        topics.setdefault(column.topic, []).append(
            {
                "label": schema.title(column.name),
                "value": column.name,
                "search": f"{column.name} {column.topic or ''} {column.description}",
                "title": column.description or column.name,
            }
        )
    groups = {topic: options for topic, options in topics.items() if options}
    return [
        option
        for topic, options in groups.items()
        for option in (under(topic or "Columns", options) if len(groups) > 1 else options)
    ]
