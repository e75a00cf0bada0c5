"""Who stayed, moved, came and went, between axes that are periods of one column."""

from collections import Counter
from itertools import pairwise

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.counts import crosstab
from dashboard.model import journeys
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount
from dashboard.model.schema import Column
from dashboard.model.view import MAX_CASES, View
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Panel


class Leg(PanelState):
    axes: str = ""
    """The fields of its two axes, if not the last two."""


def _legs(page: Page) -> dict[str, tuple[Column, Column]]:
    """List the pairs of axes to choose from, each from the earlier period to the later."""
    axes = {page.schema.column(name) for name in page.view.axes}
    stops = [c for c in page.schema.columns if c in axes and c.series and c.kind == "category"]
    legs = []
    for series in dict.fromkeys(column.series for column in stops):
        periods = [column for column in stops if column.series == series]
        if len(periods) > 2:
            legs.append((periods[0], periods[-1]))
        legs += pairwise(periods)
    return {f"{first.field} {second.field}": (first, second) for first, second in legs}


def is_shown(page: Page) -> bool:
    spread = any(column.series for column in page.dataset.schema.columns)
    return page.view.tab == "explore" and spread and bool(_legs(page))


PANEL = Panel(
    "journey", lambda page: (page.view.counting, sorted(page.view.axes), page.ui_state.of(Leg))
)


def layout() -> Component:
    return PANEL.frame(html.Div(id="journey", className="line wrapping"))


@PANEL.gesture
def choose_leg(page: Page, value: str) -> Leg:
    return Leg(axes=value)


@PANEL.gesture
def select_move(page: Page, first: str, second: str, move: str) -> View:
    ends = page.query.dimension(first), page.query.dimension(second)
    rules = list(journeys.rules_of(move, *ends, page.schema.column(first).absent))
    if len(rules) > MAX_CASES:
        raise UserError("There are too many categories to select these. Merge some first.")
    view = page.view.selecting(rules)
    return page.view.but(selection=()) if view == page.view else view


@PANEL.callback(Output("journey", "children"))
def draw(page: Page) -> Drawn:
    legs = _legs(page)
    chosen = page.ui_state.of(Leg).axes
    chosen = chosen if chosen in legs else list(legs)[-1]
    first, second = legs[chosen]
    several = len({a.series for a, _ in legs.values()}) > 1
    table = crosstab(page.query, [first.name, second.name])
    sizes = Counter[str | None]()
    starts, ends = (dimension.categories for dimension in table.dimensions)
    unknown = 0.0
    for (a, b), size in zip(table.codes.tolist(), table.sizes.tolist(), strict=True):
        move = journeys.move_between(starts[a], ends[b], first.absent)
        sizes[move] += size
        if move is None and first.absent not in starts[a].keys:
            unknown += size
    names = {key: f"{a.name if several else a.step} → {b.step}" for key, (a, b) in legs.items()}
    parts = [controls.choice("From one period to another", names, chosen, does(choose_leg))]
    for move in journeys.MOVES if first.absent else journeys.MOVES_WITHOUT_ABSENCE:
        click = does(select_move, first=first.name, second=second.name, move=move)
        parts.append(button(f"{move}: {amount(sizes[move])}", click, disabled=not sizes[move]))
    shown = len({c for leg in legs.values() for c in leg if c.series == first.series})
    count = len(journeys.periods_of(page.schema, first))
    sentences = []
    if unknown:
        sentences.append(f"{amount(unknown)} lack an answer in one of the two.")
    if shown < count:
        sentences.append(f"{shown} of the {count} periods are axes.")
    return ([*parts, widgets.hint(" ".join(sentences))],)
