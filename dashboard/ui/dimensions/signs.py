"""Telltale signs: the categories that are all, or mostly, one value of an outcome."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import Sign, signs
from dashboard.analysis.relations import informative, relations
from dashboard.model import edits
from dashboard.model.phrases import amount, share
from dashboard.model.view import View
from dashboard.ui import dropdowns, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_MOST_LISTED = 100


PANEL = Panel(
    "signs",
    lambda page: (page.view.counting, page.view.overview.outcome, page.view.colour, page.view.axes),
)


def layout() -> Component:
    head = [html.H2("Telltale signs"), dropdowns.field("Outcome", "signs-outcome")]
    how = widgets.hint(
        "The categories in which all rows, or over half, have one value of the outcome."
    )
    return PANEL.card(head, how, html.Div(id="signs", className="tiles"))


@PANEL.chosen("signs-outcome")
def choose_outcome(page: Page, value: str) -> View:
    return page.view.but(overview=page.view.overview.but(outcome=value))


@PANEL.gesture
def show_sign(page: Page, outcome: str, dimension: str, keys: list[str | None]) -> View:
    view = edits.set_colour(edits.set_axes(page.view, [outcome, dimension]), outcome)
    return view.but(tab="explore", selection=({"dimension": dimension, "keys": keys},))


def _outcome(page: Page) -> str | None:
    view, known = page.view, informative(page.query)
    wanted = (view.overview.outcome, view.colour, *view.axes, *known)
    return next((name for name in wanted if name in known), None)


@PANEL.callback(dropdowns.output("signs-outcome"), Output("signs", "children"))
def draw(page: Page) -> Drawn:
    outcome, tiles = _outcome(page), []
    if outcome:
        found = relations(page.query.but(colour=outcome, statistic=None), page.most_categories)
        groups: dict[tuple[int, bool], list[Sign]] = {}
        for sign in signs(found, outcome):
            groups.setdefault((sign.outcome.hue, not sign.pure), []).append(sign)
        tiles = [_tile(page, outcome, groups[key]) for key in sorted(groups)]
    columns = [page.schema.column(name) for name in informative(page.query)]
    offer = dropdowns.offer(page, dropdowns.columns(page.schema, columns), outcome)
    return offer, tiles or widgets.hint("No category is mostly one value.")


def _tile(page: Page, outcome: str, listed: list[Sign]) -> Component:
    rows = [
        [
            button(
                f"{page.schema.title(sign.dimension)}: {sign.category.label}",
                does(show_sign, outcome=outcome, dimension=sign.dimension, keys=sign.category.keys),
                "link",
                title=sign.dimension,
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
