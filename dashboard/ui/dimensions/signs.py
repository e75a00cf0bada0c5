"""Telltale signs: the categories that are all, or mostly, one value of an outcome."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import Sign, signs_outcome
from dashboard.cards.dimensions import SIGNS, SignsCard
from dashboard.model import edits
from dashboard.model.phrases import amount, share
from dashboard.model.view import View
from dashboard.ui import widgets
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import card_actions
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_FIRST_LISTED = 8
_MAX_LISTED = 100


def _depends(page: Page) -> object:
    return page.view.counting, page.view.base, signs_outcome(page.query), page.view.shown


PANEL = Panel("signs", _depends)


def layout() -> Component:
    how = widgets.hint(SIGNS)
    head = [html.H2("Telltale signs", id="signs-title"), card_actions("signs")]
    return PANEL.card(head, how, html.Div(id="signs", className="tiles"))


@PANEL.gesture
def show_sign(page: Page, outcome: str, dimension: str, keys: list[str | None]) -> View:
    view = edits.set_colour(edits.set_axes(page.view, [outcome, dimension]), outcome)
    return view.but(tab="explore", selection=({"dimension": dimension, "keys": keys},))


@PANEL.callback(Output("signs-title", "children"), Output("signs", "children"))
def draw(page: Page) -> Drawn:
    card = SignsCard(page.query)
    groups: dict[tuple[int, bool], list[Sign]] = {}
    for sign in card.signs:
        groups.setdefault((sign.outcome.hue, not sign.pure), []).append(sign)
    order = sorted(groups, key=lambda key: (not any(sign.sure for sign in groups[key]), key))
    tiles = [_tile(page, card.outcome, groups[key]) for key in order] if card.outcome else []
    title = card.picture(page.viewport.chart(0)).title
    return title, tiles or widgets.hint("No category is mostly one value.")


def _tile(page: Page, outcome: str, listed: list[Sign]) -> Component:
    sure = [sign for sign in listed if sign.sure]
    others = [sign for sign in listed if not sign.sure]
    title = f"{'All' if listed[0].pure else 'Mostly'} {listed[0].outcome.label} ({len(sure)})"
    parts = [html.H3(title), *_table(page, outcome, sure[:_FIRST_LISTED])]
    for more, what in (
        (sure[_FIRST_LISTED:], "more"),
        (others, "that may be chance, or are no higher than elsewhere"),
    ):
        if more:
            summary = html.Summary(f"{len(more)} {what}")
            parts.append(html.Details([summary, *_table(page, outcome, more)], className="hint"))
    return html.Div(parts, className="stack")


def _table(page: Page, outcome: str, listed: list[Sign]) -> list[Component]:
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
        for sign in listed[:_MAX_LISTED]
    ]
    cut = f"The first {_MAX_LISTED}." if len(listed) > _MAX_LISTED else ""
    table = widgets.table(["Category", "Size", "Share"], rows)
    return [table, widgets.hint(cut)] if rows else []
