"""What changed: the outcome over time. A click on it chooses the periods to explain."""

from typing import get_args

from dash import Input, Output, html, no_update
from dash.development.base_component import Component

from dashboard.analysis.compare.change.timeline import MAX_DRAWN, Timeline
from dashboard.analysis.compare.change.trend import (
    Trend,
    time_name,
    trend_of,
)
from dashboard.cards.card import Picture
from dashboard.cards.change import TrendCard
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.view import Change, TrendUnit, View
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.compare.segments import question
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import card_actions, table_button
from dashboard.ui.offers import offer_buttons
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Effect, Panel

_SEGMENTS = "\nsegments"
_UNITS = {unit: f"By {unit}" for unit in get_args(TrendUnit)}


class Clicked(PanelState):
    key: str | None = None
    """The period that a second click will be compared with."""


def depends(page: Page) -> object:
    view = page.view
    segmented = view.change.by_segments or view.change.sides
    segments = segmented and (view.segments, view.colour, view.axes)
    return view.counting, view.shapes, view.outcome, segments, page.viewport.width


PANEL = Panel(
    "trend",
    lambda page: (
        depends(page),
        page.view.change.but(dimension=None),
        _pending(page),
        page.viewport,
    ),
)
PANEL.clientside_callback("point", Input("trend", "clickData"))


def layout() -> Component:
    head = [
        question("change"),
        dropdowns.field("Over", "trend-over", placeholder="A date…"),
        html.Div(id="trend-unit"),
        dropdowns.field("Split by", "trend-by", placeholder="Nothing", clearable=True),
    ]
    title = [
        html.H2(id="trend-title"),
        table_button("trend"),
        card_actions("trend"),
    ]
    drawn = [html.Div(title, className="card-head"), widgets.chart("trend")]
    return PANEL.card(head, html.Div(drawn, id="trend-drawn"), html.Div(id="trend-notes"))


def changed(page: Page, **changes: object) -> View:
    return page.view.but(change=page.view.change.but(**changes))


def with_ends(page: Page, timeline: Timeline, **ends: str) -> View:
    """Set the periods to compare, and pin the date and the unit, by which they are named."""
    return changed(page, over=timeline.column.name, unit=timeline.unit, dimension=None, **ends)


@PANEL.chosen("trend-over")
def follow_over(page: Page, value: str) -> View:
    kept = page.view.change.model_dump(include={"by", "by_segments", "by_season"})
    return page.view.but(change=Change(over=page.schema.column(value).name, **kept))


@PANEL.gesture
def set_unit(page: Page, value: TrendUnit) -> View:
    return changed(page, unit=value, before="", after="")


@PANEL.chosen("trend-by")
def split_trend(page: Page, value: str | None) -> View:
    by = page.schema.column(value).name if value and value != _SEGMENTS else None
    return changed(page, by=by, by_segments=value == _SEGMENTS)


@PANEL.gesture
def click_period(page: Page, key: str) -> Effect:
    """Choose a period to explain. The first of two clicks sets it against the one before."""
    timeline = trend_of(page.query).timeline
    first = _pending(page)
    keys = [step.key for step in timeline.steps]
    if first in keys and key in keys and first != key:
        before, after = sorted((str(first), key), key=keys.index)
        return Effect(with_ends(page, timeline, before=before, after=after), Clicked())
    return Effect(with_ends(page, timeline, before="", after=key), Clicked(key=key))


@PANEL.gesture
def compare_between(page: Page, segments: bool) -> View:
    return changed(page, sides=(0, 1) if segments else None, dimension=None)


def _pending(page: Page) -> str | None:
    wanted = page.view.change
    key = page.ui_state.of(Clicked).key
    return key if key == wanted.after and not wanted.before else None


@PANEL.callback(
    dropdowns.output("trend-over"),
    dropdowns.output("trend-by"),
    *(Output(f"trend-{id}", "children") for id in ("unit", "title", "notes")),
    Output("trend-drawn", "hidden"),
    Output("trend", "figure"),
)
def draw(page: Page) -> Drawn:
    offers = _offers(page)
    wanted = page.view.change
    try:
        card = TrendCard(page.query)
        trend = card.trend
        if len(trend.steps) > MAX_DRAWN:
            raise UserError(
                f"{len(trend.steps):,} periods are too many to draw. Choose longer ones."
            )
    except Unfinished:
        raise
    except UserError as error:
        instead = button(
            "Compare two segments instead", does(compare_between, segments=True), "main"
        )
        refusal = html.P(str(error), className="verdict"), widgets.line(instead)
        unit = wanted.unit and controls.choice("Periods", _UNITS, wanted.unit, does(set_unit))
        return *offers, unit, None, refusal, True, no_update
    timeline = trend.timeline
    units = {
        unit: text for unit, text in _UNITS.items() if unit in (*timeline.units, timeline.unit)
    }
    choice = timeline.unit and controls.choice("Periods", units, timeline.unit, does(set_unit))
    size = page.viewport.chart(min(max(page.viewport.height * 0.27, 200), 320))
    picture = card.picture(size)
    return *offers, choice, picture.title, _notes(page, picture, trend), False, picture.figure


def _offers(page: Page) -> Drawn:
    schema = page.schema
    wanted = page.view.change
    timed = time_columns(schema)
    usable = [c for c in schema.columns if c.kind != "text"]
    likely = [{"label": schema.title(c.name), "value": c.name, "title": c.name} for c in timed]
    others = dropdowns.columns(schema, [c for c in usable if c not in timed])
    others = [option for option in others if not option.get("disabled")]
    over = [*dropdowns.under("Dates, years and waves", likely), *dropdowns.under("Other", others)]
    by = [{"label": "The segments", "value": _SEGMENTS}, *dropdowns.columns(schema)]
    return (
        dropdowns.offer(page, over, time_name(page.query)),
        dropdowns.offer(page, by, _SEGMENTS if wanted.by_segments else wanted.by),
    )


def _notes(page: Page, picture: Picture, trend: Trend) -> Component:
    notes, timeline = [], trend.timeline
    if not page.view.outcome:
        notes.append("Choose an Outcome to follow a rate, a sum or another measure.")
    if _pending(page):
        notes.append(f"Click a second {timeline.noun} to compare the two.")
    else:
        notes.append(f"Click a {timeline.noun} to explain it.")
    offered = offer_buttons(trend.measurement, "trend")
    return widgets.hint([" ".join(picture.notes), *offered, " ", " ".join(notes)])
