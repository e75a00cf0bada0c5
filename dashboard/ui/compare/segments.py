"""Defining the segments that the Compare tab is about."""

from collections.abc import Sequence

from dash import Output, html, no_update
from dash.development.base_component import Component

from dashboard.analysis.compare.segments import baseline_of, segments_of, split_by, split_of
from dashboard.analysis.counts import total_size
from dashboard.figures.theme import SEGMENT_COLOURS
from dashboard.layout.sibling_labels import shorten_distinctly
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.phrases import rule_phrase, sized
from dashboard.model.segments import segment_names
from dashboard.model.view import MAX_SEGMENTS, Question, Rule, Segment, View
from dashboard.ui import controls, dropdowns
from dashboard.ui.controls import button, does
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.picker import Picker, Picking, condition_chips

_NAME_ROOM = 250
_QUESTIONS = {
    "segments": "How segments differ",
    "drivers": "What drives an outcome",
    "change": "What changed",
}


class EditedSegment(PanelState):
    place: int | None = None
    """Its index among the segments."""


class SegmentPicking(Picking):
    pass


def _edited(page: Page) -> Segment | None:
    segments = segments_of(page.query)
    index = page.ui_state.of(EditedSegment).place
    return segments[index] if index is not None and 0 <= index < len(segments) else None


def _changed(page: Page, **changes: object) -> View:
    """Change the segment that is being edited."""
    edited, index = _edited(page), page.ui_state.of(EditedSegment).place
    segments = [
        s.but(**changes) if i == index else s for i, s in enumerate(segments_of(page.query))
    ]
    view = page.view.but(segments=segments)
    if edited and index is not None and edited.rule and view.baseline == edited.rule:
        return view.but(baseline=segments[index].rule or None)
    return view


PANEL = Panel("segments")
PICKER = Picker(
    "segment",
    SegmentPicking,
    rule=lambda page: segment.rule if (segment := _edited(page)) else (),
    with_rule=lambda page, rule: _changed(page, rule=rule),
)
PICKER.register(PANEL)


def layout(asked: Question = "segments") -> Component:
    head = [
        question(asked),
        dropdowns.field("Split by", "split-by", placeholder="A dimension…"),
        html.Div(id="baseline"),
    ]
    editing = [html.Div(id="segment-editor", className="line wrapping"), PICKER.layout()]
    body = [
        html.Div(id="segment-list", className="line wrapping"),
        html.Div(editing, id="segment-editing", className="editing", hidden=True),
    ]
    return PANEL.card(head, html.Div(body, className="stack"))


def question(asked: str) -> Component:
    return html.Div(controls.switch("Question", _QUESTIONS, asked, ask), className="question")


@PANEL.gesture
def ask(page: Page, value: Question) -> View:
    return page.view.but(question=value)


@PANEL.chosen("split-by")
def split_segments(page: Page, value: str) -> Effect:
    return Effect(page.view.but(segments=split_by(page.query, value)), EditedSegment())


@PANEL.gesture
def set_baseline(page: Page, value: str) -> View:
    """`value` is a segment's name, or empty for no baseline."""
    rule = _rules_by_name(page).get(value, ())
    return page.view.but(baseline=rule) if rule or not value else page.view


def _rules_by_name(page: Page) -> dict[str, Rule]:
    segments = segments_of(page.query)
    names = segment_names(segments, page.view, page.query.schema)
    return {name: s.rule for name, s in zip(names, segments, strict=True) if s.rule}


def _baseline_choice(page: Page) -> Component | None:
    names, index = list(_rules_by_name(page)), baseline_of(page.query)
    if not names:
        return None
    choices = {"": "No baseline"} | {name: f"Baseline: {name}" for name in names}
    current = "" if index is None else names[index]
    return controls.choice("Baseline", choices, current, does(set_baseline))


@PANEL.gesture
def compare_with_rest(page: Page, rule: Rule | None = None) -> Effect:
    """Compare the rows that meet `rule`, or else the selected ones, with the rest."""
    view = page.view
    if not rule:
        view, rule = edits.selection_as_rule(view, page.schema)
    view = view.but(segments=(Segment(rule=rule),), tab="compare", question="segments")
    return Effect(view, EditedSegment())


@PANEL.gesture
def add_segment(page: Page, selected: bool = False) -> Effect:
    segments = segments_of(page.query)
    if len(segments) >= MAX_SEGMENTS:
        raise UserError(f"{MAX_SEGMENTS} segments are the most. Remove one first.")
    view, rule = edits.selection_as_rule(page.view, page.schema) if selected else (page.view, ())
    ui_state = page.ui_state.holding(
        EditedSegment(place=None if selected else len(segments)), SegmentPicking()
    )
    return Effect(view.but(segments=(*segments, Segment(rule=rule))), ui_state)


@PANEL.gesture
def edit_segment(page: Page, place: int, rule: Rule) -> UiState:
    picking = SegmentPicking(dimension=rule[0].dimension if rule else None)
    return page.ui_state.holding(EditedSegment(place=_current_index(page, place, rule)), picking)


@PANEL.gesture
def finish_segment(page: Page) -> EditedSegment:
    return EditedSegment()


@PANEL.gesture
def name_segment(page: Page, value: str) -> View:
    return _changed(page, name=" ".join(value.split()))


@PANEL.gesture
def drop_condition(page: Page, dimension: str) -> View:
    return _changed(page, rule=tuple(c for c in PICKER.rule(page) if c.dimension != dimension))


@PANEL.gesture
def remove_segment(page: Page, place: int, rule: Rule) -> Effect:
    gone = _current_index(page, place, rule)
    remaining = tuple(segment for i, segment in enumerate(segments_of(page.query)) if i != gone)
    return Effect(page.view.but(segments=remaining), EditedSegment())


def _current_index(page: Page, index: int, rule: Rule) -> int | None:
    """Where the segment is that the user saw at `index`. It may have moved or changed since."""
    alike = [i for i, segment in enumerate(segments_of(page.query)) if segment.rule == rule]
    if alike:
        return index if index in alike else alike[0]
    return index if index == page.ui_state.of(EditedSegment).place else None


@PANEL.callback(
    dropdowns.output("split-by"),
    Output("baseline", "children"),
    Output("segment-list", "children"),
    Output("segment-editing", "hidden"),
    Output("segment-editor", "children"),
    *PICKER.outputs,
)
def draw(page: Page) -> Drawn:
    segments = segments_of(page.query)
    edited = _edited(page)
    split = dropdowns.offer(page, dropdowns.columns(page.schema), split_of(page.query, segments))
    listing = split, _baseline_choice(page), _listed(page, segments)
    if edited is None:
        return *listing, True, None, *[no_update] * len(PICKER.outputs)
    return *listing, False, _editor(page, edited), *PICKER.draw(page)


def _listed(page: Page, segments: Sequence[Segment]) -> list[Component]:
    items: list[Component] = []
    edited = page.ui_state.of(EditedSegment).place
    names = segment_names(segments, page.view, page.query.schema)
    titles = [page.schema.with_titles(name) for name in names]
    shorts = shorten_distinctly(titles, _NAME_ROOM, size=13)
    for index, (segment, name) in enumerate(zip(segments, names, strict=True)):
        size = total_size(page.query.within(segment.rule)) if segment.rule else 0
        phrase = rule_phrase(segment.rule, page.view, page.schema) or "No conditions yet"
        colour = SEGMENT_COLOURS[sum(bool(other.rule) for other in segments[:index])]
        named = {"place": index, "rule": [condition.model_dump() for condition in segment.rule]}
        parts = [
            html.Span(className="patch", style={"background": colour}),
            button(
                shorts[index],
                does(edit_segment, **named),
                "link name",
                title=f"{phrase}. Click to edit.",
            ),
            html.Span(sized(size, page.view.measure), className="count"),
            controls.icon_button("x", f"Remove the segment {name}", does(remove_segment, **named)),
        ]
        classes = "line case active" if index == edited else "line case"
        items.append(html.Div(parts, className=classes))
    if sum(bool(segment.rule) for segment in segments) == 1:
        items.append(html.Span("against the rest", className="count"))
    full = len(segments) >= MAX_SEGMENTS
    items.append(button("Add a segment", does(add_segment), disabled=full))
    if page.view.selection and all((s.rule,) != page.view.selections for s in segments):
        items.append(button("Add the selection", does(add_segment, selected=True), disabled=full))
    return items


def _editor(page: Page, segment: Segment) -> list[Component]:
    name = controls.text_box(
        "Segment's name", segment.name, does(name_segment), placeholder="Name (optional)"
    )
    chips = condition_chips(page, segment.rule, drop_condition)
    return [name, *chips, button("Done", does(finish_segment))]
