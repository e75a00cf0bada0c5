"""Controls that send gestures. assets/controls.js listens for their `data-` attributes."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.figures.theme import CONFIG, Figure, Size, figure
from dashboard.model.edits.composition import TOPIC
from dashboard.model.errors import UserError
from dashboard.model.phrases import share
from dashboard.model.schema import Column
from dashboard.ui.panel import Gesture

Option = dict[str, Any]


def does(gesture: Gesture | str, **arguments: object) -> str:
    """A gesture with its arguments, as an attribute's value."""
    return json.dumps({"do": getattr(gesture, "__name__", gesture), **arguments})


def attributes(**values: object) -> dict[str, Any]:
    """`data_click` as `data-click`, and so on."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def icon(name: str) -> Component:
    return html.I(className=f"bi bi-{name}", **attributes(aria_hidden="true"))


def button(label: Any, click: str | None, kind: str = "plain", **more: Any) -> Component:
    """`kind` is plain, main, danger or link."""
    return html.Button(
        label, type="button", className=f"button {kind}", **attributes(data_click=click), **more
    )


def icon_button(name: str, label: str, click: str | None, **more: Any) -> Component:
    return button(icon(name), click, "icon", title=label, **attributes(aria_label=label), **more)


def switch(
    label: str,
    choices: Mapping[Any, str],
    current: object,
    gesture: Gesture | str,
    argument: str = "value",
    **fixed: object,
) -> Component:
    """A row of buttons, of which one is pressed."""
    buttons = [
        button(
            text,
            does(gesture, **{argument: value}, **fixed),
            **attributes(aria_pressed=str(value == current).lower()),
        )
        for value, text in choices.items()
    ]
    return html.Div(buttons, className="switch", role="group", **attributes(aria_label=label))


def chip(text: str, remove: str, title: str, click: str | None = None, kind: str = "") -> Component:
    label = button(text, click, "link", title=title) if click else html.Span(text, title=title)
    return html.Span([label, icon_button("x", f"Remove: {text}", remove)], className=f"chip {kind}")


def field(label: str, *controls: Component, **more: Any) -> Component:
    """Controls under a label, which names the first."""
    named = html.Label(label, htmlFor=getattr(controls[0], "id", None))
    return html.Div([named, *controls], className="field", **more)


def dropdown(id: str, placeholder: str = "Choose…", multi: bool = False, **more: Any) -> Component:
    settings: dict[str, Any] = {"clearable": False, "maxHeight": 380, "search_order": "original"}
    return dcc.Dropdown(id=id, options=[], placeholder=placeholder, multi=multi, **settings | more)


def text_box(label: str, value: str = "", change: str | None = None, **more: Any) -> Component:
    """With `change`, that gesture gets the new `value`. In a form, give it a `name`."""
    box = dbc.Input(value=value, size="sm", autocomplete="off", **more)
    return _labelled(label, box, change)


def choice(label: str, options: Mapping[str, str], value: str, change: str) -> Component:
    # The component takes "" for a placeholder of its own. assets/controls.js turns this back.
    listed = [{"label": text, "value": key or "\n"} for key, text in options.items()]
    return _labelled(label, dbc.Select(options=listed, value=value or "\n", size="sm"), change)


def tick_box(label: str, value: bool, change: str, visible: bool = True) -> Component:
    name = html.Span(label, className="" if visible else "visually-hidden")
    box = dbc.Checkbox(value=value, class_name="mb-0")
    return html.Label([box, name], className="tick", **attributes(data_change=change))


def _labelled(label: str, control: Component, change: str | None) -> Component:
    name = html.Span(label, className="visually-hidden")
    return html.Label([name, control], className="control", **attributes(data_change=change))


def form(submit: str, action: str, *boxes: Component, kind: str = "plain") -> Component:
    """The gesture gets each box's text, under the box's name."""
    send = html.Button(action, type="submit", className=f"button {kind}")
    return html.Form([*boxes, send], className="line", **attributes(data_submit=submit))


def line(*children: Any, **more: Any) -> Component:
    return html.Div([child for child in children if child is not None], className="line", **more)


def hint(text: Any, **more: Any) -> Component:
    return html.P(text, className="hint", **more)


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], **more: Any) -> Component:
    """A table of numbers, whose first column names the rows."""
    head = html.Tr([html.Td() if text == "" else html.Th(text, scope="col") for text in header])
    body = [html.Tr([html.Th(row[0], scope="row"), *map(html.Td, row[1:])]) for row in rows]
    return html.Table([html.Thead(head), html.Tbody(body)], className="numbers plain", **more)


def bar(fraction: float, colour: str, text: str | None = None) -> Component:
    """A number in a table, with a bar beside it. Without `text`, the number is a percentage."""
    fill = html.Span(style={"width": f"{100 * fraction:.1f}%", "background": colour})
    return html.Span(
        [html.Span(text or share(fraction)), html.Span(fill, className="track")], className="bar"
    )


def menu(label: Any, id: str, **more: Any) -> Component:
    """A button that opens whatever is put into the element `id`."""
    summary = html.Summary(label, className="button plain", **more)
    return html.Details([summary, html.Div(id=id, className="menu-items")], className="menu")


def graph(drawn: Figure, **more: Any) -> Component:
    config: Any = CONFIG
    return dcc.Graph(figure=drawn, config=config, responsive=False, **more)


def chart(name: str, *below: Component, scrolls: bool = False) -> Component:
    """A graph called `name`, in a holder whose size the browser reports."""
    empty = graph(figure(Size(10, 10), []), id=name)
    return html.Div(
        [empty, *below],
        id=f"{name}-holder",
        className="chart",
        tabIndex=0 if scrolls else None,
        **attributes(data_measure=name),
    )


def card(name: str, head: Sequence[Any], *body: Any) -> Component:
    """The frame of the panel `name`."""
    top = html.Div(list(head), className="card-head")
    return html.Section([top, *body], id=f"{name}-panel", className="panel")


def heading_option(text: str) -> Option:
    """A dropdown has no groups, so a heading is an option that can't be chosen."""
    return {"label": text, "value": f"\n{text}", "disabled": True}


def column_options(columns: Iterable[Column]) -> list[Option]:
    """The user's dimensions, the plain columns, and then those of each question together."""
    topics: dict[str | None, list[Option]] = {TOPIC: [], None: []}
    for column in (column for column in columns if column.kind != "multi"):
        search = f"{column.name} {column.topic or ''} {column.description}"
        option = {"label": column.name, "value": column.name, "search": search}
        topics.setdefault(column.topic, []).append(
            option | {"title": column.description or column.name}
        )
    groups = {topic: options for topic, options in topics.items() if options}
    return [
        option
        for topic, options in groups.items()
        for option in [*[heading_option(topic or "Columns")] * (len(groups) > 1), *options]
    ]


def typed_name(text: str) -> str:
    if not (name := " ".join(text.split())):
        raise UserError("Type a name first.")
    return name
