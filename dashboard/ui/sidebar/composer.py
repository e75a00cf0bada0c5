"""My dimensions: building a dimension out of conditions on others."""

from typing import Literal

from dash import Output, html, no_update
from dash.development.base_component import Component

from dashboard.analysis import category_edits
from dashboard.analysis.counts import category_sizes
from dashboard.model import edits
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount, rule_phrase
from dashboard.model.view import MAX_AXES, Case, CustomDimension, Rule, View
from dashboard.ui import controls, dropdowns, widgets
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.page import Page, PanelState, UiState
from dashboard.ui.panel import Drawn, Effect, Panel
from dashboard.ui.picker import Picker, Picking, condition_chips
from dashboard.ui.sidebar.sections import Unfolded

_CROSS = "A category for each combination of two columns"
_FOLD = "A category for each column, which holds the rows that say yes to it"


class Composing(PanelState):
    name: str | None = None
    """The user dimension that is being edited."""
    case: int = 0
    ingredients: tuple[str, ...] = ()
    """The dimensions to make one of."""


class CasePicking(Picking):
    pass


def active_case(page: Page) -> Case | None:
    """The category that clicks in the chart and the dropdowns now add conditions to."""
    ui_state = page.ui_state.of(Composing)
    if page.ui_state.of(Unfolded).section != "composer":
        return None
    custom = composition.find(page.view, ui_state.name)
    return (
        custom.cases[ui_state.case] if custom and 0 <= ui_state.case < len(custom.cases) else None
    )


def with_rule(page: Page, rule: Rule) -> View:
    custom = _edited_dimension(page)
    case = active_case(page)
    cases = [other.but(rule=rule) if other is case else other for other in custom.cases]
    return composition.set_cases(page.view, custom.name, cases)


PANEL = Panel("composer")
PICKER = Picker(
    "case", CasePicking, lambda page: case.rule if (case := active_case(page)) else (), with_rule
)
PICKER.register(PANEL)


def layout() -> Component:
    overview = [
        html.Ul(id="composed-list"),
        button("New dimension", does(new_dimension)),
        dropdowns.field(
            "Or, in one step", "ingredients", placeholder="Choose columns…", multi=True
        ),
        button("Combine two columns", does(combine, how="cross"), title=_CROSS),
        button("Join yes/no columns into one", does(combine, how="fold"), title=_FOLD),
    ]
    # The dropdowns stand still between the two lists, so redrawing these doesn't close them.
    editor = [
        html.Div(id="cases", className="stack"),
        html.Div(PICKER.layout(), id="case-picker"),
        html.Div(id="later-cases", className="stack"),
    ]
    return PANEL.frame(
        html.Div(overview, id="composer-overview", className="stack"),
        html.Div(editor, id="composer-editor", className="stack", hidden=True),
    )


@PANEL.gesture
def new_dimension(page: Page) -> Effect:
    custom = CustomDimension(name="My dimension", cases=(Case(label="Category 1"),))
    view = composition.add(page.view, custom, page.schema)
    return Effect(view, _editing(page, view.composed[-1].name, 0))


@PANEL.chosen("ingredients")
def tick_ingredients(page: Page, ticked: list[str], unticked: list[str]) -> Composing:
    names = dict.fromkeys((*page.ui_state.of(Composing).ingredients, *ticked))
    return Composing(ingredients=tuple(name for name in names if name not in unticked))


@PANEL.gesture
def combine(page: Page, how: Literal["cross", "fold"]) -> Effect:
    names = [name for name in page.ui_state.of(Composing).ingredients if page.known(name)]
    build = category_edits.cross if how == "cross" else category_edits.fold
    custom = build(page.query, names)
    view = composition.add(page.view, custom, page.schema)
    return Effect(_on_chart(view, view.composed[-1].name), Composing())


@PANEL.gesture
def edit_dimension(page: Page, name: str) -> UiState:
    return _editing(page, name, 0)


@PANEL.gesture
def edit_case(page: Page, label: str) -> UiState:
    custom = _edited_dimension(page)
    indices = (i for i, case in enumerate(custom.cases) if case.label == label)
    return _editing(page, custom.name, next(indices, page.ui_state.of(Composing).case))


@PANEL.gesture
def finish_dimension(page: Page) -> Effect:
    return Effect(_on_chart(page.view, _edited_dimension(page).name), Composing())


@PANEL.gesture
def delete_dimension(page: Page, name: str) -> View:
    return composition.delete(page.view, name)


@PANEL.gesture
def rename_dimension(page: Page, value: str) -> Effect:
    name = controls.typed_name(value)
    view = composition.rename(page.view, _edited_dimension(page).name, name, page.schema)
    return Effect(view, page.ui_state.of(Composing).but(name=name))


@PANEL.gesture
def rename_case(page: Page, rest: bool, value: str) -> View:
    custom = _edited_dimension(page)
    case = active_case(page)
    label = case.label if case and not rest else custom.remainder
    return composition.relabel(page.view, custom.name, label, controls.typed_name(value))


@PANEL.gesture
def add_case(page: Page) -> Effect:
    custom = _edited_dimension(page)
    label = composition.free_name(f"Category {len(custom.cases) + 1}", set(custom.labels))
    view = composition.set_cases(page.view, custom.name, [*custom.cases, Case(label=label)])
    return Effect(view, _editing(page, custom.name, len(custom.cases)))


@PANEL.gesture
def move_case(page: Page, step: Literal[-1, 1]) -> Effect:
    """Move the category that is being edited."""
    custom = _edited_dimension(page)
    index = page.ui_state.of(Composing).case
    cases = [case for i, case in enumerate(custom.cases) if i != index]
    to = max(0, min(len(cases), index + step))
    cases[to:to] = custom.cases[index : index + 1]
    return Effect(
        composition.set_cases(page.view, custom.name, cases), _editing(page, custom.name, to)
    )


@PANEL.gesture
def delete_case(page: Page) -> Effect:
    """Take the category that is being edited out of the dimension."""
    custom = _edited_dimension(page)
    index = page.ui_state.of(Composing).case
    if not 0 <= index < len(custom.cases):
        raise UserError("That category is no longer in the dimension.")
    view = composition.delete_case(page.view, custom, index)
    return Effect(view, _editing(page, custom.name, max(0, index - 1)))


@PANEL.gesture
def remove_condition(page: Page, dimension: str) -> View:
    return with_rule(page, tuple(c for c in PICKER.rule(page) if c.dimension != dimension))


@PANEL.callback(
    Output("composer-overview", "hidden"),
    Output("composer-editor", "hidden"),
    Output("composed-list", "children"),
    dropdowns.output("ingredients"),
    Output("cases", "children"),
    Output("later-cases", "children"),
    Output("case-picker", "hidden"),
    *PICKER.outputs,
)
def draw(page: Page) -> Drawn:
    ui_state = page.ui_state.of(Composing)
    if custom := composition.find(page.view, ui_state.name):
        editor = *_editor(page, custom), active_case(page) is None, *PICKER.draw(page)
        return True, False, no_update, no_update, *editor
    listed = [_listed(custom.name) for custom in page.view.composed]
    ingredients = dropdowns.offer(page, dropdowns.columns(page.schema), ui_state.ingredients)
    return False, True, listed, ingredients, None, None, True, *[no_update] * len(PICKER.outputs)


def _editing(page: Page, name: str, case: int) -> UiState:
    return page.ui_state.holding(Composing(name=name, case=case), CasePicking())


def _edited_dimension(page: Page) -> CustomDimension:
    if custom := composition.find(page.view, page.ui_state.of(Composing).name):
        return custom
    raise UserError("That dimension is no longer in the view.")


def _on_chart(view: View, name: str) -> View:
    return edits.set_axes(view, [*view.axes, name]) if len(view.axes) < MAX_AXES else view


def _listed(name: str) -> Component:
    return html.Li(
        [
            html.Span(name, title=name, className="name"),
            icon_button("pencil", f"Edit {name}", does(edit_dimension, name=name)),
            icon_button("trash", f"Delete {name}", does(delete_dimension, name=name)),
        ]
    )


def _editor(page: Page, custom: CustomDimension) -> tuple[list[Component], list[Component]]:
    unmerged = page.query.but(shapes=())
    sizes = dict(
        zip(custom.labels, map(amount, category_sizes(unmerged, custom.name)), strict=False)
    )
    rows = [_case(page, custom, i, sizes[case.label]) for i, case in enumerate(custom.cases)]
    rest = controls.text_box("Name of the rest", custom.remainder, does(rename_case, rest=True))
    first = [
        controls.text_box("Dimension's name", custom.name, does(rename_dimension)),
        widgets.hint("A row goes to the first category whose conditions it meets."),
    ]
    last = [
        widgets.line(rest, html.Span(sizes[custom.remainder], className="count")),
        widgets.line(
            button("Add a category", does(add_case)), button("Done", does(finish_dimension), "main")
        ),
    ]
    split = page.ui_state.of(Composing).case + 1
    return first + rows[:split], rows[split:] + last


def _case(page: Page, custom: CustomDimension, index: int, size: str) -> Component:
    case = custom.cases[index]
    count = html.Span(size, className="count")
    if index != page.ui_state.of(Composing).case:
        phrase = rule_phrase(case.rule, page.view, page.schema)
        opener = button(case.label, does(edit_case, label=case.label), "link name", title=phrase)
        return html.Div(widgets.line(opener, count), className="case")
    chips = condition_chips(page, case.rule, remove_condition)
    name = controls.text_box("Category's name", case.label, does(rename_case, rest=False))
    moves = widgets.line(
        widgets.hint("Click categories in the chart, or choose them below."),
        icon_button(
            "arrow-up",
            "Try this category earlier",
            does(move_case, step=-1),
            disabled=not index,
        ),
        icon_button(
            "arrow-down",
            "Try this category later",
            does(move_case, step=1),
            disabled=index + 1 == len(custom.cases),
        ),
        icon_button("trash", "Delete this category", does(delete_case)),
    )
    return html.Div([widgets.line(name, count), *chips, moves], className="case active stack")
