"""The matrix of all pairs, its strongest pairs, and one pair as a scatter plot."""

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import MEASURES, clustered, matrix, strongest_pairs
from dashboard.analysis.relations import left_out, most_related, relations
from dashboard.analysis.tables.two_way import two_way
from dashboard.figures.dimensions.matrix import SMALLEST_CELL, matrix_chart, scatter_chart
from dashboard.figures.theme import message
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.dialog import table_button
from dashboard.ui.explore.heatmap import pair_axes
from dashboard.ui.page import Page
from dashboard.ui.panel import Panel, Updates
from dashboard.ui.widgets import button, does

_BESIDE_UP_TO = 36
_MOST_SHOWN = 100


def layout() -> Component:
    head = [
        html.H2("Every pair"),
        html.Div(id="matrix-controls", className="line"),
        table_button("matrix"),
    ]
    pair = [html.Div(id="scatter-head", className="line"), widgets.chart("scatter")]
    strongest = [html.H3("Strongest pairs"), html.Div(id="strongest")]
    side = [html.Div(part, className="stack") for part in (pair, strongest)]
    body = html.Div([widgets.chart("matrix"), html.Div(side, id="matrix-side")], id="matrix-body")
    return widgets.card("matrix", head, widgets.hint("", id="matrix-notes"), body)


def set_overview(page: Page, part: str, value: str | bool) -> View:
    return page.view.but(overview=page.view.overview.but(**{part: value}))


def show_pair(page: Page, first: str, second: str) -> View:
    return page.view.but(overview=page.view.overview.but(pair=(second, first)))


def tabulate_pair(page: Page, first: str, second: str) -> View:
    return page.view.but(tab="records", crosstab=(first, second))


def inputs(page: Page) -> object:
    view = page.view
    return view.counting, view.shapes, view.overview, page.size("matrix"), page.size("scatter")


def draw(page: Page) -> Updates:
    found, wanted = relations(page.query, page.most_categories), page.view.overview
    size, names, values = page.size("matrix"), found.names, matrix(found, wanted.measure)
    most = max(_BESIDE_UP_TO, min(_MOST_SHOWN, int((size.width - 160) // (SMALLEST_CELL - 1))))
    shown = most_related(found, page.view.axes, most)
    shown = clustered(found, wanted.measure, shown) if wanted.clustered else shown
    best, about = strongest_pairs(found, wanted.measure, 10), MEASURES[wanted.measure]
    rows = [
        [
            button(
                names[a] + about.link + names[b],
                does(show_pair, first=names[b], second=names[a]),
                "link",
            ),
            f"{values[a, b]:.3f}",
        ]
        for a, b in best
    ]
    titles = {str(key): measure.title for key, measure in MEASURES.items()}
    controls = [
        widgets.tick_box(
            "Group related dimensions", wanted.clustered, does(set_overview, part="clustered")
        ),
        widgets.choice("Measure", titles, wanted.measure, does(set_overview, part="measure")),
    ]
    cut = f"The {len(shown)} dimensions most related to the axes. " * (len(shown) < len(names))
    chosen = wanted.pair if wanted.pair and all(map(page.known, wanted.pair)) else None
    return _scatter(page, chosen or next(((names[a], names[b]) for a, b in best), None)) | {
        "matrix": {"figure": matrix_chart(found, shown, wanted.measure, size)},
        "matrix-body": {"className": "wide" if len(names) > _BESIDE_UP_TO else ""},
        "matrix-controls": {"children": controls},
        "matrix-notes": {
            "children": f"{about.meaning} Click a cell. {cut}{left_out(page.query, found)}"
        },
        "strongest": {"children": widgets.table(["Pair", "Value"], rows)},
    }


def _scatter(page: Page, pair: tuple[str, str] | None) -> Updates:
    size = page.size("scatter")
    if pair is None:
        return {
            "scatter": {"figure": message("There is no pair.", size)},
            "scatter-head": {"children": []},
        }
    table = two_way(page.query.but(crosstab=pair), page.most_categories)
    head = [
        html.H3("Larger marks hold more rows", className="name"),
        button("As a table", does(tabulate_pair, first=pair[0], second=pair[1]), "link"),
        button("Show as ribbons", does(pair_axes, first=pair[0], second=pair[1]), "link"),
    ]
    return {"scatter": {"figure": scatter_chart(table, size)}, "scatter-head": {"children": head}}


PANEL = Panel(
    "matrix", draw, [set_overview, show_pair, tabulate_pair], tab="dimensions", inputs=inputs
)
