"""The filter dropdowns, and the line of chips that says which rows are shown."""

from dash import html
from dash.development.base_component import Component

from dashboard.model import edits
from dashboard.model.phrases import amount, counted, labelled_keys, rule_phrase, sized
from dashboard.model.view import Rule, View
from dashboard.ui import widgets
from dashboard.ui.page import Page
from dashboard.ui.panel import Panel, Updates
from dashboard.ui.picker import Picker
from dashboard.ui.widgets import does

_MOST_LISTED = 100

PICKER = Picker(
    "filter",
    ("Keep", "Exclude"),
    rule=lambda page: page.view.filters,
    with_rule=lambda page, rule: page.view.but(filters=rule),
)


def layout() -> Component:
    hidden = html.Div(id="exclusions", className="stack")
    return widgets.field("Filters", *PICKER.layout("Add a filter…"), hidden, id="filters-panel")


def status_layout() -> Component:
    count = html.Strong(id="row-count", role="status")
    return html.Div(
        [count, html.Div(id="chips", className="line"), html.Span(id="as-of", className="count")],
        id="status-panel",
    )


def remove_filter(page: Page, rule: Rule) -> View:
    return edits.remove_filter(page.view, rule)


def restore(page: Page, dimension: str, keys: list[str | None]) -> View:
    old = edits.condition_on(page.view.filters, dimension)
    new = old and edits.with_condition(page.view.filters, edits.tick(old, (), keys))
    return page.view if new is None else page.view.but(filters=new)


def clear_filters(page: Page) -> View:
    return edits.clear_filters(page.view)


def drop_statistic(page: Page) -> View:
    return edits.set_statistic(page.view, None)


def draw(page: Page) -> Updates:
    view = page.view
    chips = [_chip(page, (condition,), False) for condition in view.filters]
    chips += [_chip(page, rule, True) for rule in view.without]
    if len(chips) > 1:
        chips.append(widgets.button("Clear all", does(clear_filters), "link"))
    if view.statistic and not view.statistic.colours:
        text = f"Hover shows: {view.statistic.title}"
        chips.append(widgets.chip(text, does(drop_statistic), text, kind="quiet"))
    return PICKER.draw(page) | {
        "chips": {"children": chips},
        "exclusions": {"children": _exclusions(page)},
    }


def draw_count(page: Page) -> Updates:
    if page.view.tab == "explore":
        rows, total = page.scene.rows, page.scene.total
    else:
        totals = page.query.crosstab([])
        rows, total = totals.rows.sum(), totals.total
    text = f"{amount(rows)} of {counted(page.schema.rows, 'row')}"
    measure, as_of = page.view.measure, page.dataset.as_of
    return {
        "row-count": {"children": f"{text} · {sized(total, measure)}" if measure else text},
        "as-of": {"children": as_of and f"Data from {as_of.day} {as_of:%b %Y, %H:%M} UTC"},
    }


def _chip(page: Page, rule: Rule, excluded: bool) -> Component:
    short, full = (
        "Without: " * excluded + rule_phrase(rule, page.view, page.schema, most) for most in (3, 40)
    )
    edit = None if excluded else does("filter-dimension", value=rule[0].dimension)
    return widgets.chip(short, _removal(rule), full, edit)


def _removal(rule: Rule) -> str:
    return does(remove_filter, rule=[condition.model_dump() for condition in rule])


def _exclusions(page: Page) -> list[Component]:
    """What was excluded, each with a button that brings it back."""
    view, hidden = page.view, {}
    for condition in (condition for condition in view.filters if condition.negated):
        for label, keys in labelled_keys(condition.dimension, condition.keys, view, page.schema):
            click = does(restore, dimension=condition.dimension, keys=keys)
            hidden[click] = f"{condition.dimension}: {label}"
    hidden |= {_removal(rule): rule_phrase(rule, view, page.schema) for rule in view.without}
    items = [
        html.Li(
            [
                html.Span(text, title=text, className="name"),
                widgets.icon_button("arrow-counterclockwise", f"Restore {text}", click),
            ]
        )
        for click, text in list(hidden.items())[:_MOST_LISTED]
    ]
    title = "Excluded" if len(hidden) == len(items) else f"Excluded (first {len(items)})"
    return [widgets.hint(title), html.Ul(items)] if items else []


PANEL = Panel(
    "filters", draw, [remove_filter, restore, clear_filters, drop_statistic], PICKER.dropdowns
)
COUNT = Panel("status", draw_count)
