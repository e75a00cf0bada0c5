"""Merging, renaming, sorting and binning one dimension's categories."""

from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.analysis import category_edits
from dashboard.model import edits
from dashboard.model.dimensions.bins import default_edges, equal_edges, plain_number, typed_edges
from dashboard.model.dimensions.dimension import Category
from dashboard.model.dimensions.periods import default_unit
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.view import MAX_BINS, Bins, Condition, DateUnit, Key, Sort, View
from dashboard.ui import widgets
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.sidebar.sections import section
from dashboard.ui.widgets import button, does, icon_button

_SORTS = {
    "default": "Default order",
    "size": "Sorted by size",
    "name": "Sorted by name",
    "natural": "Natural order",
    "manual": "My own order",
}
_UNITS = ("year", "quarter", "month", "weekday", "day", "decade")


def layout() -> Component:
    return section(
        "categories",
        "Merge and sort",
        widgets.field("Dimension", widgets.dropdown("editing")),
        html.Div(id="category-order", className="stack"),
        widgets.field("Categories", widgets.dropdown("ticked", "Tick some to change…", multi=True)),
        html.Div(id="category-actions", className="stack"),
    )


def edit_categories(page: Page, value: str | None) -> Focus:
    return page.focus.but(section="categories", editing=value, ticked=(), composing=None)


def tick_categories(page: Page, value: list[str] | None) -> Focus:
    return page.focus.but(editing=_edited(page), ticked=tuple(value or ()))


def sort_categories(page: Page, dimension: str, value: Sort) -> View:
    if value == "manual":
        return category_edits.reorder(page.query, dimension, [])
    return edits.sort_categories(page.view, dimension, value)


def move_category(page: Page, dimension: str, token: str, step: Literal[-1, 1]) -> View:
    return category_edits.move(page.query, dimension, token, step)


def merge(page: Page, dimension: str, tokens: list[str], label: str) -> Outcome:
    view = category_edits.merge(page.query, dimension, tokens, " ".join(label.split()))
    if [condition.dimension for condition in page.view.selection] == [dimension]:
        # The merged category stays selected, ready to be compared.
        merged = view.shape(dimension).groups[-1]
        view = view.but(selection=(Condition(dimension=dimension, keys=merged.keys),))
    return Outcome(view, page.focus.but(ticked=()))


def split(page: Page, dimension: str, keys: list[Key]) -> View:
    return edits.split(page.view, dimension, keys)


def expand(page: Page, dimension: str, keys: list[Key], expanded: bool) -> View:
    return edits.expand(page.view, dimension, keys, expanded)


def draw_more(page: Page, dimension: str, drawn: int | None) -> View:
    return edits.reshape(page.view, dimension, drawn=drawn).but(selection=())


def cut_evenly(
    page: Page, dimension: str, value: Literal["default", "width", "count", "typed"]
) -> View:
    column, edges = page.schema.number_column(dimension), _edges(page, dimension)
    if value == "default":
        return edits.set_bins(page.view, dimension, None)
    if value == "typed":
        return edits.set_bins(
            page.view, dimension, Bins(edges=edges or equal_edges(column, 4, "width"))
        )
    bins = Bins(edges=equal_edges(column, len(edges) + 1 if edges else 4, value), method=value)
    return edits.set_bins(page.view, dimension, bins)


def count_bins(page: Page, dimension: str, value: str) -> Outcome:
    if not value.strip().isdecimal() or not 2 <= int(value[:9]) <= MAX_BINS:
        raise UserError(f"Choose from 2 to {MAX_BINS} bins.")
    method = (page.view.shape(dimension).bins or Bins()).method or "width"
    edges = equal_edges(page.schema.number_column(dimension), int(value), method)
    fewer = (
        f"The values allow only {len(edges) + 1} such bins."
        if len(edges) + 1 < int(value)
        else None
    )
    return Outcome(
        edits.set_bins(page.view, dimension, Bins(edges=edges, method=method)), notice=fewer
    )


def type_edges(page: Page, dimension: str, value: str) -> View:
    return edits.set_bins(page.view, dimension, Bins(edges=typed_edges(value)))


def cut_dates(page: Page, dimension: str, value: DateUnit) -> View:
    return edits.set_bins(page.view, dimension, Bins(unit=value))


def draw(page: Page) -> Updates:
    name = _edited(page)
    if page.focus.section != "categories" or name is None:
        return {}
    shape, categories = page.view.shape(name), category_edits.ordered(page.query, name)
    ticked = [category for category in categories if category.token in page.focus.ticked]
    order = [
        *_bins(page, page.schema.column(name)),
        widgets.choice("Order", _SORTS, shape.sort, does(sort_categories, dimension=name)),
    ]
    if shape.drawn:
        order.append(
            button(
                "Fold the small categories again",
                does(draw_more, dimension=name, drawn=None),
                "link",
            )
        )
    return {
        "editing": {"options": widgets.column_options(page.schema.columns), "value": name},
        "category-order": {"children": order},
        "ticked": {
            "options": [{"label": c.label, "value": c.token} for c in categories],
            "value": [category.token for category in ticked],
        },
        "category-actions": {"children": [*_for_ticked(name, ticked), *_groups(page.view, name)]},
    }


def merge_form(name: str, chosen: list[Category]) -> Component:
    """Merges several categories under a name, or renames one."""
    submit = does(merge, dimension=name, tokens=[category.token for category in chosen])
    box = widgets.text_box("New name", name="label", placeholder="New name")
    return widgets.form(submit, "Merge" if len(chosen) > 1 else "Rename", box)


def _edited(page: Page) -> str | None:
    return page.known(page.focus.editing) or next(iter(page.view.axes), None)


def _for_ticked(name: str, ticked: list[Category]) -> list[Component]:
    if len(ticked) != 1:
        return [merge_form(name, ticked)] if ticked else []
    moves = (
        button(text, does(move_category, dimension=name, token=ticked[0].token, step=step))
        for text, step in (("Move up", -1), ("Move down", 1))
    )
    return [merge_form(name, ticked), widgets.line(*moves)]


def _groups(view: View, name: str) -> list[Component]:
    """The merges as an outline, each under the one that holds it."""
    groups, items = view.shape(name).groups, []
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
    bins = page.view.shape(name).bins
    return bins.edges if bins and bins.edges else default_edges(page.schema.column(name))


def _bins(page: Page, column: Column) -> list[Component]:
    name, bins = column.name, page.view.shape(column.name).bins
    if column.kind == "date":
        unit = (bins and bins.unit) or default_unit(column)
        units = {each: f"By {each}" for each in _UNITS}
        return [widgets.choice("Periods", units, unit, does(cut_dates, dimension=name))]
    if column.kind != "number" or not column.quantiles:
        return []
    methods = {
        "default": "Each value by itself" if column.values else "Round bins",
        "width": "Bins of equal width",
        "count": "Bins of equal count",
        "typed": "Bins with my own edges",
    }
    method, edges = (bins.method or "typed") if bins else "default", _edges(page, name)
    how = widgets.choice("Bins", methods, method, does(cut_evenly, dimension=name))
    if method == "typed":
        text = ", ".join(map(plain_number, edges))
        return [how, widgets.text_box("Edges", text, does(type_edges, dimension=name))]
    count = widgets.text_box(
        "Number of bins", str(len(edges) + 1), does(count_bins, dimension=name)
    )
    return [how, widgets.line("How many", count)] if edges else [how]


PANEL = Panel(
    "categories",
    draw,
    [
        *(edit_categories, sort_categories, move_category, merge, split, expand, draw_more),
        *(cut_evenly, count_bins, type_edges, cut_dates),
    ],
    {"editing": edit_categories, "ticked": tick_categories},
)
