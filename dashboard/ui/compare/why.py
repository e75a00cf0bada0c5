"""Why it moved: the two periods or segments, the story in a sentence, and its waterfall."""

from typing import Any, Literal

from dash import Input, Output, html, no_update
from dash.development.base_component import Component

from dashboard.analysis.compare.change import sentences
from dashboard.analysis.compare.change.decompositions import Decomposition
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.compare.change.pairs import (
    pair_of,
    periods_of,
    season_before,
    segment_ends,
    unsplit_trend,
    year_before,
)
from dashboard.analysis.compare.change.readings import lacks_yearly_season
from dashboard.analysis.compare.change.sentences import whole_name
from dashboard.analysis.compare.change.trend import Trend, time_name, trend_of
from dashboard.analysis.counts import total_size
from dashboard.analysis.measures import wording
from dashboard.cards.change import WaterfallCard
from dashboard.model import edits
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.phrases import counted, share
from dashboard.model.view import PERIOD_BEFORE, YEAR_BEFORE, Condition, View
from dashboard.ui import controls, offers, widgets
from dashboard.ui.compare import trend
from dashboard.ui.compare.trend import changed
from dashboard.ui.controls import button, does
from dashboard.ui.dialog import card_actions, table_button
from dashboard.ui.filters import rolling
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel
from dashboard.ui.widgets import attributes

_MIN_RANKED = 3
_MAX_RANKED = 6
_MAX_SET_APART = 2
_LISTED = 5
_MAX_OFFERED = 400


def _depends(page: Page) -> object:
    view = page.view
    return trend.depends(page), view.change, view.left_out, view.let_in, page.viewport.narrow


PANEL = Panel("why", _depends)
PANEL.clientside_callback("point", Input("waterfall", "clickData"))


def layout() -> Component:
    head = [
        html.H2("Why it moved", id="why-title"),
        html.Div(id="why-ends", className="line wrapping"),
        table_button("waterfall"),
        card_actions("waterfall"),
    ]
    chart = html.Div([html.H3(id="why-by"), widgets.chart("waterfall")])
    both = html.Div([chart, html.Div(id="why-beside", className="stack")], id="why-parts")
    return PANEL.card(head, html.Div(id="why-said"), both)


@PANEL.gesture
def choose_end(page: Page, end: Literal["before", "after"], value: str) -> View:
    return trend.with_ends(page, trend_of(page.query).timeline, **{end: value})


@PANEL.gesture
def choose_side(page: Page, end: int, value: int) -> View:
    """Choose the segment at one end. If the other end has it, the two change places."""
    old_from, old_to = page.view.change.sides or (0, 1)
    new_from, new_to = (old_from, value) if end else (value, old_to)
    sides = (old_to, old_from) if new_from == new_to else (new_from, new_to)
    return changed(page, sides=sides, dimension=None)


@PANEL.gesture
def split_change(page: Page, dimension: str) -> View:
    return changed(page, dimension=page.schema.column(dimension).name)


@PANEL.gesture
def look_inside(page: Page, dimension: str, token: str) -> View:
    return edits.narrow(changed(page, dimension=None), _category(page, dimension, token))


@PANEL.gesture
def open_rows(page: Page, dimension: str, token: str) -> View:
    """Open a category's records in the later period, or in the earlier if that has none."""
    view = edits.narrow(page.view, _category(page, dimension, token))
    pair = pair_of(page.query)
    for end, other in (pair.ends[::-1], pair.ends):
        narrowed = view if end.rule else view.but(without=(*view.without, other.rule))
        for condition in end.rule or ():
            narrowed = edits.narrow(narrowed, condition)
        if total_size(page.query.but(filters=narrowed.filters, without=narrowed.without)):
            break
    return narrowed.but(tab="records", selection=())


def _category(page: Page, name: str, token: str) -> Condition:
    dimension = page.query.dimension(name)
    if not (chosen := dimension.by_tokens([token])):
        raise UserError("That category has changed since the chart was drawn.")
    return dimension.condition(chosen)


@PANEL.callback(
    Output("why-panel", "hidden"),
    *(Output(f"why-{id}", "children") for id in ("title", "ends", "said")),
    Output("why-parts", "hidden"),
    Output("why-by", "children"),
    Output("waterfall", "figure"),
    Output("why-beside", "children"),
)
def draw(page: Page) -> Drawn:
    wanted = page.view.change
    ends = None
    year_offer = None
    nothing = (True, None, no_update, None)
    title = "Why they differ" if wanted.sides else "Why it moved"
    try:
        if wanted.sides:
            ends = _sides(page)
            card = WaterfallCard(page.query)
        else:
            series = unsplit_trend(page.query)
            ends = _periods(page, series)
            card = WaterfallCard(page.query, periods_of(series))
            year_offer = _year_offer(series, card.explanation)
    except Unfinished:
        raise
    except UserError as error:
        # The trend says why it has no periods.
        hidden = not (ends or wanted.sides)
        back = ends or [_back(page)]
        return hidden, title, back, offers.refusal(error, "why"), *nothing
    explanation = card.explanation
    decomposition = card.decomposition
    paragraphs: list[Component] = [
        html.P([card.headline, " ", html.B(card.verdict)], className="verdict")
    ]
    paragraphs += [html.P(text, className="warning") for text in card.cautions]
    if wanted.sides:
        # There is no trend above that would say these.
        measurement = explanation.measurement
        paragraphs.append(
            widgets.hint([" ".join(measurement.notes), *offers.offer_buttons(measurement, "why")])
        )
    if year_offer:
        paragraphs.append(year_offer)
    if card.is_folded and explanation.shown:
        asking = does(split_change, dimension=explanation.shown.name)
        paragraphs.append(button("Show the waterfall", asking, "link"))
    if decomposition is None:
        return False, title, ends, paragraphs, *nothing
    chart = card.picture(page.viewport.chart(0, share=1 / 2, gaps=24)).figure
    beside = [*_ranking(page, explanation, decomposition), _categories(explanation, decomposition)]
    split = f"Split by {decomposition.dimension.title}"
    return False, title, ends, paragraphs, False, split, chart, beside


def _year_offer(series: Trend, explanation: Explanation) -> Component | None:
    """Where no season can be learnt yet, the same period a year before is the fairer yardstick."""
    before, after = (end.step for end in explanation.pair.ends)
    earlier = after and lacks_yearly_season(series) and year_before(series, after)
    if not earlier or earlier == before or explanation.is_unripe:
        return None
    choice = does(choose_end, end="before", value=YEAR_BEFORE)
    offer = button(f"Compare with {earlier.label}", choice, "link")
    return widgets.hint(["There are too few years to tell what the season does. ", offer])


def _back(page: Page) -> Component:
    text = "Periods instead" if time_name(page.query) else "Choose a date instead"
    return button(text, does(trend.compare_between, segments=False), "link")


def _sides(page: Page) -> list[Component]:
    names = {str(index): end.name for index, end in enumerate(segment_ends(page.query))}
    sides = page.view.change.sides or (0, 1)
    from_index, to_index = sides if str(max(sides)) in names else (0, 1)
    first = controls.choice("From", names, str(from_index), does(choose_side, end=0))
    second = controls.choice("To", names, str(to_index), does(choose_side, end=1))
    return [html.Span("From"), first, html.Span("to"), second, _back(page)]


def _periods(page: Page, series: Trend) -> list[Component]:
    wanted = page.view.change
    timeline = series.timeline
    noun = series.timeline.noun
    fixed = {
        step.key: f"{step.label} (in part)" if step.partial else step.label
        for step in series.filled_steps[::-1][:_MAX_OFFERED]
    }
    whole = "whole " if series.whole_steps else ""
    after = {"": f"The last {whole}{noun}"} | rolling.offered(timeline.column) | fixed
    before = {"": PERIOD_BEFORE}
    last = (series.whole_steps or series.filled_steps)[-1]
    if wanted.by_season and season_before(series, last):
        season = "day a week" if timeline.unit == "day" else f"{noun} a year"
        before = {"": f"the same {season} before", PERIOD_BEFORE: PERIOD_BEFORE}
    if timeline.unit and ("a year" not in before[""] or wanted.before == YEAR_BEFORE):
        before[YEAR_BEFORE] = "the same period a year before"
    later = _end_choice("After", after, wanted.after)
    earlier = _end_choice("Before", before | fixed, wanted.before)
    segments = button("Segments instead", does(trend.compare_between, segments=True), "link")
    return [later, html.Span("against"), earlier, segments]


def _end_choice(label: str, options: dict[str, str], key: str) -> Component:
    """Offer the periods for one end. The chosen one is listed in any case."""
    listed = options if key in options else options | {key: key}
    return controls.choice(label, listed, key, does(choose_end, end=label.lower()))


def _ranking(page: Page, explanation: Explanation, shown: Decomposition) -> list[Component]:
    apart = [
        decomposition for decomposition in explanation.decompositions if decomposition.set_apart
    ]
    ranked = [
        decomposition for decomposition in explanation.decompositions if not decomposition.set_apart
    ]
    telling = (
        sum(decomposition.explains for decomposition in ranked)
        if explanation.needs_explaining
        else 0
    )
    count = min(_MAX_RANKED, max(_MIN_RANKED, telling))
    listed = dict.fromkeys([*ranked[:count], *apart[:_MAX_SET_APART], shown])
    rows = [
        [
            button(
                decomposition.dimension.title,
                does(split_change, dimension=decomposition.name),
                "link",
                title=decomposition.name,
                **attributes(aria_pressed=str(decomposition is shown).lower()),
            ),
            html.Span(
                sentences.reading(explanation, decomposition),
                className="" if decomposition.explains else "count",
            ),
        ]
        for decomposition in listed
    ]
    others = {
        other.name: other.dimension.title
        for other in explanation.decompositions
        if other not in listed
    }
    if others:
        more = {"": counted(len(others), "other dimension") + "…"} | others
        rows.append(
            [controls.choice("Another dimension", more, "", does(choose_split)), html.Span()]
        )
    return [widgets.table(["Dimension", "What it explains"], rows, id="why-dimensions")]


@PANEL.gesture
def choose_split(page: Page, value: str) -> View:
    return split_change(page, value) if value else page.view


def _categories(explanation: Explanation, decomposition: Decomposition) -> Component:
    parts = decomposition.parts
    measurement = explanation.measurement

    def row(i: int) -> list[Any]:
        category = decomposition.dimension.categories[i]
        arguments = {"dimension": decomposition.name, "token": category.token}
        inside = button("Look inside", does(look_inside, **arguments), "link")
        return [
            html.Span(category.label, title=category.label),
            " → ".join(map(measurement.text, parts.values[:, i])),
            " → ".join(map(share, parts.shares[:, i])),
            inside if parts.shares[:, i].all() else "",
            button("Records", does(open_rows, **arguments), "link"),
        ]

    share_heading = f"Share of {whole_name(explanation)}"
    header = ["Largest parts", wording.noun(measurement.metric), share_heading, "", ""]
    return widgets.table(header, map(row, decomposition.present[:_LISTED]), id="why-categories")
