"""Telltale signs: the categories that are all, or mostly, one value of an outcome."""

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import Sign, signs
from dashboard.analysis.relations import informative, relations
from dashboard.model import edits
from dashboard.model.phrases import amount, share
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.page import Page
from dashboard.ui.panel import Panel, Updates
from dashboard.ui.widgets import button, does

_MOST_LISTED = 100


def layout() -> Component:
    head = [html.H2("Telltale signs"), widgets.field("Outcome", widgets.dropdown("signs-outcome"))]
    how = widgets.hint(
        "The categories in which all rows, or over half, have one value of the outcome."
    )
    return widgets.card("signs", head, how, html.Div(id="signs", className="tiles"))


def choose_outcome(page: Page, value: str) -> View:
    return page.view.but(overview=page.view.overview.but(outcome=value))


def show_sign(page: Page, outcome: str, dimension: str, keys: list[str | None]) -> View:
    view = edits.set_colour(edits.set_axes(page.view, [outcome, dimension]), outcome)
    return view.but(tab="explore", selection=({"dimension": dimension, "keys": keys},))


def _outcome(page: Page) -> str | None:
    view, known = page.view, informative(page.query)
    wanted = (view.overview.outcome, view.colour, *view.axes, *known)
    return next((name for name in wanted if name in known), None)


def inputs(page: Page) -> object:
    return page.view.counting, _outcome(page)


def draw(page: Page) -> Updates:
    outcome, tiles = _outcome(page), []
    if outcome:
        found = relations(page.query.but(colour=outcome, statistic=None), page.most_categories)
        groups: dict[tuple[int, bool], list[Sign]] = {}
        for sign in signs(found, outcome):
            groups.setdefault((sign.outcome.hue, not sign.pure), []).append(sign)
        tiles = [_tile(outcome, groups[key]) for key in sorted(groups)]
    columns = [page.schema.column(name) for name in informative(page.query)]
    return {
        "signs-outcome": {"options": widgets.column_options(columns), "value": outcome},
        "signs": {"children": tiles or widgets.hint("No category is mostly one value.")},
    }


def _tile(outcome: str, listed: list[Sign]) -> Component:
    rows = [
        [
            button(
                f"{sign.dimension}: {sign.category.label}",
                does(show_sign, outcome=outcome, dimension=sign.dimension, keys=sign.category.keys),
                "link",
            ),
            amount(sign.size),
            share(sign.share),
        ]
        for sign in listed[:_MOST_LISTED]
    ]
    title = f"{'All' if listed[0].pure else 'Mostly'} {listed[0].outcome.label} ({len(listed)})"
    cut = f"The first {_MOST_LISTED}." if len(listed) > _MOST_LISTED else ""
    table = html.Div(
        widgets.table(["Category", "Size", "Share"], rows), className="scrolling", tabIndex=0
    )
    return html.Div([html.H3(title), table, widgets.hint(cut)], className="stack")


PANEL = Panel("signs", draw, [show_sign], {"signs-outcome": choose_outcome}, "dimensions", inputs)
