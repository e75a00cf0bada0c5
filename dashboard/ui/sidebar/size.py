"""What is counted: rows, weighted rows, or a sum; and whose shares are shown."""

from dash import Output, html
from dash.development.base_component import Component

from dashboard.model.schema import Weight
from dashboard.model.view import Base, View
from dashboard.model.weights import WeightKind
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.dialog import open_dialog
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Effect, Gesture, Panel

_KINDS = {"survey": "One respondent", "frequency": "That many cases"}
_BASES = {"answered": "Those who answered", "all": "All rows"}


def _depends(page: Page) -> object:
    view = page.view
    return view.measure, view.raking, view.statistic, view.own_columns, view.base, _has_shares(view)


PANEL = Panel("size", _depends)


def layout() -> Component:
    more = html.Div(id="counting", className="stack wide")
    return PANEL.frame(dropdowns.field("Size by", "size"), more, className="stack wide")


@PANEL.chosen("size")
def set_size(page: Page, value: str) -> Effect:
    kind, _, name = value.partition("\n")
    if kind == "targets":
        return Effect(page.view.but(measure=page.view.raking and page.view.raking.measure))
    if kind == "rows":
        return Effect(page.view.but(measure=None))
    name = page.schema.size_column(name).name
    if kind == "sum":
        return Effect(page.view.but(measure=Weight(column=name, kind="sum")))
    weighing = page.query.weighing(name)
    asking = f"Does “{name}” count cases? Each row is taken for one respondent until you say so."
    return Effect(
        _weighted(page.view, weighing.measure), notice=asking if weighing.in_doubt else None
    )


@PANEL.gesture
def set_weight_kind(page: Page, value: WeightKind) -> View:
    weight = page.view.weight
    return _weighted(page.view, Weight(column=weight, kind=value)) if weight else page.view


def _weighted(view: View, weight: Weight) -> View:
    """Weight the rows. Targets that are not in use will start from this weight."""
    return view.but(measure=weight, raking=view.raking and view.raking.but(start=weight))


@PANEL.gesture
def set_base(page: Page, value: Base) -> View:
    return page.view.but(base=value)


@PANEL.callback(dropdowns.output("size"), Output("counting", "children"))
def draw(page: Page) -> Drawn:
    view = page.view
    more = []
    options = [{"label": "Number of rows", "value": "rows"}]
    measure = view.measure
    for kind, heading, words in (
        ("sum", "Sums", "Sum of"),
        ("weight", "Weights", "Rows weighted by"),
    ):
        kind_options = [
            {"label": f"{words} {name}", "value": f"{kind}\n{name}"} for name in numbers(page)
        ]
        options += dropdowns.under(heading, kind_options)
    value = f"{'weight' if view.weight else 'sum'}\n{measure.column}" if measure else "rows"
    if view.raking:
        options.insert(1, {"label": "Rows weighted to targets", "value": "targets"})
    unused = " (not in use)" if view.raking and not view.raked else ""
    opening = controls.does(open_dialog, name="targets")
    more.append(controls.button(f"Weight to targets{unused}…", opening, "link"))
    if view.raked:
        value = "targets"
    elif measure and view.weight:
        more.append(_choice("In tests, a row is", _KINDS, measure.kind, set_weight_kind))
    if _has_shares(view) and any(c.missing for c in page.schema.columns if c.informative):
        more.append(_choice("Shares are of", _BASES, view.base, set_base))
    return dropdowns.offer(page, options, value), more


def _has_shares(view: View) -> bool:
    return view.tab != "profiles" and (view.tab != "compare" or view.question == "segments")


def _choice(label: str, options: dict[str, str], value: str, gesture: Gesture) -> Component:
    return widgets.field(label, controls.choice(label, options, value, controls.does(gesture)))


def numbers(page: Page) -> list[str]:
    """The columns that can be summed or averaged, and any other that is in such use."""
    names = [c.name for c in page.schema.columns if c.kind == "number" and not c.identifier]
    used = (None if page.view.raked else page.view.measure, page.view.statistic, page.schema.weight)
    return list(dict.fromkeys([*names, *(metric.column for metric in used if metric)]))
