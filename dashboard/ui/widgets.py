"""Small pieces of layout."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.figures.theme import CONFIG, Figure, Size, figure
from dashboard.model.phrases import share

_FORMATS = {
    "png": "Picture (PNG)",
    "svg": "Drawing (SVG)",
    "xlsx": "Excel workbook",
    "csv": "CSV file",
}
TAB_LEAVES_GRID = {name: {"function": "false"} for name in ("tabToNextCell", "tabToNextHeader")}
"""Tab leaves the grid, and the arrow keys move within it."""


def attributes(**values: object) -> dict[str, Any]:
    """`aria_label` as `aria-label`, and so on."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def icon(name: str) -> Component:
    return html.I(className=f"bi bi-{name}", **attributes(aria_hidden="true"))


def field(label: str, *controls: Any, **more: Any) -> Component:
    """Controls that have names of their own, under a heading."""
    return html.Div([html.Label(label), *controls], className="field", **more)


def line(*children: Any, **more: Any) -> Component:
    return html.Div([child for child in children if child is not None], className="line", **more)


def hint(text: Any, **more: Any) -> Component:
    return html.P(text, className="hint", **more)


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], **more: Any) -> Component:
    """A table of numbers, whose first column names the rows."""
    head = html.Tr([html.Td() if text == "" else html.Th(text, scope="col") for text in header])
    body = [html.Tr([html.Th(row[0], scope="row"), *map(html.Td, row[1:])]) for row in rows]
    return table_of([html.Thead(head), html.Tbody(body)], **more)


def table_of(sections: Sequence[Component], **more: Any) -> Component:
    """A table of a head and bodies. It takes the focus, so that keys scroll it where it is wider
    than the screen."""
    return html.Table(list(sections), className="numbers plain", tabIndex=0, **more)


def bar(fraction: float, colour: str, text: str | None = None) -> Component:
    """A number in a table, with a bar beside it. Without `text`, the number is a percentage."""
    fill = html.Span(style={"width": f"{100 * fraction:.1f}%", "background": colour})
    return html.Span(
        [html.Span(text or share(fraction)), html.Span(fill, className="track")], className="bar"
    )


def menu(label: Any, id: str, *items: Component, **more: Any) -> Component:
    """A button that opens `items`, or whatever is put into the element `id`."""
    summary = html.Summary(label, className="button plain", **more)
    return html.Details([summary, html.Div(items, id=id, className="menu-items")], className="menu")


def download(label: str, file: str, kind: str = "plain") -> Component:
    """Make a button for a file, which assets/transfer.js fetches."""
    return html.Button(
        label, type="button", className=f"button {kind}", **attributes(data_download=file)
    )


def exports(what: str, *files: str) -> Component:
    """A card's own menu of exports."""
    items = [download(_FORMATS[file.rpartition(".")[2]], file, "item") for file in files]
    named = f"Download {what}"
    summary = html.Summary(
        icon("download"), className="button icon", title=named, **attributes(aria_label=named)
    )
    return html.Details([summary, html.Div(items, className="menu-items")], className="menu own")


def graph(drawn: Figure, **more: Any) -> Component:
    config: Any = CONFIG
    return dcc.Graph(className="graph", figure=drawn, config=config, responsive=False, **more)


def chart(name: str, *below: Component) -> Component:
    """A graph called `name`, in a holder that keeps its room until it is drawn."""
    empty = graph(figure(Size(10, 10), []), id=name)
    return html.Div([empty, *below], id=f"{name}-holder", className="chart")


def card(head: Sequence[Any], *body: Any) -> Component:
    """Make a card, for a panel that has several."""
    return html.Section([html.Div(list(head), className="card-head"), *body], className="panel")
