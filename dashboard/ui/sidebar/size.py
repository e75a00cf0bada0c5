"""What is counted: rows, weighted rows, or a sum."""

from dash.development.base_component import Component

from dashboard.model.schema import Measure
from dashboard.model.view import View
from dashboard.ui import dropdowns
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

PANEL = Panel("size", lambda page: (page.view.measure, page.view.statistic, page.view.own_columns))


def layout() -> Component:
    return PANEL.frame(dropdowns.field("Size by", "size"))


@PANEL.chosen("size")
def set_size(page: Page, value: str) -> View:
    kind, _, name = value.partition("\n")
    if kind == "rows":
        return page.view.but(measure=None)
    name = page.schema.size_column(name).name
    measure = Measure(column=name, kind="sum") if kind == "sum" else page.schema.weighted_by(name)
    return page.view.but(measure=measure)


@PANEL.callback(dropdowns.output("size"))
def draw(page: Page) -> Drawn:
    options, measure = [{"label": "Number of rows", "value": "rows"}], page.view.measure
    for kind, heading, words in (
        ("sum", "Sums", "Sum of"),
        ("weight", "Weights", "Rows weighted by"),
    ):
        own = [{"label": f"{words} {name}", "value": f"{kind}\n{name}"} for name in numbers(page)]
        options += dropdowns.under(heading, own)
    value = f"{'weight' if page.view.weight else 'sum'}\n{measure.column}" if measure else "rows"
    return (dropdowns.offer(page, options, value),)


def numbers(page: Page) -> list[str]:
    """The columns that can be summed or averaged, and any other that is in such use."""
    names = [c.name for c in page.schema.columns if c.kind == "number" and not c.identifier]
    used = (page.view.measure, page.view.statistic, page.schema.weight)
    return list(dict.fromkeys([*names, *(each.column for each in used if each)]))
