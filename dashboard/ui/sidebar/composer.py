"""My dimensions: building a dimension out of conditions on others."""

from typing import Literal

from dash import html
from dash.development.base_component import Component

from dashboard.analysis import category_edits
from dashboard.model import edits
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.phrases import amount, rule_phrase
from dashboard.model.view import MAX_AXES, Case, Composed, Rule, View
from dashboard.ui import widgets
from dashboard.ui.page import Focus, Page
from dashboard.ui.panel import Outcome, Panel, Updates
from dashboard.ui.picker import Picker
from dashboard.ui.sidebar.sections import section
from dashboard.ui.widgets import button, does, icon_button


def active_case(page: Page) -> Case | None:
    """The category that clicks in the chart and the dropdowns now add conditions to."""
    own = composition.find(page.view, page.focus.composing)
    return own.cases[page.focus.case] if own and 0 <= page.focus.case < len(own.cases) else None


def with_rule(page: Page, rule: Rule) -> View:
    own, case = _composed(page), active_case(page)
    cases = [each.but(rule=rule) if each is case else each for each in own.cases]
    return composition.set_cases(page.view, own.name, cases)


PICKER = Picker(
    "case",
    ("Is any of", "Is none of"),
    rule=lambda page: case.rule if (case := active_case(page)) else (),
    with_rule=with_rule,
)


def layout() -> Component:
    overview = [
        html.Ul(id="composed-list"),
        button("New dimension", does(new_dimension)),
        widgets.field(
            "Or, in one step", widgets.dropdown("ingredients", "Choose columns…", multi=True)
        ),
        widgets.line(
            button(
                "Cross two", does(combine, how="cross"), title="A category for each combination"
            ),
            button("Fold yes/no", does(combine, how="fold"), title="A category for each column"),
        ),
    ]
    editor = [
        html.Div(id="cases", className="stack"),
        widgets.field("Condition", *PICKER.layout("Add a condition…"), id="case-picker"),
        html.Div(id="later-cases", className="stack"),
    ]
    return section(
        "composer",
        "My dimensions",
        html.Div(overview, id="composer-overview", className="stack"),
        html.Div(editor, id="composer-editor", className="stack", hidden=True),
    )


def new_dimension(page: Page) -> Outcome:
    own = Composed(name="My dimension", cases=(Case(label="Category 1"),))
    view = composition.add(page.view, own, page.schema)
    return Outcome(view, edit_dimension(page, view.composed[-1].name))


def choose_ingredients(page: Page, value: list[str] | None) -> Focus:
    return page.focus.but(ingredients=tuple(name for name in value or () if page.known(name)))


def combine(page: Page, how: Literal["cross", "fold"]) -> Outcome:
    names = [name for name in page.focus.ingredients if page.known(name)]
    own = (category_edits.cross if how == "cross" else category_edits.fold)(page.query, names)
    view = composition.add(page.view, own, page.schema)
    return Outcome(_on_chart(view, view.composed[-1].name), page.focus.but(ingredients=()))


def edit_dimension(page: Page, name: str, case: int = 0) -> Focus:
    pickers = {key: value for key, value in page.focus.pickers.items() if key != PICKER.name}
    return page.focus.but(composing=name, case=case, pickers=pickers)


def finish_dimension(page: Page) -> Outcome:
    return Outcome(_on_chart(page.view, _composed(page).name), page.focus.but(composing=None))


def delete_dimension(page: Page, name: str) -> View:
    return composition.delete(page.view, name)


def rename_dimension(page: Page, value: str) -> Outcome:
    name = widgets.typed_name(value)
    view = composition.rename(page.view, _composed(page).name, name, page.schema)
    return Outcome(view, page.focus.but(composing=name))


def rename_case(page: Page, label: str, value: str) -> View:
    return composition.relabel(page.view, _composed(page).name, label, widgets.typed_name(value))


def add_case(page: Page) -> Outcome:
    own = _composed(page)
    label = composition.free_name(f"Category {len(own.cases) + 1}", set(own.labels))
    view = composition.set_cases(page.view, own.name, [*own.cases, Case(label=label)])
    return Outcome(view, edit_dimension(page, own.name, len(own.cases)))


def move_case(page: Page, case: int, to: int | None) -> Outcome:
    """Move a category to another place, or with None out of the dimension."""
    own = _composed(page)
    cases = [each for i, each in enumerate(own.cases) if i != case]
    if to is not None:
        cases[to:to] = own.cases[case : case + 1]
    focus = edit_dimension(page, own.name, max(0, case - 1) if to is None else to)
    return Outcome(composition.set_cases(page.view, own.name, cases), focus)


def remove_condition(page: Page, place: int) -> View:
    return with_rule(page, tuple(c for i, c in enumerate(PICKER.rule(page)) if i != place))


def draw(page: Page) -> Updates:
    if page.focus.section != "composer":
        return {}
    own = composition.find(page.view, page.focus.composing)
    updates: Updates = {
        "composer-overview": {"hidden": own is not None},
        "composer-editor": {"hidden": own is None},
    }
    if own:
        return updates | PICKER.draw(page) | _editor(page, own)
    ingredients = [name for name in page.focus.ingredients if page.known(name)]
    return updates | {
        "composed-list": {"children": [_listed(own.name) for own in page.view.composed]},
        "ingredients": {
            "options": widgets.column_options(page.schema.columns),
            "value": ingredients,
        },
    }


def _composed(page: Page) -> Composed:
    if own := composition.find(page.view, page.focus.composing):
        return own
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


def _editor(page: Page, own: Composed) -> Updates:
    unmerged = page.query.but(shapes=(), statistic=None)
    sizes = dict(zip(own.labels, map(amount, unmerged.margin(own.name)), strict=False))
    rows = [_case(page, own, i, sizes[case.label]) for i, case in enumerate(own.cases)]
    rest = widgets.text_box(
        "Name of the rest", own.remainder, does(rename_case, label=own.remainder)
    )
    first = [
        widgets.text_box("Dimension's name", own.name, does(rename_dimension)),
        widgets.hint("A row goes to the first category whose conditions it meets."),
    ]
    last = [
        widgets.line(rest, html.Span(sizes[own.remainder], className="count")),
        widgets.line(
            button("Add a category", does(add_case)), button("Done", does(finish_dimension), "main")
        ),
    ]
    # The dropdowns stand still between the two lists, so redrawing these doesn't close them.
    split = page.focus.case + 1
    return {
        "cases": {"children": first + rows[:split]},
        "case-picker": {"hidden": active_case(page) is None},
        "later-cases": {"children": rows[split:] + last},
    }


def _case(page: Page, own: Composed, place: int, size: str) -> Component:
    case, count = own.cases[place], html.Span(size, className="count")
    if place != page.focus.case:
        phrase = rule_phrase(case.rule, page.view, page.schema)
        opener = button(
            case.label, does(edit_dimension, name=own.name, case=place), "link name", title=phrase
        )
        return html.Div(widgets.line(opener, count), className="case")
    phrases = (rule_phrase((condition,), page.view, page.schema) for condition in case.rule)
    chips = [
        widgets.chip(text, does(remove_condition, place=i), text) for i, text in enumerate(phrases)
    ]
    name = widgets.text_box("Category's name", case.label, does(rename_case, label=case.label))
    moves = widgets.line(
        widgets.hint("Click categories in the chart, or choose them below."),
        icon_button(
            "arrow-up",
            "Try this category earlier",
            does(move_case, case=place, to=place - 1),
            disabled=not place,
        ),
        icon_button(
            "arrow-down",
            "Try this category later",
            does(move_case, case=place, to=place + 1),
            disabled=place + 1 == len(own.cases),
        ),
        icon_button("trash", "Delete this category", does(move_case, case=place, to=None)),
    )
    return html.Div([widgets.line(name, count), *chips, moves], className="case active stack")


PANEL = Panel(
    "composer",
    draw,
    [
        *(new_dimension, combine, edit_dimension, finish_dimension, delete_dimension),
        *(rename_dimension, rename_case, add_case, move_case, remove_condition),
    ],
    {"ingredients": choose_ingredients, **PICKER.dropdowns},
)
