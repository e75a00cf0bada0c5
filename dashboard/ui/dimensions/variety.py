"""Where to start: the dimensions as a cloud and a list, and dropping axes of little variety."""

import math
from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.dimensions.overview import varieties
from dashboard.analysis.relations import left_out, relations
from dashboard.cards.dimensions import VARIETY, VarietyCard
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, share
from dashboard.model.view import MAX_AXES
from dashboard.ui import controls, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import card_actions
from dashboard.ui.dimensions.cloud import cloud
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Effect, Panel

ListOrder = Literal["name", "entropy", "categories", "missing"]

_FIRST_LISTED = 12
_HEADINGS: dict[ListOrder, str] = {
    "name": "Dimension",
    "entropy": "Variety (entropy)",
    "categories": "Categories",
    "missing": "Missing",
}


class Listed(PanelState):
    by: ListOrder = "entropy"
    reversed: bool = False
    whole: bool = False
    """All dimensions are shown, however many."""


def _depends(page: Page) -> object:
    return page.view.counting, sorted(page.view.axes), page.ui_state.of(Listed), page.viewport.width


PANEL = Panel("variety", _depends)


def layout() -> Component:
    least = controls.form_box(does(drop_dull), "bits", "Least variety", "1", inputmode="decimal")
    under = html.Span("Axes with a variety under", className="count", title=VARIETY)
    head = [
        html.H2("Where to start"),
        button("Use all as axes", does(use_all)),
        controls.form(does(drop_dull), "Remove them", under, least),
        card_actions("variety"),
    ]
    how = (
        "Larger words have more categories, and bluer ones more variety. The outline shows the "
        "categories' sizes. Click a word to add it as an axis."
    )
    both = [html.Div(id="cloud"), html.Div(id="dimension-list", className="scrolling", tabIndex=0)]
    notes = widgets.line(widgets.hint("", id="variety-notes"), html.Div(id="variety-more"))
    return PANEL.card(
        head, widgets.hint(f"{how} {VARIETY}"), html.Div(both, className="pair uneven"), notes
    )


@PANEL.gesture
def add_axis(page: Page, axis: str) -> Effect:
    view = edits.set_axes(page.view, [*page.view.axes, page.schema.column(axis).name])
    return Effect(view, notice=f"“{axis}” is an axis in Explore.")


@PANEL.gesture
def use_all(page: Page) -> Effect:
    listed = varieties(relations(page.query))
    richest = {v.name for v in sorted(listed, key=lambda v: -v.entropy)[:MAX_AXES]}
    axes = dict.fromkeys([*page.view.axes, *(v.name for v in listed if v.name in richest)])
    cut = (
        f"A chart has {MAX_AXES} axes at most, so those with least variety are left out."
        if len(listed) > MAX_AXES
        else None
    )
    return Effect(edits.set_axes(page.view, list(axes)[:MAX_AXES]).but(tab="explore"), notice=cut)


@PANEL.gesture
def drop_dull(page: Page, bits: str) -> Effect:
    try:
        least = float(bits.replace(",", "."))
    except ValueError:
        least = math.nan
    if not least >= 0:
        raise UserError(f"Type a number, such as 1. {VARIETY}")
    axes = page.view.axes
    listed = varieties(relations(page.query, axes)) if axes else []
    remaining = [variety.name for variety in listed if variety.entropy >= least - 1e-12]
    removed = counted(len(axes) - len(remaining), "axis", "axes")
    done = f"Removed {removed} with a variety under {least:g}."
    return Effect(edits.set_axes(page.view, remaining), notice=done)


@PANEL.gesture
def sort_dimensions(page: Page, by: ListOrder) -> Listed:
    old = page.ui_state.of(Listed)
    return old.but(by=by, reversed=by == old.by and not old.reversed)


@PANEL.gesture
def show_dimensions(page: Page, whole: bool) -> Listed:
    return page.ui_state.of(Listed).but(whole=whole)


@PANEL.callback(
    *(Output(id, "children") for id in ("cloud", "dimension-list", "variety-notes", "variety-more"))
)
def draw(page: Page) -> Drawn:
    card = VarietyCard(page.query)
    listed = card.varieties
    by = page.ui_state.of(Listed).by
    whole = page.ui_state.of(Listed).whole
    words = cloud(page, listed, whole, add_axis)
    descending = (by != "name") != page.ui_state.of(Listed).reversed
    listed.sort(
        key=lambda v: v.name.casefold() if by == "name" else getattr(v, by), reverse=descending
    )
    arrow = " ▾" if descending else " ▴"
    header = [
        button(
            text + arrow if key == by else text,
            does(sort_dimensions, by=key),
            "link",
        )
        for key, text in _HEADINGS.items()
    ]
    rows = [
        [
            button(page.schema.title(v.name), does(add_axis, axis=v.name), "link", title=v.name),
            f"{v.entropy:.2f}",
            v.categories,
            share(v.missing),
        ]
        for v in (listed if whole else listed[:_FIRST_LISTED])
    ]
    more = None
    if whole or min(len(words), len(rows)) < len(listed):
        more = controls.show_all(show_dimensions, len(listed), whole)
    nothing = widgets.hint("This table has only identifiers and free text.")
    return words or nothing, widgets.table(header, rows), left_out(page.query, card.relations), more
