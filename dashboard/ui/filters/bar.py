"""The row of filters: for each a button that says what it keeps, and opens its list."""

from dash import Output, html, no_update
from dash.development.base_component import Component

from dashboard.model import edits
from dashboard.model.phrases import rule_phrase, what_holds
from dashboard.model.view import Condition, Rule, View
from dashboard.ui import controls, dropdowns, titles
from dashboard.ui.controls import does
from dashboard.ui.filters import listing, slicers, status
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.widgets import attributes

_KEYS_ON_A_CHIP = 3
_KEYS_IN_A_TOOLTIP = 40

PANEL = Panel(
    "filters", lambda page: (page.view.counting, page.view.slicers, page.view.place), on_boards=True
)


def layout() -> Component:
    # On a phone, a board has these in a sheet.
    sheet = [
        html.Div(id="chips", className="slot"),
        dropdowns.unseen_label("Add a filter", "add-filter"),
        html.Div(dropdowns.dropdown("add-filter", "+ Add a filter"), id="add-filter-holder"),
        listing.layout(),
        controls.button("Show the board", None, "main", id="sheet-close"),
    ]
    return PANEL.frame(
        titles.VIEW_NAME.place(),
        html.Strong("Filters", id="filters-title"),
        controls.button(
            "Filters",
            None,
            id="sheet-toggle",
            **attributes(aria_expanded="false", aria_controls="filter-sheet"),
        ),
        html.Div(sheet, id="filter-sheet"),
        html.Div(id="sheet-shade"),
        status.layout(),
        html.P(id="filters-in-use"),
        role="group",
        **attributes(aria_labelledby="filters-title"),
    )


@PANEL.chosen("add-filter")
def add_slicer(page: Page, value: str) -> View:
    return slicers.keeping(page, value)


@PANEL.gesture
def remove_slicer(page: Page, dimension: str) -> View:
    return page.view.but(
        slicers=tuple(name for name in slicers.kept(page) if name != dimension),
        filters=tuple(c for c in page.view.filters if c.dimension != dimension),
    )


@PANEL.gesture
def clear_slicer(page: Page, dimension: str) -> View:
    nothing = Condition(dimension=dimension, keys=())
    return page.view.but(filters=edits.with_condition(page.view.filters, nothing))


@PANEL.gesture
def remove_filter(page: Page, rule: Rule) -> View:
    return edits.remove_filter(page.view, rule)


@PANEL.gesture
def clear_filters(page: Page) -> View:
    return edits.clear_filters(page.view)


@PANEL.callback(
    *(Output(id, "children") for id in ("chips", "sheet-toggle", "filters-in-use")),
    dropdowns.output("add-filter"),
)
def draw(page: Page) -> Drawn:
    view = page.view
    names = slicers.shown(page)
    # What no list can show: earlier conditions on a dimension, and excluded ribbons.
    earlier = [c for c in view.filters if c is not edits.condition_on(view.filters, c.dimension)]
    chips = [_slicer(page, name) for name in names]
    chips += [_chip(page, (condition,)) for condition in earlier]
    chips += [_chip(page, rule, "Without: ") for rule in view.without]
    if len(view.filters) + len(view.without) > 1:
        chips.append(controls.button("Clear all", does(clear_filters), "link"))
    if view.place == "board":
        return chips, *_on_a_closed_sheet(page), no_update
    return chips, no_update, no_update, dropdowns.offer(page, dropdowns.columns(page.schema), None)


def _on_a_closed_sheet(page: Page) -> tuple[str, str]:
    """Give the words on the sheet's button, and those that say which filters are in use."""

    def phrase(rule: Rule) -> str:
        return rule_phrase(rule, page.view, page.schema, _KEYS_ON_A_CHIP, short=True)

    phrases = [phrase((condition,)) for condition in page.view.filters]
    phrases += [f"Without: {phrase(rule)}" for rule in page.view.without]
    return f"Filters ({len(phrases)})" if phrases else "Filters", " · ".join(phrases)


def _slicer(page: Page, name: str) -> Component:
    title = page.schema.title(name)
    condition = edits.condition_on(page.view.filters, name)
    if condition:
        short = rule_phrase((condition,), page.view, page.schema, _KEYS_ON_A_CHIP)
        full = rule_phrase((condition,), page.view, page.schema, _KEYS_IN_A_TOOLTIP)
        state = f" {what_holds(condition, page.view, page.schema, _KEYS_ON_A_CHIP, short=True)}"
        remove = clear_slicer
        removal = f"Remove: {short}"
    else:
        full = name
        state = ": All"
        remove = remove_slicer
        removal = f"Remove the filter on {name}"
    opener = html.Button(
        [html.Span(title, className="name"), html.Span(state, className="name state")],
        id={"slicer": name},
        type="button",
        className="button link",
        title=full,
        **attributes(aria_haspopup="dialog", data_slicer=name),
    )
    closer = None
    # A board's dropdowns are the author's to choose.
    if condition or page.view.place != "board":
        closer = controls.icon_button("x", removal, does(remove, dimension=name))
    return html.Span([opener, closer], className="slicer chip" if condition else "slicer", key=name)


def _chip(page: Page, rule: Rule, lead: str = "") -> Component:
    short = lead + rule_phrase(rule, page.view, page.schema, _KEYS_ON_A_CHIP, short=True)
    full = lead + rule_phrase(rule, page.view, page.schema, _KEYS_IN_A_TOOLTIP)
    return controls.chip(short, does(remove_filter, rule=[c.model_dump() for c in rule]), full)
