"""What colours the ribbons: a dimension, or a number."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model import edits
from dashboard.model.view import RibbonMetric, View
from dashboard.ui import controls, dropdowns
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.sidebar.size import numbers

PANEL = Panel(
    "colour",
    lambda page: (page.view.colour, page.view.statistic, page.view.measure, page.view.own_columns),
)


def layout() -> Component:
    hover = html.Div(id="hover-statistic", className="stack")
    return PANEL.frame(
        dropdowns.field("Colour by", "colour", hover, placeholder="Nothing", clearable=True)
    )


@PANEL.chosen("colour")
def set_colour(page: Page, value: str | None) -> View:
    """Colour by `value`: a dimension's name, or a statistic's kind and column on two lines."""
    kind, is_number, column = (value or "").partition("\n")
    if not is_number:
        return edits.set_colour(page.view, page.known(value))
    statistic = {"column": page.schema.number_column(column).name, "kind": kind}
    return edits.set_statistic(page.view, RibbonMetric.model_validate(statistic))


@PANEL.gesture
def drop_statistic(page: Page) -> View:
    return edits.set_statistic(page.view, None)


@PANEL.callback(dropdowns.output("colour"), Output("hover-statistic", "children"))
def draw(page: Page) -> Drawn:
    statistic = page.view.statistic
    value = page.view.colour
    hover = None
    statistics = [
        {"label": RibbonMetric(column=name, kind=kind).title, "value": f"{kind}\n{name}"}
        for name in numbers(page)
        for kind in ("mean", "min", "max")
    ]
    if statistic and statistic.colours:
        value = f"{statistic.kind}\n{statistic.column}"
    elif statistic:
        text = f"Hover shows: {statistic.title}"
        hover = controls.chip(text, controls.does(drop_statistic), text, kind="quiet")
    options = dropdowns.columns(page.schema) + dropdowns.under("By a number", statistics)
    return dropdowns.offer(page, options, value), hover
