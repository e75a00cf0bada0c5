"""Buttons, boxes and ticks. Each has its gesture in its id, so one callback serves them all."""

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import dash_bootstrap_components as dbc
from dash import ALL, Input, State, html
from dash.development.base_component import Component

from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model.errors import UserError
from dashboard.ui.panel import Gesture
from dashboard.ui.widgets import attributes, icon

T = TypeVar("T")
_WIDEST_CHOICE = 290
"""The browser would cut a longer option anywhere."""

DEPENDENCIES = (
    Input({"click": ALL, "kind": ALL}, "n_clicks"),
    Input({"change": ALL}, "value"),
    Input({"submit": ALL, "name": ALL}, "n_submit"),
    *(Input(id, "n_clicks") for id in ("undo", "redo")),
    State({"submit": ALL, "name": ALL}, "value"),
)
"""The dependencies of `used` in assets/controls.js.

It has no output, so Dash doesn't call it when they mount.
"""


def does(gesture: Gesture | str, **arguments: object) -> str:
    """A gesture with its arguments, which name things by value: a place may have gone stale."""
    return json.dumps({"do": getattr(gesture, "__name__", gesture), **arguments})


def button(label: Any, click: str | None, kind: str = "plain", **more: Any) -> Component:
    """Make a button for the gesture `click`. `kind` is plain, main, danger or link."""
    named: dict[str, Any] = {"id": {"click": click, "kind": kind}} if click else {}
    return html.Button(label, type="button", className=f"button {kind}", **named | more)


def icon_button(name: str, label: str, click: str | None, **more: Any) -> Component:
    return button(icon(name), click, "icon", title=label, **attributes(aria_label=label), **more)


def switch(
    label: str,
    choices: Mapping[Any, str],
    current: object,
    gesture: Gesture | str,
    **fixed: object,
) -> Component:
    """A row of buttons, of which one is pressed. The gesture gets its `value`."""
    buttons = [
        button(
            text,
            does(gesture, value=value, **fixed),
            **attributes(aria_pressed=str(value == current).lower()),
        )
        for value, text in choices.items()
    ]
    return html.Div(buttons, className="switch", role="group", **attributes(aria_label=label))


def chip(text: str, remove: str, title: str, kind: str = "") -> Component:
    parts = [html.Span(text, title=title), icon_button("x", f"Remove: {text}", remove)]
    return html.Span(parts, className=f"chip {kind}")


def text_box(label: str, value: str, change: str, **more: Any) -> Component:
    """Make a box whose gesture gets the new `value`, on Enter or when the box is left."""
    return _labelled(label, _box({"change": change}, value, **more))


def form_box(submit: str, name: str, label: str, value: str = "", **more: Any) -> Component:
    """A box whose text the gesture `submit` gets, under `name`."""
    return _labelled(label, _box({"submit": submit, "name": name}, value, **more))


def form_area(submit: str, name: str, label: str, **more: Any) -> Component:
    """Make a `form_box` of several lines. Only its button sends it."""
    id = {"submit": submit, "name": name}
    return _labelled(label, dbc.Textarea(id=id, value="", size="sm", submit_on_enter=False, **more))


def form(submit: str, action: str, *parts: Any, kind: str = "plain") -> Component:
    """Boxes, and the button that sends them."""
    return html.Div([*parts, button(action, submit, kind)], className="line form")


def choice(label: str, options: Mapping[str, str], value: str, change: str) -> Component:
    # The component takes "" for a placeholder of its own. assets/controls.js turns this back.
    shorts = shorten_distinctly(list(options.values()), _WIDEST_CHOICE, 13)
    listed = [
        {"label": short, "value": key or "\n"} | ({"title": text} if short != text else {})
        for (key, text), short in zip(options.items(), shorts, strict=True)
    ]
    select = dbc.Select(id={"change": change}, options=listed, value=value or "\n", size="sm")
    return _labelled(label, select, title=options.get(value))


def tick_box(label: str, value: bool, change: str, visible: bool = True) -> Component:
    name = html.Span(label, className="" if visible else "visually-hidden")
    box = dbc.Checkbox(id={"change": change}, value=value, class_name="mb-0")
    return html.Label([box, name], className="tick")


def typed_name(text: str) -> str:
    if not (name := " ".join(text.split())):
        raise UserError("Type a name first.")
    return name


def unclickable(layout: T) -> T:
    """Stop Dash counting the clicks on every element with an id, which would delay each gesture."""
    if isinstance(layout, list | tuple):
        for child in layout:
            unclickable(child)
    elif isinstance(layout, Component):
        counting = type(layout).__module__.startswith("dash.html") and hasattr(layout, "id")
        if counting and not isinstance(layout, html.Button) and not hasattr(layout, "n_clicks"):
            layout.disable_n_clicks = True  # type: ignore[attr-defined]
        unclickable(getattr(layout, "children", None))
    return layout


def _box(id: dict[str, str], value: str, **more: Any) -> Component:
    # Until it is left, the box keeps what is typed to itself, where no redrawing can lose it.
    box: Component = dbc.Input(
        id=id, value=value, debounce=True, size="sm", autocomplete="off", **more
    )
    return box


def _labelled(label: str, control: Component, **more: Any) -> Component:
    parts = [html.Span(label, className="visually-hidden"), control]
    return html.Label(parts, className="control", **more)


def show_all(gesture: Callable[..., Any], count: int, whole: bool) -> Component:
    """The link under a list that is cut short. Its gesture gets `whole`."""
    text = "Show fewer" if whole else f"Show all {count}"
    return button(text, does(gesture, whole=not whole), "link")
