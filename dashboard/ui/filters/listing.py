"""The list that drops down from a filter: its categories with their counts, and ranges.

All filters share it, and it is counted when it opens. A dcc.Dropdown doesn't say when it opens, so
each would have to be counted anew after every gesture. assets/filters.js opens and closes it.
"""

from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from dashboard.analysis.choices import MAX_LISTED, Choice, Choices, choices
from dashboard.analysis.small_groups.filters import NOT_OFFERED
from dashboard.model import edits
from dashboard.model.dimensions.periods import default_unit
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount
from dashboard.model.view import Bins, Condition, DateUnit, Key
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.controls import button, does
from dashboard.ui.filters import ranges, rolling, slicers
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.picker import keys_of, value_of
from dashboard.ui.sidebar.categories import UNITS
from dashboard.ui.widgets import attributes

_LONG_NAME = 24
"""A longer name is repeated in full above the list."""

# It shows nothing until it has caught up with the gestures before its opening, whatever they were.
PANEL = Panel("filter-list", lambda page: page.applied, on_boards=True)


class Listing(PanelState):
    excluding: tuple[str, ...] = ()
    """The dimensions whose first tick will exclude."""
    units: dict[str, DateUnit] = {}  # noqa: RUF012 - pydantic copies defaults
    """The periods that a date is listed by, if not those of its axis."""


def layout() -> Component:
    search = dbc.Input(
        id="filter-search",
        type="search",
        placeholder="Search",
        debounce=200,
        size="sm",
        autocomplete="off",
    )
    body = [
        html.Div(id="filter-head", className="stack"),
        html.Div(dcc.Checklist(id="filter-ticks", options=[]), className="ticks"),
        html.Div(id="filter-foot", className="line wrapping"),
    ]
    return PANEL.frame(
        dropdowns.unseen_label("Search the categories", "filter-search"),
        search,
        html.Div(body, id="filter-body", className="stack", hidden=True),
        widgets.hint("Counting…"),
        dropdowns.offer_store("filter-ticks"),
        dcc.Store(id="filter-open", data={}),
        className="popup stack",
        role="dialog",
        hidden=True,
        **attributes(aria_label="Filter"),
    )


PANEL.clientside_callback(
    "openList", Input({"slicer": ALL}, "n_clicks"), Input("add-filter", "value")
)
PANEL.clientside_callback(
    "showList",
    Output("filter-body", "hidden"),
    Input("filter-ticks-offer", "data"),
    State("filter-open", "data"),
)


@PANEL.chosen("filter-ticks")
def tick_filter(page: Page, dimension: str, ticked: list[str], unticked: list[str]) -> Effect:
    return _set(page, edits.tick(_condition(page, dimension), keys_of(ticked), keys_of(unticked)))


@PANEL.gesture
def tick_all(page: Page, dimension: str, search: str) -> Effect:
    old = _condition(page, dimension)
    keys = [key for choice in _choices(page, old, search).listed for key in choice.keys]
    return _set(page, edits.tick(old, keys, ()))


@PANEL.gesture
def untick_all(page: Page, dimension: str) -> Effect:
    return _only(page, dimension, [])


@PANEL.gesture
def set_excluding(page: Page, dimension: str, value: bool) -> Effect:
    return _set(page, _condition(page, dimension).but(negated=value))


@PANEL.gesture
def type_range(page: Page, dimension: str, first: str, last: str) -> Effect:
    return _only(page, dimension, ranges.keys(page.schema.column(dimension), first, last))


@PANEL.gesture
def roll_on(page: Page, dimension: str, value: str) -> Effect:
    return _only(page, dimension, [value] if value else [])


@PANEL.gesture
def list_by(page: Page, dimension: str, value: DateUnit) -> Listing:
    listing = page.ui_state.of(Listing)
    return listing.but(units=listing.units | {dimension: value})


@PANEL.callback(
    Output("filter-head", "children"),
    dropdowns.output("filter-ticks"),
    Output("filter-foot", "children"),
    Input("filter-open", "data"),
    Input("filter-search", "value"),
)
def draw(page: Page, opened: dict[str, Any], search: str | None) -> Drawn:
    if (name := page.known(opened.get("dimension"))) is None:
        return None, dropdowns.offer(page, [], [], dimension=opened.get("dimension")), no_update
    condition = _condition(page, name)
    offered = _choices(page, condition, search or "")
    options = [{"label": _label(c), "value": value_of(c.keys)} for c in offered.listed]
    ticked = [value_of(choice.keys) for choice in offered.listed if choice.ticked]
    return (
        _head(page, condition),
        dropdowns.offer(page, options, ticked, dimension=name),
        _foot(condition, offered, search or ""),
    )


def _condition(page: Page, name: str) -> Condition:
    negated = name in page.ui_state.of(Listing).excluding
    blank = Condition(dimension=page.schema.column(name).name, keys=(), negated=negated)
    return edits.condition_on(page.view.filters, name) or blank


def _set(page: Page, condition: Condition) -> Effect:
    name = condition.dimension
    listing = page.ui_state.of(Listing)
    # The switch stays as it is when the last tick goes.
    excluding = {*listing.excluding} - {name}
    if condition.negated and not condition.keys:
        excluding.add(name)
    view = slicers.keeping(page, name)
    return Effect(
        view.but(filters=edits.with_condition(view.filters, condition)),
        listing.but(excluding=sorted(excluding)),
    )


def _only(page: Page, name: str, keys: list[Key]) -> Effect:
    return _set(page, _condition(page, name).but(keys=keys))


def _unit(page: Page, name: str) -> DateUnit:
    bins = page.view.settings_of(name).bins
    chosen = page.ui_state.of(Listing).units.get(name)
    return chosen or (bins and bins.unit) or default_unit(page.schema.column(name))


def _choices(page: Page, condition: Condition, search: str) -> Choices:
    name = condition.dimension
    view = page.view.but(filters=edits.with_condition(page.view.filters, condition.but(keys=())))
    if name in page.ui_state.of(Listing).units:
        view = edits.set_bins(view, name, Bins(unit=_unit(page, name)))
    if page.dataset.smallest_group:
        if name not in (view.slicers or ()):
            raise UserError(NOT_OFFERED)
        return choices(page.board_query.but(filters=view.filters), name, condition.keys, search)
    query = page.query.but(filters=view.filters, shapes=view.shapes)
    return choices(query, name, condition.keys, search)


def _label(choice: Choice) -> str:
    return choice.label if choice.size is None else f"{choice.label} ({amount(choice.size)})"


def _head(page: Page, condition: Condition) -> list[Component]:
    name = condition.dimension
    verbs = {False: "Keep", True: "Exclude"}
    column = page.schema.column(name)
    head = [
        controls.switch("Keep or exclude", verbs, condition.negated, set_excluding, dimension=name)
    ]
    if page.schema.title(name) != name or len(name) > _LONG_NAME:
        head.insert(0, widgets.hint(name))
    if page.dataset.smallest_group:
        return head
    if column.kind in ("number", "date") and not column.yes_no:
        head.append(ranges.form(column, condition.keys, does(type_range, dimension=name)))
    if offers := rolling.offered(column, year_before=True):
        rolling_key = next((key for key in condition.keys if key in offers), "")
        offers = {"": "Counted back from the last date…"} | offers
        head.append(
            controls.choice("Rolling dates", offers, rolling_key, does(roll_on, dimension=name))
        )
    if column.kind == "date":
        head.append(
            controls.choice("List by", UNITS, _unit(page, name), does(list_by, dimension=name))
        )
    return head


def _foot(condition: Condition, offered: Choices, search: str) -> list[Component]:
    name = condition.dimension
    clear = button("Clear", does(untick_all, dimension=name), "link", disabled=not condition.keys)
    if not offered.complete:
        return [clear, widgets.hint(f"The {MAX_LISTED} commonest. Search to find any other.")]
    if not offered.listed:
        return [clear, widgets.hint("Nothing matches.")]
    return [button("Select all", does(tick_all, dimension=name, search=search), "link"), clear]
