"""Defining the segments, or choosing the outcome, that the Compare tab is about."""

from collections.abc import Sequence
from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.analysis.compare.drivers import default_outcome, outcome_of
from dashboard.analysis.compare.segments import segment_names, segments_of, split_by
from dashboard.figures.theme import SEGMENT_COLOURS
from dashboard.model.errors import UserError
from dashboard.model.phrases import rule_phrase, sized
from dashboard.model.view import MAX_SEGMENTS, Rule, Segment, View
from dashboard.ui import widgets
from dashboard.ui.page import Focus, Page, Picking
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.picker import Picker
from dashboard.ui.widgets import button, does

_QUESTIONS = {"segments": "How segments differ", "drivers": "What drives an outcome"}
_LEAST_SIZES = {
    f"{share}": f"Groups of at least {share:.0%}" for share in (0.01, 0.02, 0.05, 0.1, 0.2)
}


def _edited(page: Page) -> Segment | None:
    segments, place = segments_of(page.query), page.focus.segment
    return segments[place] if place is not None and 0 <= place < len(segments) else None


def _changed(page: Page, place: int | None, **changes: object) -> View:
    segments = (
        s.but(**changes) if i == place else s for i, s in enumerate(segments_of(page.query))
    )
    return page.view.but(segments=tuple(segments))


PICKER = Picker(
    "segment",
    ("Is any of", "Is none of"),
    rule=lambda page: segment.rule if (segment := _edited(page)) else (),
    with_rule=lambda page, rule: _changed(page, page.focus.segment, rule=rule),
)


def layout() -> Component:
    segments = [
        html.Div(id="segment-list", className="line wrapping"),
        html.Div(
            [
                html.Div(id="segment-editor", className="line wrapping"),
                widgets.field("Condition", *PICKER.layout("Add a condition…")),
            ],
            id="segment-editing",
            className="editing",
            hidden=True,
        ),
    ]
    head = [
        html.Div(id="question"),
        widgets.field("Split by", widgets.dropdown("split-by", "A dimension…"), id="split-field"),
        widgets.field(
            "Outcome",
            widgets.dropdown("outcome-dimension"),
            widgets.dropdown("outcome-category"),
            html.Div(id="least-size"),
            id="outcome-field",
            hidden=True,
        ),
    ]
    return widgets.card("segments", head, html.Div(segments, id="segments-body", className="stack"))


def ask(page: Page, value: Literal["segments", "drivers"]) -> View:
    return page.view.but(question=value)


def split_segments(page: Page, value: str) -> Outcome:
    segments = split_by(page.query, value)
    more = sum(size > 0 for size in page.query.margin(value)) > len(segments)
    notice = (
        f"The {MAX_SEGMENTS} largest categories at most become segments, and missing never does."
        if more
        else None
    )
    return Outcome(page.view.but(segments=segments), page.focus.but(segment=None), notice)


def compare_with_rest(page: Page, rule: Rule | None = None) -> Outcome:
    """`rule`, or else the selection."""
    view = page.view.but(segments=(Segment(rule=rule or page.view.selection),))
    return Outcome(view.but(tab="compare", question="segments"), page.focus.but(segment=None))


def add_segment(page: Page, selected: bool = False) -> Outcome:
    segments = segments_of(page.query)
    if len(segments) >= MAX_SEGMENTS:
        raise UserError(f"{MAX_SEGMENTS} segments are the most. Remove one first.")
    view = page.view.but(
        segments=(*segments, Segment(rule=page.view.selection if selected else ()))
    )
    return Outcome(view, edit_segment(page, None if selected else len(segments)))


def edit_segment(page: Page, place: int | None) -> Focus:
    rules = [
        segment.rule
        for i, segment in enumerate(segments_of(page.query))
        if i == place and segment.rule
    ]
    picking = Picking(dimension=rules[0][0].dimension if rules else None)
    return page.focus.but(segment=place, pickers=page.focus.pickers | {PICKER.name: picking})


def name_segment(page: Page, place: int, value: str) -> View:
    return _changed(page, place, name=" ".join(value.split()))


def drop_condition(page: Page, place: int, condition: int) -> View:
    return _changed(
        page, place, rule=tuple(c for i, c in enumerate(PICKER.rule(page)) if i != condition)
    )


def remove_segment(page: Page, place: int) -> Outcome:
    kept = tuple(segment for i, segment in enumerate(segments_of(page.query)) if i != place)
    return Outcome(page.view.but(segments=kept), page.focus.but(segment=None))


def choose_outcome_dimension(page: Page, value: str) -> View:
    return page.view.but(outcome=default_outcome(page.query, value))


def choose_outcome_category(page: Page, value: str) -> View:
    outcome = outcome_of(page.query)
    dimension = page.query.dimension(outcome.dimension if outcome else "")
    return page.view.but(outcome=dimension.condition(dimension.by_tokens([value])))


def set_least_size(page: Page, value: float) -> View:
    return page.view.but(least_share=value)


def draw(page: Page) -> Updates:
    by_outcome, columns = (
        page.view.question == "drivers",
        widgets.column_options(page.schema.columns),
    )
    updates: Updates = {
        "question": {"children": widgets.switch("Question", _QUESTIONS, page.view.question, ask)},
        **{
            id: {"hidden": by_outcome} for id in ("split-field", "segments-body", "segment-results")
        },
        **{id: {"hidden": not by_outcome} for id in ("outcome-field", "drivers-panel")},
    }
    if by_outcome:
        return updates | _outcome(page, columns)
    segments, edited = segments_of(page.query), _edited(page)
    updates |= {
        "split-by": {"options": columns, "value": _split(page, segments)},
        "segment-list": {"children": _listed(page, segments)},
        "segment-editing": {"hidden": edited is None},
    }
    return updates | PICKER.draw(page) | _editor(page, edited) if edited else updates


def _split(page: Page, segments: Sequence[Segment]) -> str | None:
    """The dimension that the segments are exactly the split of."""
    name = segments[0].rule[0].dimension if segments and segments[0].rule else None
    return name if name and tuple(segments) == split_by(page.query, name) else None


def _outcome(page: Page, columns: list[widgets.Option]) -> Updates:
    outcome = outcome_of(page.query)
    categories = page.query.dimension(outcome.dimension).categories if outcome else ()
    chosen = (c.token for c in categories if outcome and set(c.keys) == set(outcome.keys))
    least = widgets.choice(
        "Least size", _LEAST_SIZES, f"{page.view.least_share}", does(set_least_size)
    )
    return {
        "outcome-dimension": {"options": columns, "value": outcome and outcome.dimension},
        "outcome-category": {
            "options": [{"label": c.label, "value": c.token} for c in categories if c.keys],
            "value": next(chosen, None),
        },
        "least-size": {"children": least},
    }


def _listed(page: Page, segments: Sequence[Segment]) -> list[Component]:
    items: list[Component] = []
    for place, (segment, name) in enumerate(
        zip(segments, segment_names(page.query, segments), strict=True)
    ):
        size = page.query.within(segment.rule).crosstab([]).total if segment.rule else 0
        phrase = rule_phrase(segment.rule, page.view, page.schema) or "No conditions yet"
        colour = SEGMENT_COLOURS[sum(bool(other.rule) for other in segments[:place])]
        parts = [
            html.Span(className="patch", style={"background": colour}),
            button(
                name,
                does(edit_segment, place=place),
                "link name",
                title=f"{phrase}. Click to edit.",
            ),
            html.Span(sized(size, page.view.measure), className="count"),
            widgets.icon_button(
                "x", f"Remove the segment {name}", does(remove_segment, place=place)
            ),
        ]
        items.append(
            html.Div(parts, className="line case" + " active" * (place == page.focus.segment))
        )
    if sum(bool(segment.rule) for segment in segments) == 1:
        items.append(html.Span("against the rest", className="count"))
    full = len(segments) >= MAX_SEGMENTS
    items.append(button("Add a segment", does(add_segment), disabled=full))
    if page.view.selection and all(segment.rule != page.view.selection for segment in segments):
        items.append(button("Add the selection", does(add_segment, selected=True), disabled=full))
    return items


def _editor(page: Page, segment: Segment) -> Updates:
    place = page.focus.segment
    phrases = [rule_phrase((condition,), page.view, page.schema) for condition in segment.rule]
    parts = [
        widgets.text_box(
            "Segment's name",
            segment.name,
            does(name_segment, place=place),
            placeholder="Name (optional)",
        ),
        *(
            widgets.chip(text, does(drop_condition, place=place, condition=i), text)
            for i, text in enumerate(phrases)
        ),
        button("Done", does(edit_segment, place=None)),
    ]
    return {"segment-editor": {"children": parts}}


PANEL = Panel(
    "segments",
    draw,
    [
        ask,
        compare_with_rest,
        add_segment,
        edit_segment,
        name_segment,
        drop_condition,
        remove_segment,
        set_least_size,
    ],
    {
        "split-by": split_segments,
        "outcome-dimension": choose_outcome_dimension,
        "outcome-category": choose_outcome_category,
        **PICKER.dropdowns,
    },
    tab="compare",
)
