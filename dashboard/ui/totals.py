"""The warning that a sum counts a total beside its parts. It stands above every tab."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis.totals import Total, counted_twice, of_averages
from dashboard.model import edits
from dashboard.model.view import Condition, View
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

PANEL = Panel("totals", lambda page: page.view.counting)


def is_shown(page: Page) -> bool:
    """A board's tiles give the warning themselves."""
    return page.view.measure is not None and page.view.place == "workbench"


def layout() -> Component:
    return PANEL.frame(html.Div(id="totals", role="status"))


@PANEL.gesture
def exclude_total(page: Page, total: Condition) -> View:
    return edits.narrow(page.view, total.opposite())


@PANEL.callback(Output("totals", "children"), Output("totals-panel", "hidden"))
def draw(page: Page) -> Drawn:
    warnings = [*map(_with_fix, counted_twice(page.query)), *of_averages(page.query)]
    return [html.P(warning, className="warning") for warning in warnings], not warnings


def _with_fix(total: Total) -> list[str | Component]:
    fix = button("Exclude it", does(exclude_total, total=total.condition.model_dump()))
    return [total.warning, " ", fix]
