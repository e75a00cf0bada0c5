"""The outcome, which every tab reports."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.compare.segments import segments_beside
from dashboard.analysis.outcome import outcome_of, usual_outcome
from dashboard.model import edits
from dashboard.model.dimensions.dimension import Category
from dashboard.model.dimensions.nets import net_label, nets_of
from dashboard.model.view import Mean, Rate, View
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.controls import does
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_AVERAGE = "average"


def _depends(page: Page) -> object:
    view = page.view
    if view.outcome:
        uses = view.tab == "explore" and (sorted(view.axes), view.look.labels)
        return view.outcome, view.own_columns, view.shapes, uses
    return view.own_columns, _needed(view) and (view.colour, view.axes, view.counting, view.shapes)


def _needed(view: View) -> bool:
    return view.tab == "compare" and view.question == "drivers"


PANEL = Panel("outcome", _depends)


def layout() -> Component:
    category = [
        dropdowns.unseen_label("What to measure", "outcome-category"),
        dropdowns.dropdown("outcome-category"),
    ]
    below = html.Div(category, id="outcome-measure", hidden=True), html.Div(id="outcome-uses")
    return PANEL.frame(
        dropdowns.field("Outcome", "outcome-dimension", *below, placeholder="None", clearable=True)
    )


@PANEL.chosen("outcome-dimension")
def choose_outcome(page: Page, value: str | None) -> View:
    if not value:
        return edits.set_outcome(page.view, None)
    view = edits.set_outcome(page.view, usual_outcome(page.query, value))
    return view.but(segments=segments_beside(page.query, value))


@PANEL.chosen("outcome-category")
def choose_measure(page: Page, dimension: str, value: str) -> View:
    if value == _AVERAGE:
        return edits.set_outcome(page.view, Mean(column=page.schema.number_column(dimension).name))
    chosen = _rates(page, dimension).get(value)
    if chosen is None:
        return page.view
    condition = page.query.dimension(dimension).condition(chosen)
    return edits.set_outcome(page.view, Rate(condition=condition))


def _rates(page: Page, name: str) -> dict[str, list[Category]]:
    """The categories of each rate that is on offer, by its value in the dropdown."""
    dimension = page.query.dimension(name)
    has_blanks = page.schema.column(name).missing
    nets = {
        f"net {net}": members for net, members in nets_of(dimension).items() if len(members) > 1
    }
    singles = (c for c in dimension.categories if c.keys and (has_blanks or c.role == "value"))
    return nets | {category.token: [category] for category in singles}


@PANEL.gesture
def label_by_outcome(page: Page, value: bool) -> View:
    return page.view.but(look=page.view.look.but(labels="outcome" if value else "count"))


@PANEL.gesture
def sort_by_outcome(page: Page, value: bool) -> View:
    view = page.view
    for name in _sortable(page):
        view = edits.sort_categories(view, name, "outcome" if value else "default")
    return view


def _sortable(page: Page) -> list[str]:
    """The axes whose categories have no order of their own."""
    outcome_column = page.view.outcome and page.view.outcome.column
    return [n for n in page.view.axes if n != outcome_column and not page.query.dimension(n).binned]


@PANEL.callback(
    *(dropdowns.output(f"outcome-{id}") for id in ("dimension", "category")),
    Output("outcome-measure", "hidden"),
    Output("outcome-uses", "children"),
)
def draw(page: Page) -> Drawn:
    view = page.view
    options = []
    value = None
    uses = None
    outcome = outcome_of(page.query) if _needed(view) else view.outcome
    if outcome:
        column = page.schema.column(outcome.column)
        rates = _rates(page, column.name)
        if column.kind == "number":
            options.append({"label": "Its average", "value": _AVERAGE})
        options += [{"label": f"Rate of {net_label(c)}", "value": v} for v, c in rates.items()]
        value = _AVERAGE
        if isinstance(outcome, Rate):
            keys = {v: {key for c in members for key in c.keys} for v, members in rates.items()}
            value = next((v for v in rates if keys[v] == set(outcome.condition.keys)), None)
    if outcome and view.tab == "explore":
        sortable = _sortable(page)
        ordered = bool(sortable) and all(view.settings_of(n).sort == "outcome" for n in sortable)
        uses = widgets.line(
            controls.tick_box("On labels", view.look.labels == "outcome", does(label_by_outcome)),
            controls.tick_box("Sort by it", ordered, does(sort_by_outcome)) if sortable else None,
        )
    name = outcome.column if outcome else None
    columns = [c for c in page.schema.columns if c.informative or c.name == name]
    return (
        dropdowns.offer(page, dropdowns.columns(page.schema, columns), name),
        dropdowns.offer(page, options, value, dimension=name),
        not outcome,
        uses,
    )
