"""The matrix of all pairs, its strongest pairs, and one pair as a scatter plot."""

from dash import Input, Output, State, html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import MEASURES, strongest_pairs
from dashboard.analysis.tables.two_way import two_way
from dashboard.cards.dimensions import MIN_MATRIX_DIMENSIONS, MatrixCard
from dashboard.figures.dimensions.matrix import scatter_chart
from dashboard.figures.theme import Size, message
from dashboard.model.view import View
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import card_actions, table_button
from dashboard.ui.explore.heatmap import pair_axes
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_HEIGHT = 280
_STRONGEST = 10
_FOREGONE = "Not listed: identifiers, and pairs of which one is made of, or lies within, the other."


PANEL = Panel(
    "matrix",
    lambda page: (
        page.view.counting,
        page.view.shapes,
        (page.view.overview, page.view.base, page.view.heatmap),
        page.view.shown,
        page.viewport,
    ),
)
PANEL.clientside_callback("cell", Input("matrix", "clickData"), State("matrix", "figure"))


def layout() -> Component:
    head = [
        html.H2("Every pair"),
        html.Div(id="matrix-controls", className="line"),
        table_button("matrix"),
        card_actions("matrix"),
    ]
    pair = [html.Div(id="scatter-head", className="line"), widgets.chart("scatter")]
    strongest = [html.H3("Strongest pairs"), html.Div(id="strongest")]
    side = [html.Div(part, className="stack") for part in (pair, strongest)]
    body = html.Div([widgets.chart("matrix"), html.Div(side, id="matrix-side")], id="matrix-body")
    return PANEL.card(head, widgets.hint("", id="matrix-notes"), body)


@PANEL.gesture
def set_overview(page: Page, part: str, value: str | bool) -> View:
    return page.view.but(overview=page.view.overview.but(**{part: value}))


@PANEL.gesture
def show_pair(page: Page, first: str, second: str) -> View:
    return page.view.but(overview=page.view.overview.but(pair=(second, first)))


@PANEL.gesture
def tabulate_pair(page: Page, first: str, second: str) -> View:
    return page.view.but(
        tab="tables", tables=page.view.tables.but(rows=[first], columns=[second], all_rows=False)
    )


@PANEL.callback(
    Output("matrix", "figure"),
    Output("matrix-body", "className"),
    *(Output(id, "children") for id in ("matrix-controls", "matrix-notes", "strongest")),
    Output("scatter", "figure"),
    Output("scatter-head", "children"),
)
def draw(page: Page) -> Drawn:
    card = MatrixCard(page.query)
    wanted = page.view.overview
    names = card.relations.names
    values = card.values
    wide = len(names) > MIN_MATRIX_DIMENSIONS
    room = page.viewport
    size = room.chart(_HEIGHT) if wide else room.chart(_HEIGHT, share=3 / 5, gaps=20)
    beside = room.chart(_HEIGHT, share=1 / 2 if wide else 2 / 5, gaps=20)
    picture = card.picture(size)
    best = strongest_pairs(card.relations, wanted.measure, _STRONGEST)
    about = MEASURES[wanted.measure]
    rows = [
        [
            button(
                about.link.join(page.schema.title(names[i]) for i in (a, b)),
                does(show_pair, first=names[b], second=names[a]),
                "link",
                title=names[a] + about.link + names[b],
            ),
            f"{values[a, b]:.3f}",
        ]
        for a, b in best
    ]
    titles = {str(key): measure.title for key, measure in MEASURES.items()}
    choices = [
        controls.tick_box(
            "Group related dimensions", wanted.clustered, does(set_overview, part="clustered")
        ),
        controls.choice("Measure", titles, wanted.measure, does(set_overview, part="measure")),
    ]
    meaning, *notes = picture.notes
    chosen = wanted.pair if wanted.pair and all(map(page.known, wanted.pair)) else None
    return (
        picture.figure,
        "wide" if wide else "",
        choices,
        " ".join([meaning, "Click a cell.", *notes]),
        [widgets.table(["Pair", "Value"], rows), widgets.hint(_FOREGONE)],
        *_scatter(page, chosen or next(((names[a], names[b]) for a, b in best), None), beside),
    )


def _scatter(page: Page, pair: tuple[str, str] | None, size: Size) -> Drawn:
    if pair is None:
        return message("There is no pair.", size), None
    first, second = pair
    table = two_way(page.query.but(crosstab=pair))
    head = [
        html.H3("Larger marks hold more rows", className="name"),
        button("As a table", does(tabulate_pair, first=first, second=second), "link"),
        button("Show as ribbons", does(pair_axes, first=first, second=second), "link"),
    ]
    return scatter_chart(table, size), head
