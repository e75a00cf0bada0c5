"""Merging, renaming, sorting and binning one dimension's categories."""

from collections.abc import Sequence
from typing import Literal

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis import category_edits
from dashboard.model import edits
from dashboard.model.dimensions.bins import default_edges, equal_edges, plain_number, typed_edges
from dashboard.model.dimensions.dimension import Category
from dashboard.model.dimensions.periods import default_unit
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.view import MAX_BINS, Bins, Condition, DateUnit, Key, Sort, View
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Gesture, Panel
from dashboard.ui.sidebar.sections import Unfolded

_FIRST_BINS = 4
"""How many bins a number gets that had none."""
_SORTS = {
    "default": "Default order",
    "size": "Sorted by size",
    "name": "Sorted by name",
    "outcome": "Sorted by the outcome",
    "natural": "Natural order",
    "manual": "My own order",
}
UNITS = {
    unit: f"By {unit}" for unit in ("year", "quarter", "month", "week", "weekday", "day", "decade")
}


class Merging(PanelState):
    dimension: str | None = None
    ticked: tuple[str, ...] = ()


def _depends(page: Page) -> object:
    return page.view.counting, page.view.shapes, page.view.axes[:1], page.ui_state.of(Merging)


PANEL = Panel("categories", _depends)


def layout() -> Component:
    return PANEL.frame(
        dropdowns.field("Dimension", "editing"),
        html.Div(id="category-order", className="stack"),
        dropdowns.field("Categories", "ticked", placeholder="Tick some to change…", multi=True),
        html.Div(id="category-actions", className="stack"),
        className="stack",
    )


@PANEL.gesture
@PANEL.chosen("editing")
def edit_categories(page: Page, value: str | None) -> UiState:
    return page.ui_state.holding(Unfolded(section="categories"), Merging(dimension=value))


@PANEL.chosen("ticked")
def tick_categories(page: Page, dimension: str, ticked: list[str], unticked: list[str]) -> Merging:
    old = page.ui_state.of(Merging).ticked if dimension == _edited(page) else ()
    return Merging(
        dimension=dimension, ticked=tuple(t for t in (*old, *ticked) if t not in unticked)
    )


@PANEL.gesture
def merge_ticked(page: Page, label: str) -> Effect:
    return merge(page, _edited(page) or "", page.ui_state.of(Merging).ticked, label)


@PANEL.gesture
def sort_categories(page: Page, dimension: str, value: Sort) -> View:
    if value == "manual":
        return category_edits.reorder(page.query, dimension, [])
    if value == "outcome" and page.view.outcome is None:
        raise UserError("Choose an outcome first.")
    return edits.sort_categories(page.view, dimension, value)


@PANEL.gesture
def move_category(page: Page, dimension: str, token: str, step: Literal[-1, 1]) -> View:
    return category_edits.move(page.query, dimension, token, step)


def merge(page: Page, dimension: str, tokens: Sequence[str], label: str) -> Effect:
    view = category_edits.merge(page.query, dimension, tokens, " ".join(label.split()))
    if page.view.selected_on == (dimension,):
        # The merged category stays selected, ready to be compared.
        merged = view.settings_of(dimension).groups[-1]
        view = view.but(selection=(Condition(dimension=dimension, keys=merged.keys),))
    return Effect(view, page.ui_state.of(Merging).but(ticked=()))


@PANEL.gesture
def split(page: Page, dimension: str, keys: list[Key]) -> View:
    return edits.split(page.view, dimension, keys)


@PANEL.gesture
def expand(page: Page, dimension: str, keys: list[Key], expanded: bool) -> View:
    return edits.expand(page.view, dimension, keys, expanded)


@PANEL.gesture
def draw_more(page: Page, dimension: str, drawn: int | None) -> View:
    return edits.reshape(page.view, dimension, drawn=drawn).but(selection=())


@PANEL.gesture
def cut_evenly(
    page: Page, dimension: str, value: Literal["default", "width", "count", "typed"]
) -> View:
    column = page.schema.number_column(dimension)
    edges = _edges(page, dimension)
    if value == "default":
        return edits.set_bins(page.view, dimension, None)
    if value == "typed":
        return edits.set_bins(
            page.view, dimension, Bins(edges=edges or equal_edges(column, _FIRST_BINS, "width"))
        )
    bins = Bins(
        edges=equal_edges(column, len(edges) + 1 if edges else _FIRST_BINS, value), method=value
    )
    return edits.set_bins(page.view, dimension, bins)


@PANEL.gesture
def count_bins(page: Page, dimension: str, value: str) -> Effect:
    if not value.strip().isdecimal() or not 2 <= int(value[:9]) <= MAX_BINS:
        raise UserError(f"Choose from 2 to {MAX_BINS} bins.")
    method = (page.view.settings_of(dimension).bins or Bins()).method or "width"
    edges = equal_edges(page.schema.number_column(dimension), int(value), method)
    fewer = (
        f"The values allow only {len(edges) + 1} such bins."
        if len(edges) + 1 < int(value)
        else None
    )
    return Effect(
        edits.set_bins(page.view, dimension, Bins(edges=edges, method=method)), notice=fewer
    )


@PANEL.gesture
def type_edges(page: Page, dimension: str, value: str) -> View:
    return edits.set_bins(page.view, dimension, Bins(edges=typed_edges(value)))


@PANEL.gesture
def cut_dates(page: Page, dimension: str, value: DateUnit) -> View:
    return edits.set_bins(page.view, dimension, Bins(unit=value))


@PANEL.callback(
    dropdowns.output("editing"),
    Output("category-order", "children"),
    dropdowns.output("ticked"),
    Output("category-actions", "children"),
)
def draw(page: Page) -> Drawn:
    name = _edited(page)
    dimensions = dropdowns.offer(page, dropdowns.columns(page.schema), name)
    if name is None:
        return dimensions, None, dropdowns.offer(page, [], []), None
    settings = page.view.settings_of(name)
    categories = category_edits.ordered(page.query, name)
    ticked = [c for c in categories if c.token in page.ui_state.of(Merging).ticked]
    order = [
        *_bins(page, page.schema.column(name)),
        controls.choice("Order", _SORTS, settings.sort, does(sort_categories, dimension=name)),
    ]
    if settings.drawn:
        order.append(
            button(
                "Put the small ones back into Other",
                does(draw_more, dimension=name, drawn=None),
                "link",
            )
        )
    options = [{"label": c.label, "value": c.token} for c in categories]
    offer = dropdowns.offer(page, options, [c.token for c in ticked], dimension=name)
    return dimensions, order, offer, [*_for_ticked(name, ticked), *_groups(page.view, name)]


def merge_form(gesture: Gesture, count: int) -> Component:
    """Merges several categories under a name, or renames one."""
    box = controls.form_box(does(gesture), "label", "New name", placeholder="New name")
    return controls.form(does(gesture), "Merge" if count > 1 else "Rename", box)


def _edited(page: Page) -> str | None:
    return page.known(page.ui_state.of(Merging).dimension) or next(iter(page.view.axes), None)


def _for_ticked(name: str, ticked: list[Category]) -> list[Component]:
    if len(ticked) != 1:
        return [merge_form(merge_ticked, len(ticked))] if ticked else []
    moves = (
        button(text, does(move_category, dimension=name, token=ticked[0].token, step=step))
        for text, step in (("Move up", -1), ("Move down", 1))
    )
    return [merge_form(merge_ticked, 1), widgets.line(*moves)]


def _groups(view: View, name: str) -> list[Component]:
    """The merges as an outline, each under the one that holds it."""
    groups = view.settings_of(name).groups
    items = []
    outlines = {
        group: sorted(
            (g for g in groups if set(g.keys) >= set(group.keys)), key=lambda g: -len(g.keys)
        )
        for group in groups
    }
    for group in sorted(groups, key=lambda group: [groups.index(g) for g in outlines[group]]):
        verb, sign = ("Collapse", "dash") if group.expanded else ("Expand", "plus")
        toggle = does(expand, dimension=name, keys=group.keys, expanded=not group.expanded)
        undo = "Split" if len(group.keys) > 1 else "Undo the name"
        parts = [
            icon_button(f"{sign}-square", f"{verb} {group.label}", toggle),
            html.Span(group.label, title=group.label, className="name"),
            icon_button(
                "scissors", f"{undo} {group.label}", does(split, dimension=name, keys=group.keys)
            ),
        ]
        items.append(html.Li(parts, style={"paddingLeft": 14 * (len(outlines[group]) - 1)}))
    return [widgets.hint("Merged and renamed"), html.Ul(items)] if items else []


def _edges(page: Page, name: str) -> tuple[float, ...]:
    bins = page.view.settings_of(name).bins
    return bins.edges if bins and bins.edges else default_edges(page.schema.column(name))


def _bins(page: Page, column: Column) -> list[Component]:
    name = column.name
    bins = page.view.settings_of(column.name).bins
    if column.kind == "date":
        unit = (bins and bins.unit) or default_unit(column)
        return [controls.choice("Periods", UNITS, unit, does(cut_dates, dimension=name))]
    if column.kind != "number" or not column.quantiles:
        return []
    methods = {
        "default": "Each value by itself" if column.values else "Round bins",
        "width": "Bins of equal width",
        "count": "Bins of equal count",
        "typed": "Bins with my own edges",
    }
    method = (bins.method or "typed") if bins else "default"
    edges = _edges(page, name)
    how = controls.choice("Bins", methods, method, does(cut_evenly, dimension=name))
    if method == "typed":
        text = ", ".join(map(plain_number, edges))
        return [how, controls.text_box("Edges", text, does(type_edges, dimension=name))]
    count = controls.text_box(
        "Number of bins", str(len(edges) + 1), does(count_bins, dimension=name)
    )
    return [how, widgets.line("How many", count)] if edges else [how]
