"""The outcome, which every tab reports."""

from typing import Annotated

from dash import Output, html
from dash.development.base_component import Component
from pydantic import Field

from dashboard.analysis.compare.segments import segments_beside
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.outcome import outcome_of, usual_outcome
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.view import (
    MAX_NAME_LENGTH,
    MEDIAN,
    Count,
    Mean,
    OutcomeMetric,
    PerDistinct,
    Quantile,
    Ratio,
    Sum,
    ValueFormat,
    View,
)
from dashboard.ui import controls, dropdowns, offers, widgets
from dashboard.ui.controls import does
from dashboard.ui.dropdowns import Option
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.sidebar import measures

_ROWS = "\trows"
"""Stands for the number of rows among the columns. No column's name has a tab."""
_IN_ITS_UNIT = Mean | Sum | Quantile | PerDistinct


def _depends(page: Page) -> object:
    view = page.view
    if view.outcome:
        may_offer = isinstance(view.outcome, Mean) and view.counting
        uses = view.tab == "explore" and (sorted(view.axes), view.look.labels, may_offer)
        return view.outcome, view.own_columns, view.shapes, view.cluster, uses
    return view.own_columns, _needed(view) and (view.colour, view.axes, view.counting, view.shapes)


def _needed(view: View) -> bool:
    return view.tab == "compare" and view.question == "drivers"


PANEL = Panel("outcome", _depends)


def layout() -> Component:
    def further(label: str, id: str, holder: str) -> Component:
        parts = [dropdowns.unseen_label(label, id), dropdowns.dropdown(id)]
        return html.Div(parts, id=holder, hidden=True)

    naming = [html.Summary("Name and format"), html.Div(id="outcome-naming", className="stack")]
    below = (
        further("What to measure", "outcome-category", "outcome-measure"),
        further("Divided by", "outcome-per", "outcome-divisor"),
        html.Div(id="outcome-uses", className="stack"),
        html.Details(naming, id="outcome-details", className="hint", hidden=True),
    )
    return PANEL.frame(
        dropdowns.field("Outcome", "outcome-dimension", *below, placeholder="None", clearable=True)
    )


PANEL.gesture(offers.use_outcome)


@PANEL.chosen("outcome-dimension")
def choose_outcome(page: Page, value: str | None) -> View:
    if not value:
        return edits.set_outcome(page.view, None)
    if value == _ROWS:
        return edits.set_outcome(page.view, Count())
    view = edits.set_outcome(page.view, usual_outcome(page.query, value))
    return view.but(segments=segments_beside(page.query, value))


@PANEL.chosen("outcome-category")
def choose_measure(page: Page, dimension: str, value: str) -> View:
    measure, old = measures.measure_of(page.query, dimension, value), page.view.outcome
    if measure is None:
        return page.view
    # The median of a duration is a duration too.
    if isinstance(measure, _IN_ITS_UNIT) and isinstance(old, _IN_ITS_UNIT):
        measure = measure.but(format=old.format if old.column == dimension else "auto")
    return edits.set_outcome(page.view, measure)


@PANEL.chosen("outcome-per")
def choose_divisor(page: Page, value: str) -> View:
    outcome = page.view.outcome
    if isinstance(outcome, Ratio):
        return _changed(page, per=page.schema.number_column(value).name)
    if isinstance(outcome, PerDistinct):
        return _changed(page, per=page.schema.column(value).name)
    return page.view


@PANEL.gesture
def choose_percentile(page: Page, value: Annotated[float, Field(ge=0, le=100)]) -> View:
    return _changed(page, percent=value) if isinstance(page.view.outcome, Quantile) else page.view


@PANEL.gesture
def name_outcome(page: Page, value: str) -> View:
    name = " ".join(value.split())
    if len(name) > MAX_NAME_LENGTH:
        raise UserError(f"A name can have {MAX_NAME_LENGTH} characters at most.")
    return _changed(page, name=name)


@PANEL.gesture
def format_outcome(page: Page, value: ValueFormat) -> View:
    return _changed(page, format=value)


def _changed(page: Page, **changes: object) -> View:
    outcome = page.view.outcome
    return edits.set_outcome(page.view, outcome.but(**changes)) if outcome else page.view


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
    measured = page.view.outcome_columns
    return [n for n in page.view.axes if n not in measured and not page.query.dimension(n).binned]


@PANEL.callback(
    *(dropdowns.output(f"outcome-{id}") for id in ("dimension", "category", "per")),
    *(Output(f"outcome-{id}", "hidden") for id in ("measure", "divisor", "details")),
    *(Output(f"outcome-{id}", "children") for id in ("uses", "naming")),
)
def draw(page: Page) -> Drawn:
    view, schema = page.view, page.schema
    outcome = outcome_of(page.query) if _needed(view) else view.outcome
    name = next(iter(outcome.columns), _ROWS) if outcome else None
    options: list[Option] = []
    value = None
    if outcome and outcome.columns:
        options, value = measures.options(page.query, outcome)
    columns = [*dropdowns.columns(schema), {"label": "Number of rows", "value": _ROWS}]
    divisors, divisor = _divisors(page, outcome)
    return (
        dropdowns.offer(page, columns, name),
        dropdowns.offer(page, options, value, dimension=name),
        dropdowns.offer(page, divisors, divisor),
        not options,
        not divisors,
        view.outcome is None,
        view.outcome and _uses(page, view.outcome),
        view.outcome and _naming(view.outcome),
    )


def _divisors(page: Page, outcome: OutcomeMetric | None) -> tuple[list[Option], str | None]:
    if not isinstance(outcome, Ratio | PerDistinct):
        return [], None
    choose = measures.denominators if isinstance(outcome, Ratio) else measures.units
    columns = dict.fromkeys([*choose(page.query, outcome.column), page.schema.column(outcome.per)])
    return dropdowns.columns(page.schema, columns), outcome.per


def _uses(page: Page, outcome: OutcomeMetric) -> list[Component]:
    view, parts = page.view, []
    if isinstance(outcome, Quantile) and outcome.percent != MEDIAN:
        choices, current = measures.percentiles(outcome.percent), f"{outcome.percent:g}"
        parts.append(controls.choice("Percentile", choices, current, does(choose_percentile)))
    if view.tab != "explore":
        return parts
    # The reasons stand in the notes above the ribbons.
    parts += [offers.offer_button(o, "sidebar") for o in Measurement(page.query, outcome).offers]
    sortable = _sortable(page)
    ordered = bool(sortable) and all(view.settings_of(n).sort == "outcome" for n in sortable)
    ticks = widgets.line(
        controls.tick_box("On labels", view.look.labels == "outcome", does(label_by_outcome)),
        controls.tick_box("Sort by it", ordered, does(sort_by_outcome)) if sortable else None,
    )
    return [*parts, ticks]


def _naming(outcome: OutcomeMetric) -> list[Component]:
    name = controls.text_box(
        "Outcome's name", outcome.name, does(name_outcome), placeholder="Name (optional)"
    )
    if not outcome.number_columns:
        return [name]
    formats = {str(key): text for key, text in measures.FORMATS.items()}
    return [name, controls.choice("Format", formats, outcome.format, does(format_outcome))]
