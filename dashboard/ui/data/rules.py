"""The owner's dialog of a dataset's restriction: rows, hidden columns and the smallest group."""

from collections.abc import Callable
from dataclasses import replace

from dash import Output, html
from dash.development.base_component import Component

from dashboard.analysis import rule_checks
from dashboard.analysis.choices import choices
from dashboard.model.dimensions.dimension import MISSING
from dashboard.model.edits.carrying import definitions
from dashboard.model.errors import UserError
from dashboard.model.pasted import pasted_table
from dashboard.model.phrases import counted, listed
from dashboard.model.restriction import (
    EVERY_ROW,
    OWN_ADDRESS,
    Restriction,
)
from dashboard.model.rights import EVERYONE, MAX_NAMED, Rights
from dashboard.model.typed_rules import tabled_rules, typed_rules
from dashboard.model.view import View
from dashboard.model.view.rules import distinct
from dashboard.query.query import Query
from dashboard.ui import controls, dialog, previews, widgets
from dashboard.ui.controls import button, does, icon_button
from dashboard.ui.dialog import Dialog
from dashboard.ui.page import Page, PanelState
from dashboard.ui.panel import Drawn, Effect, Panel

TITLE = "Who sees what"
_USUAL_SMALLEST_GROUPS = (0, 3, 5, 10, 20)
_SHOWN_AT_FIRST = 8


class Drafting(PanelState):
    """The rule that is being made with the dropdowns."""

    column: str = ""
    value: str = ""
    lists_all: bool = False


PANEL = Panel(
    "rules",
    lambda page: page.ui_state,
    guard=Rights.check_edits_data,
)


def layout() -> Component:
    return dialog.layout(PANEL, size="lg")


def _change(page: Page, change: Callable[[Restriction], Restriction]) -> Effect:
    # Behind the dialog, Undo could open another dataset.
    if page.ui_state.of(Dialog).name != "rules":
        raise UserError(f"Open “{TITLE}” first.")
    page.workspace.catalogue.restrict(page.dataset.id, change)
    return Effect(stored=True)


@PANEL.gesture
def draft_column(page: Page, value: str) -> Drafting:
    return page.ui_state.of(Drafting).but(column=value, value="")


@PANEL.gesture
def draft_value(page: Page, value: str) -> Drafting:
    return page.ui_state.of(Drafting).but(value=value)


@PANEL.gesture
def list_rules(page: Page, whole: bool) -> Drafting:
    return page.ui_state.of(Drafting).but(lists_all=whole)


@PANEL.gesture
def add_rule(page: Page, who: str) -> Effect:
    draft = page.ui_state.of(Drafting)
    if not (draft.value or draft.column == EVERY_ROW):
        raise UserError("Choose a column and a value first.")
    if not (who := who.strip() or (EVERYONE if draft.value == OWN_ADDRESS else "")):
        raise UserError("Say who sees these rows: an address, an @domain or group:NAME.")
    rules = typed_rules(who, draft.column, draft.value or EVERY_ROW, page.dataset.schema)
    return _change(page, lambda old: old.adding(rules))


@PANEL.gesture
def paste_rules(page: Page, text: str) -> Effect:
    rules = tabled_rules(pasted_table(text, "rules"), page.dataset.schema)
    return _change(page, lambda old: old.replacing_theirs(rules))


@PANEL.gesture
def remove_rules(page: Page, who: str) -> Effect:
    return _change(page, lambda old: old.without_rules_for({who}))


@PANEL.gesture
def lift_rules(page: Page) -> Effect:
    return replace(_change(page, lambda old: old.but(rows=None)), ui_state=Dialog(name="rules"))


@PANEL.gesture
def share_with_readers(page: Page) -> Effect:
    sharing = page.dataset.sharing
    named = [*sharing.visible_to, *rule_checks.not_let_in(_restriction(page), sharing)]
    # Whoever has no rule gets no row, so a long list can stand as "everyone".
    page.workspace.catalogue.share(
        page.dataset.id, named if len(named) <= MAX_NAMED else [EVERYONE]
    )
    return Effect(stored=True)


@PANEL.gesture
def hide_column(page: Page, value: str) -> Effect:
    name = page.dataset.schema.column(value).name
    return _change(page, lambda old: old.but(hidden=distinct((*old.hidden, name))))


@PANEL.gesture
def unhide_column(page: Page, name: str) -> Effect:
    return _change(page, lambda old: old.but(hidden=[n for n in old.hidden if n != name]))


@PANEL.gesture
def let_through(page: Page, name: str, value: bool) -> Effect:
    if not value:
        return _change(page, lambda old: old.holding_back(name))
    source = next((view for view in _views(page) if name in definitions(view)), None)
    return _change(page, lambda old: old.letting_through(name, source))


@PANEL.gesture
def set_smallest_group(page: Page, value: int) -> Effect:
    return _change(page, lambda old: old.but(smallest_group=value))


def _restriction(page: Page) -> Restriction:
    return page.dataset.restriction or Restriction()


def _whole(page: Page) -> Query:
    return page.workspace.query(page.dataset, View(dataset=page.dataset.id))


def _views(page: Page) -> list[View]:
    """List the views whose own dimensions could be let through: the open one, and the boards'."""
    shelf = page.workspace.boards
    boards = [
        shelf.content(i) for i in shelf.all() if i.dataset == page.dataset.id and not i.of_slice
    ]
    tiles = (tile.view for board in boards for tile in board.tiles if tile.view)
    return [page.view, *(board.view for board in boards), *tiles]


@PANEL.callback(Output("rules-title", "children"), Output("rules-body", "children"))
def draw(page: Page) -> Drawn:
    page.workspace.catalogue.check_may_change(page.dataset.id)
    body = [
        widgets.hint("You always see everything. Each change holds for others at once."),
        *_rows(page),
        *_columns(page),
        *_smallest_group(page),
        *(previews.form(page) if page.dataset.restriction else []),
    ]
    return f"{TITLE} in “{page.dataset.name}”", body


def _rows(page: Page) -> list[Component]:
    restriction = _restriction(page)
    parts: list[Component] = [html.H3("Own rows")]
    if restriction.rows is None:
        parts.append(widgets.hint("With the first rule, whoever has none sees no rows."))
    else:
        parts += [*_rules_table(page), *_warnings(page)]
    paste = does(paste_rules)
    box = controls.form_area(
        paste, "text", "Rules to paste", placeholder="Or paste from Excel: who, column and value"
    )
    parts += [_rule_form(page), controls.form(paste, "Use the pasted rules", box)]
    if restriction.rows is None:
        return parts
    lifting = button("Show every row to all…", does(dialog.ask_first, about="rules"), "link")
    question = "Remove all rules, so that everyone who can open it sees every row?"
    sure = button("Remove the rules", does(lift_rules), "danger")
    return [*parts, widgets.line(lifting), *dialog.question(page, "rules", question, sure)]


def _rules_table(page: Page) -> list[Component]:
    restriction, lists_all = _restriction(page), page.ui_state.of(Drafting).lists_all
    granted = rule_checks.granted(_whole(page), restriction)
    rows = [
        [
            line.who,
            line.phrase,
            f"{line.rows:,}",
            widgets.line(
                previews.link(line.who),
                icon_button(
                    "x-lg", f"Remove the rules for {line.who}", does(remove_rules, who=line.who)
                ),
            ),
        ]
        for line in (granted if lists_all else granted[:_SHOWN_AT_FIRST])
    ]
    parts = [widgets.table(["Who", "Sees", "Rows", ""], rows, id="rules-table")] if rows else []
    if len(granted) > _SHOWN_AT_FIRST:
        parts.append(widgets.line(controls.show_all(list_rules, len(granted), lists_all)))
    if lists_all and (more := len(restriction.grants) - len(granted)):
        parts.append(widgets.hint(f"And {more:,} more."))
    return parts


def _warnings(page: Page) -> list[Component]:
    restriction = _restriction(page)
    sentences = rule_checks.warnings(_whole(page), restriction, page.dataset.sharing)
    parts: list[Component] = [html.P(text, className="warning") for text in sentences]
    if outside := rule_checks.not_let_in(restriction, page.dataset.sharing):
        text = html.P(f"The dataset isn't shared with {listed(outside)} yet.")
        sharing = button("Share it with them", does(share_with_readers), "main")
        parts.append(html.Div([text, sharing], className="warning line wrapping"))
    return parts


def _rule_form(page: Page) -> Component:
    draft, schema = page.ui_state.of(Drafting), page.dataset.schema
    columns = {"": "Choose a column…", EVERY_ROW: "Every row"}
    columns |= {c.name: schema.title(c.name) for c in schema.columns if not c.derived}
    fields = [controls.choice("Column of the rule", columns, draft.column, does(draft_column))]
    if draft.column in schema.by_name:
        values = {"": "Choose a value…"} | _values(page, draft.column)
        fields.append(controls.choice("Value of the rule", values, draft.value, does(draft_value)))
    adding = does(add_rule)
    example = "everyone" if draft.value == OWN_ADDRESS else "ann@example.com or group:Sales"
    fields.append(controls.form_box(adding, "who", "Who sees these rows", placeholder=example))
    return html.Div([*fields, button("Add the rule", adding)], className="line form wrapping")


def _values(page: Page, name: str) -> dict[str, str]:
    listed_values = {
        choice.keys[0] or MISSING: choice.label for choice in choices(_whole(page), name).listed
    }
    if page.dataset.schema.column(name).kind in ("number", "date"):
        return listed_values
    own_address = {OWN_ADDRESS: "Each reader's own address"}
    has_addresses = any("@" in value for value in listed_values)
    return own_address | listed_values if has_addresses else listed_values | own_address


def _columns(page: Page) -> list[Component]:
    restriction, schema = _restriction(page), page.dataset.schema
    hidden = restriction.hidden_columns(schema)
    chips = [
        controls.chip(schema.title(name), does(unhide_column, name=name), name, "quiet")
        for name in restriction.hidden
    ]
    free = (c.name for c in schema.columns if c.name not in hidden and c.name not in schema.options)
    names = {"": "Hide a column…"} | {name: schema.title(name) for name in free}
    chooser = controls.choice("Hide a column", names, "", does(hide_column))
    made = [
        controls.tick_box(
            f"Let “{name}” through, though it is made from a hidden column",
            name in restriction.let_through,
            does(let_through, name=name),
        )
        for name in restriction.made_from_hidden(schema, _views(page))
    ]
    return [
        html.H3("Hidden columns"),
        html.Div([*chips, chooser], className="line wrapping"),
        *made,
    ]


def _smallest_group(page: Page) -> list[Component]:
    size = _restriction(page).smallest_group
    sizes = {
        str(people): counted(people, "person", "people") if people else "No limit"
        for people in sorted({*_USUAL_SMALLEST_GROUPS, size})
    }
    chooser = controls.choice("Smallest group", sizes, str(size), does(set_smallest_group))
    text = "With a limit, others get only boards, and no figure for fewer people. Five is usual."
    if size:
        text = f"{rule_checks.what_a_limit_does(_whole(page))} {rule_checks.WHAT_IS_NOT_STOPPED}"
    return [html.H3("Smallest group"), widgets.line(chooser), widgets.hint(text)]
